"""Decides whether all jobs can meet their deadlines, by a beam that widens only where it dies."""

from __future__ import annotations

import enum
from typing import NamedTuple

from lawlermoore._lateness.deadlines import Deadlines, Window
from lawlermoore._lmcore.lateness_path import OnTime, Path
from lawlermoore._types import Assignment

_NARROW = 2
_FIRST_WIDTH = 8
_STARTS = 200  # the most places from which to try a refutation
_STRETCH = 1 << 14  # jobs that one narrow beam places; it keeps pointers for them all
_OBSTACLE_BUDGETS = 8  # for all obstacles together
_THRIFT_SHARE = 64  # of the budget, the part that one loss of spare time is worth


class Verdict(enum.Enum):
    FEASIBLE = enum.auto()
    REFUTED = enum.auto()
    OPEN = enum.auto()


class _Refutation(NamedTuple):
    window: Window
    stretch: range | None  # the jobs on which an exact search died; None if prices sufficed


class _Stop(NamedTuple):
    """Where a sweep ended. The jobs from `left` on meet this lateness and any greater."""

    lateness: int
    left: int
    assignment: Assignment


class Sweep:
    """A path from the last job towards the first, under whatever the deadlines are set to."""

    def __init__(self, deadlines: Deadlines) -> None:
        problem = deadlines.problem
        self._deadlines, self._control = deadlines, deadlines.control
        self._rules = OnTime(problem.durations, deadlines.work, deadlines.times, problem.machines)
        self.path = Path(self._control, self._rules)
        self._thrifty = False
        self._stop: _Stop | None = None
        self._refutation: _Refutation | None = None

    def start_over(self) -> None:
        """Forget the path, and from now on take every loss of spare time for an obstacle.

        Spare time never comes back, so a path can be stuck for what it lost long before.
        """
        self._stop, self._thrifty = None, True

    def decide(self, budget: int) -> Verdict:
        """Extend the path to the first job, unless one obstacle takes more work than `budget`."""
        path, lateness = self.path, self._deadlines.lateness
        path.clear()
        if self._stop and self._stop.lateness <= lateness:
            path.assignment[:] = self._stop.assignment
            path.move_to(self._stop.left)
        allowance = _OBSTACLE_BUDGETS * budget
        while path.left:
            goal = max(path.left - _STRETCH, 0)
            reserve = path.spare() if self._thrifty else 0
            path.extend(goal, _NARROW, reserve)
            if path.left > goal:
                started = self._control.work
                verdict = self._overcome(min(budget, allowance), reserve)
                self._rules.sums = None
                if verdict is not Verdict.FEASIBLE:
                    self._stop = _Stop(lateness, path.left, path.assignment.copy())
                    return verdict
                allowance -= self._control.work - started
        return Verdict.FEASIBLE

    def refutes_again(self) -> bool:
        """Whether the argument that refuted the last lateness holds for this one too."""
        if self._refutation is None:
            return False
        window, stretch = self._refutation
        refuted = window.prices is not None and self._priced_out(window)
        if not refuted and stretch:
            self._list_loads(window)
            refuted = self.path.refutes(stretch.start, stretch.stop, 2 * window.width)
        self._rules.prices = self._rules.sums = None
        return refuted

    def _overcome(self, budget: int, reserve: int) -> Verdict:
        """Pass or refute the place where the path ends, in ever larger windows around it."""
        obstacle, jobs, started = self.path.left, self._rules.steps, self._control.work
        reach, width = self._rules.machines + 2, _FIRST_WIDTH
        while True:
            first = max(obstacle - reach, 0)
            window = Window(first, min(first + 2 * reach, jobs), width)
            self._list_loads(window)
            verdict = self._search(window, obstacle)
            if verdict is Verdict.OPEN and width > _FIRST_WIDTH:
                verdict = self._search_priced(window, obstacle)
            spent = self._control.work - started
            if verdict is Verdict.OPEN and spent >= budget:
                # An obstacle that stays open must not hide a plain one further on.
                return self._refute(Window(0, jobs, width), 2 * reach)
            if verdict is Verdict.REFUTED or (
                verdict is Verdict.FEASIBLE
                and (spent * _THRIFT_SHARE >= budget or self._has_kept(reserve, window))
            ):
                return verdict
            # Width does not help a beam that kept every state: it must start further back.
            if window.crowded or reach == jobs or width == _FIRST_WIDTH:
                width *= 3
            reach = min(reach * 3 // 2, jobs)

    def _has_kept(self, reserve: int, window: Window) -> bool:
        """Whether the path still has its reserve, or as much of it as the window allows."""
        most = int(self._deadlines.spare[window.first : window.last + 1].min()) if reserve else 0
        return self.path.spare() >= min(reserve, most)

    def _search(self, window: Window, obstacle: int) -> Verdict:
        self.path.move_to(window.last)
        window.crowded |= self.path.extend(window.first, window.width)
        if self.path.left <= (window.first + obstacle) // 2:
            return Verdict.FEASIBLE
        return self._refute(window, window.last - window.first)

    def _search_priced(self, window: Window, obstacle: int) -> Verdict:
        verdict = Verdict.OPEN
        if self._priced_out(window):
            verdict, self._refutation = Verdict.REFUTED, _Refutation(window, None)
        elif self._rules.prices is not None:
            verdict = self._search(window, obstacle)
        self._rules.prices = None
        return verdict

    def _refute(self, window: Window, length: int) -> Verdict:
        """Search stretches of the window exactly, in the hope that one of them fails."""
        # A refutation is short if it starts where there is little time to spare.
        starts = self._deadlines.tightest(window.first, window.last, min(window.width, _STARTS))
        if window.last == self._rules.steps and window.last not in starts:
            starts.append(window.last)  # given the width, this one decides every instance
        for rank, start in enumerate(starts, 1):
            stretch = range(max(start - length, window.first), start)
            if self.path.refutes(stretch.start, stretch.stop, 2 * window.width // rank):
                self._refutation = _Refutation(window, stretch)
                return Verdict.REFUTED
        return Verdict.OPEN

    def _list_loads(self, window: Window) -> None:
        self._rules.sums = None  # frees the old lists first
        self._rules.sums = self._deadlines.loads(window)

    def _priced_out(self, window: Window) -> bool:
        """Give the rules prices for the window, and return whether those alone refute it."""
        prices = self._deadlines.prices(window)
        self._rules.prices, self._rules.first_priced = prices, window.first
        return prices is not None and prices.shortfall > 0
