"""Lateness by multipliers: each value is a question of whether all jobs fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from lawlermoore._search.columns.scores import Question
from lawlermoore._search.rounds import Step
from lawlermoore._search.run import Run


class Answerer(Protocol):
    """Works on one question, and reports to it and to the run."""

    @property
    def converged(self) -> bool: ...
    def raise_bound(self, work: int) -> None: ...
    def dive(self, work: int) -> None: ...
    def branch(self, work: int) -> None: ...


_A = TypeVar("_A", bound=Answerer)


class Bisection(Generic[_A]):
    """`pose` is also given the last answerer whose multipliers refuted a value, to start from."""

    def __init__(self, run: Run, horizon: int, pose: Callable[[Question, _A | None], _A]) -> None:
        self._run, self._horizon, self._pose = run, horizon, pose
        self._asked: dict[int, _A] = {}
        self._refuter: _A | None = None
        self._unrefuted = run.upper  # converged multipliers do not refute this value

    def steps(self) -> list[Step]:
        return [self._raise_bound, self._decide_middle, self._decide_top]

    def ask(self, lateness: int, low: int, ceiling: int) -> tuple[int, _A]:
        """Return this value and its answerer, or those of one in the range that is under way."""
        run = self._run
        self._asked = {z: a for z, a in self._asked.items() if run.lower <= z < run.upper}
        if begun := [z for z in self._asked if low <= z < ceiling]:
            lateness = min(begun, key=lambda z: abs(z - lateness))
        else:
            question = Question(run, lateness, self._horizon)
            self._asked[lateness] = self._pose(question, self._refuter)
        return lateness, self._asked[lateness]

    def _raise_bound(self, work: int) -> None:
        """Bisect for the greatest value that multipliers refute, leaning towards the bound."""
        run, stop = self._run, self._run.control.work + 6 * work
        ceiling = self._unrefuted
        while run.lower < (ceiling := min(ceiling, run.upper)) and run.control.work < stop:
            lateness, answerer = self.ask(
                run.lower + (ceiling - run.lower) // 4, run.lower, ceiling
            )
            answerer.raise_bound(2 * work)
            if run.lower > lateness:
                self._refuter = answerer
            else:
                ceiling = lateness
                self._unrefuted = ceiling if answerer.converged else self._unrefuted

    def _decide_middle(self, work: int) -> None:
        run = self._run
        if run.upper - run.lower > 1:
            self._decide((run.lower + run.upper - 1) // 2, run.lower, run.upper - 1, work)

    def _decide_top(self, work: int) -> None:
        upper = self._run.upper
        self._decide(upper - 1, upper - 1, upper, 2 * work)

    def _decide(self, lateness: int, low: int, ceiling: int, work: int) -> None:
        run = self._run
        if self._unrefuted <= run.lower or run.upper - run.lower == 1:
            lateness, answerer = self.ask(lateness, low, ceiling)
            for step in (answerer.raise_bound, answerer.dive, answerer.branch):
                if run.lower <= lateness < run.upper:
                    step(work)
