"""Decides whether all jobs can meet their deadlines, by a beam that widens only where it dies."""

from __future__ import annotations

import enum
from typing import NamedTuple

from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.lateness import OnTime, Suffix, fill_backwards
from lawlermoore._specialised.lateness.deadlines import Deadlines, Span

_NARROW = 2
_FIRST_WIDTH = 8
_STARTS = 200  # the most places from which to try a refutation
_STRETCH = 1 << 14  # jobs that one narrow beam places; it keeps pointers for them all
_OBSTACLE_BUDGETS = 8  # for all obstacles together


class Verdict(enum.Enum):
    FEASIBLE = enum.auto()
    REFUTED = enum.auto()
    OPEN = enum.auto()


class _Refutation(NamedTuple):
    span: Span
    stretch: range | None  # the jobs on which an exact search died; None if multipliers sufficed


class _Stop(NamedTuple):
    """Where a sweep ended. The jobs from `left` on meet this lateness and any greater."""

    lateness: int
    left: int
    assignment: Assignment


class Sweep:
    """A suffix from the last job towards the first, under whatever the deadlines are set to."""

    def __init__(self, deadlines: Deadlines) -> None:
        problem = deadlines.problem
        self._deadlines, self._control = deadlines, deadlines.control
        self._rules = OnTime(problem.durations, deadlines.work, deadlines.times, problem.machines)
        self.suffix = Suffix(self._control, self._rules)
        self._stop: _Stop | None = None
        self._refutation: _Refutation | None = None

    def start_over(self) -> None:
        """Forget the suffix: it can be stuck for time that it lost long before."""
        self._stop = None

    def completed(self) -> Assignment:
        """Return the suffix's assignment, in which the jobs that are left may be late."""
        left, assignment = self.suffix.left, self.suffix.assignment.copy()
        jobs = self._deadlines.problem.durations[:left], self._deadlines.times[:left]
        assignment[:left] = fill_backwards(self._control, *jobs, self.suffix.free_times)
        return assignment

    def decide(self, budget: int) -> Verdict:
        """Extend the suffix to the first job, unless one obstacle takes more work than `budget`."""
        suffix, lateness = self.suffix, self._deadlines.lateness
        suffix.clear()
        if self._stop and self._stop.lateness <= lateness:
            suffix.assignment[:] = self._stop.assignment
            suffix.move_to(self._stop.left)
        allowance = _OBSTACLE_BUDGETS * budget
        while suffix.left:
            goal = max(suffix.left - _STRETCH, 0)
            suffix.extend(goal, _NARROW)
            if suffix.left > goal:
                started = self._control.work
                verdict = self._overcome(min(budget, allowance))
                self._rules.sums = None
                if verdict is not Verdict.FEASIBLE:
                    self._stop = _Stop(lateness, suffix.left, suffix.assignment.copy())
                    return verdict
                allowance -= self._control.work - started
        return Verdict.FEASIBLE

    def refutes_again(self) -> bool:
        """Whether the argument that refuted the last lateness holds for this one too."""
        if self._refutation is None:
            return False
        span, stretch = self._refutation
        refuted = span.multipliers is not None and self._priced_out(span)
        if not refuted and stretch:
            self._list_loads(span)
            refuted = self.suffix.refutes(stretch.start, stretch.stop, 2 * span.width)
        self._rules.pricing = self._rules.sums = None
        return refuted

    def _overcome(self, budget: int) -> Verdict:
        """Pass or refute the place where the suffix ends, in ever larger spans around it."""
        obstacle, jobs, started = self.suffix.left, self._rules.steps, self._control.work
        reach, width = self._rules.machines + 2, _FIRST_WIDTH
        while True:
            first = max(obstacle - reach, 0)
            span = Span(first, min(first + 2 * reach, jobs), width)
            self._list_loads(span)
            verdict = self._search(span, obstacle)
            # A beam that kept every state needs neither multipliers nor width, but an earlier
            # start.
            cramped = span.crowded or reach == jobs
            if verdict is Verdict.OPEN and cramped and width > _FIRST_WIDTH:
                verdict = self._search_priced(span, obstacle)
            if verdict is Verdict.OPEN and self._control.work - started >= budget:
                # An obstacle that stays open must not hide a plain one further on.
                return self._refute(Span(0, jobs, width), 2 * reach)
            if verdict is not Verdict.OPEN:
                return verdict
            if cramped or width == _FIRST_WIDTH:
                width *= 3
            reach = min(reach * 3 // 2, jobs)

    def _search(self, span: Span, obstacle: int) -> Verdict:
        self.suffix.move_to(span.last)
        span.crowded |= self.suffix.extend(span.first, span.width)
        if self.suffix.left <= (span.first + obstacle) // 2:
            return Verdict.FEASIBLE
        return self._refute(span, span.last - span.first)

    def _search_priced(self, span: Span, obstacle: int) -> Verdict:
        verdict = Verdict.OPEN
        if self._priced_out(span):
            verdict, self._refutation = Verdict.REFUTED, _Refutation(span, None)
        elif self._rules.pricing is not None:
            verdict = self._search(span, obstacle)
        self._rules.pricing = None
        return verdict

    def _refute(self, span: Span, length: int) -> Verdict:
        """Search stretches of the span exactly, in the hope that one of them fails."""
        # A refutation is short if it starts where there is little time to spare.
        starts = self._deadlines.tightest(span.first, span.last, min(span.width, _STARTS))
        if span.last == self._rules.steps and span.last not in starts:
            starts.append(span.last)  # given the width, this one decides every instance
        for rank, start in enumerate(starts, 1):
            stretch = range(max(start - length, span.first), start)
            if self.suffix.refutes(stretch.start, stretch.stop, 2 * span.width // rank):
                self._refutation = _Refutation(span, stretch)
                return Verdict.REFUTED
        return Verdict.OPEN

    def _list_loads(self, span: Span) -> None:
        self._rules.sums = None  # frees the old lists first
        self._rules.sums = self._deadlines.loads(span)

    def _priced_out(self, span: Span) -> bool:
        """Give the rules a table for the span, and return whether that alone refutes it."""
        pricing = self._deadlines.pricing(span)
        self._rules.pricing, self._rules.first_priced = pricing, span.first
        return pricing is not None and pricing.shortfall > 0
