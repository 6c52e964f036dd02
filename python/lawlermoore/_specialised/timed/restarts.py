"""Annealing seldom changes which long jobs are on time, so it also starts anew from the prices."""

from __future__ import annotations

from random import Random

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._lmcore.base import extremes
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.annealing import MOST_REHEATED, Annealing
from lawlermoore._specialised.timed.problem import TimedProblem
from lawlermoore._specialised.timed.time_pricing import TimePricing

_CELLS = 256
_LEAST_WORK = 150_000  # for each job, in one cooling
_MOST_RESTARTS = 8  # in a turn


class Restarts:
    def __init__(self, run: Run, problem: TimedProblem, kinds: list[Kind]) -> None:
        self._run, self._problem, self._kinds = run, problem, kinds
        self._annealing, self._random = Annealing(run, problem, 2), Random(0)

    @lazy
    def _times(self) -> TimePricing:
        run, problem = self._run, self._problem
        shop = problem.shop(run.control)
        return TimePricing(run, problem, self._kinds, shop, problem.due_dates, run)

    def work_on(self, work: int) -> None:
        run, problem = self._run, self._problem
        restarts = min(work // (_LEAST_WORK * len(problem)), _MOST_RESTARTS)
        if restarts:
            self._times.work_on(work // 2, _CELLS)
        found = []
        for _ in range(restarts):
            if not run.proven:
                run.control.poll(100 * len(problem))
                draws = np.array([self._random.random() - 0.5 for _ in range(len(problem))])
                noise = draws * problem.durations * extremes(problem.fleet.paces)[0]
                *_, start = self._times.schedules(noise)
                self._annealing.cool(work // restarts, start)
                found.append(self._annealing.last_best())
        if len(problem) <= MOST_REHEATED:  # so that they can rival the best, which has had far more
            for start in sorted(found, key=problem.cost)[:3]:
                self._annealing.reheat(work, start)
