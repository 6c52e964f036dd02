"""The steps for lateness and makespan: each value is a question of whether all jobs fit."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._engine.rounds import Step
from lawlermoore._engine.run import Run
from lawlermoore._objectives.fleets.mixes import Mixes, Terms
from lawlermoore._objectives.fleets.problem import FleetProblem


class _Question:
    """Whether a lateness can be met, as the Score of a problem where failing costs 1."""

    def __init__(
        self, run: Run, problem: FleetProblem, kinds: list[Ints], lateness: int, prices: Floats
    ) -> None:
        self._run, self.lateness = run, lateness
        p = problem.durations
        deadlines = (problem.due_dates + lateness).clip(-1, problem.horizon)
        scales = (p + max(p.mean(), 1)) / 2
        terms = Terms(deadlines, 0 * p, None, prices, scales, float(prices.sum() / max(p.sum(), 1)))
        self.mixes = Mixes(run, problem, kinds, terms, self)

    @property
    def upper(self) -> int:
        return int(self._run.upper > self.lateness)

    @property
    def lower(self) -> int:
        return int(self._run.lower > self.lateness)

    def prove(self, bound: int) -> None:
        if bound > 0:
            self._run.prove(self.lateness + 1)


class Bottleneck:
    def __init__(self, run: Run, problem: FleetProblem, kinds: list[Ints]) -> None:
        self._run, self._problem, self._kinds = run, problem, kinds
        self._questions: dict[int, _Question] = {}
        self._prices: Floats = problem.durations.astype(float)  # those of the last refutation
        self._unrefuted = run.upper  # converged prices do not refute this value

    def steps(self) -> list[Step]:
        return [self._raise_bound, self._decide_middle, self._decide_top]

    def _raise_bound(self, work: int) -> None:
        """Bisect for the greatest value that prices refute, leaning towards the bound."""
        run, stop = self._run, self._run.control.work + 6 * work
        ceiling = self._unrefuted
        while run.lower < (ceiling := min(ceiling, run.upper)) and run.control.work < stop:
            question = self._ask(run.lower + (ceiling - run.lower) // 4, run.lower, ceiling)
            question.mixes.raise_bound(2 * work)
            if run.lower > question.lateness:
                self._prices = question.mixes.prices()
            else:
                ceiling = question.lateness
                self._unrefuted = ceiling if question.mixes.converged else self._unrefuted

    def _decide_middle(self, work: int) -> None:
        run = self._run
        if run.upper - run.lower > 1:
            self._decide((run.lower + run.upper - 1) // 2, run.lower, run.upper - 1, work)

    def _decide_top(self, work: int) -> None:
        upper = self._run.upper
        self._decide(upper - 1, upper - 1, upper, 2 * work)

    def _decide(self, lateness: int, low: int, ceiling: int, work: int) -> None:
        if self._unrefuted <= self._run.lower or self._run.upper - self._run.lower == 1:
            question = self._ask(lateness, low, ceiling)
            for step in (question.mixes.raise_bound, question.mixes.dive, question.mixes.branch):
                if question.lower < question.upper:
                    step(work)

    def _ask(self, lateness: int, low: int, ceiling: int) -> _Question:
        """Return a question about this value, or one in the range that is already under way."""
        run = self._run
        self._questions = {z: q for z, q in self._questions.items() if run.lower <= z < run.upper}
        begun = [z for z in self._questions if low <= z < ceiling]
        if begun:
            return self._questions[min(begun, key=lambda z: abs(z - lateness))]
        scale = self._problem.durations.sum() / max(self._prices.sum(), 1e-300)
        prices = self._prices * scale if np.isfinite(scale) else self._prices
        self._questions[lateness] = _Question(run, self._problem, self._kinds, lateness, prices)
        return self._questions[lateness]
