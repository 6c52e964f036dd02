"""Annealing seldom changes which long jobs are on time, so it also starts anew from multipliers."""

from __future__ import annotations

from random import Random

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._general.goal import Goal
from lawlermoore._general.local.annealing import Annealing
from lawlermoore._general.problem import Form
from lawlermoore._general.time_multipliers import TimeBound
from lawlermoore._problem.features import FLEET

_SCOPE = FLEET | {"release_dates", "times"}  # where those multipliers see all that matters
_CELLS = 256
_LEAST_WORK = 150_000  # for each job, in one cooling
_MOST_RESTARTS = 8  # in a turn


class Restarts:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._random = goal, Random(0)
        self._annealing = Annealing(goal.run, goal.problem, 2)

    @staticmethod
    def covers(goal: Goal) -> bool:
        problem = goal.problem
        sums = goal.form in (Form.PAYS, Form.DROPS)
        return sums and problem.features <= _SCOPE and not problem.ordered

    @lazy
    def _times(self) -> TimeBound:
        return TimeBound(self._goal)

    def work_on(self, work: int) -> None:
        run, problem = self._goal.run, self._goal.problem
        restarts = min(work // (_LEAST_WORK * len(problem)), _MOST_RESTARTS)
        if restarts:
            self._times.work_on(work // 2, _CELLS)
        for _ in range(restarts):
            if not run.proven:
                run.control.poll(100 * len(problem))
                draws = np.array([self._random.random() - 0.5 for _ in range(len(problem))])
                *_, start = self._times.schedules(draws * problem.reach.shortest)
                self._annealing.cool(work // restarts, start)
