"""Improves a schedule two machines at a time."""

from __future__ import annotations

from random import Random

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.base import Control, extremes
from lawlermoore._lmcore.timed import Late, PairSharer
from lawlermoore._specialised.timed.problem import TimedProblem

_TRIES = 8


class Pairs:
    def __init__(self, control: Control, problem: TimedProblem, random: Random) -> None:
        self._control, self._problem, self._draw = control, problem, random.random

    @lazy
    def _sharer(self) -> PairSharer:
        problem, fleet = self._problem, self._problem.fleet
        longest = extremes(problem.durations)[1] * extremes(fleet.paces)[1]
        reach = min(2 * longest + extremes(fleet.starts)[1], 2**62)
        return PairSharer(problem.shop(self._control), reach)

    def improve(self, schedule: Assignment) -> Assignment:
        """A try orders the jobs by a random moment in each, which keeps each machine's order."""
        problem, draw = self._problem, self._draw
        if problem.late != Late.PAYS or problem.machines < 2 or problem.dealer.capped:
            return schedule
        cost, lengths = problem.cost(schedule), problem.durations * extremes(problem.fleet.paces)[0]
        for _ in range(_TRIES):
            self._control.poll(40_000 + 100 * len(problem))
            one = int(draw() * problem.machines)
            other = (one + 1 + int(draw() * (problem.machines - 1))) % problem.machines
            chosen = (schedule[1] == one) | (schedule[1] == other)
            jobs = schedule[0, chosen].astype(np.int64)
            moments = problem.ends(schedule)[jobs] - lengths[jobs] * [draw() for _ in jobs]
            jobs, seats = jobs[np.argsort(moments, kind="stable")], np.empty(len(jobs), np.int32)
            if self._sharer.split(jobs, one, other, seats):
                found = np.hstack([schedule[:, ~chosen], np.array([jobs, seats], np.int32)]).copy()
                if (its_cost := problem.cost(found)) <= cost:
                    schedule, cost = found, its_cost
        return schedule
