"""Order and reductions for makespan."""

from __future__ import annotations

import numpy as np

from lawlermoore._instance import Instance
from lawlermoore._lmcore.columns import common_divisor, extremes
from lawlermoore._lmcore.makespan_bounds import counting_bound
from lawlermoore._makespan.improve import spread
from lawlermoore._ordering import sorted_jobs
from lawlermoore._problem import Problem, other_columns
from lawlermoore._run import Run
from lawlermoore._schedule import Schedule
from lawlermoore._types import Ints


class Makespan(Problem):
    """Jobs from the longest to the shortest. It is lateness with every due date at 0."""

    name = "makespan"
    recurrence = "lateness"

    def __init__(self, instance: Instance) -> None:
        order = sorted_jobs(instance, -instance._durations, *other_columns(instance))
        p = instance._durations[order]
        super().__init__(instance, order, p == 0, np.zeros(len(p), bool))
        p = p[: len(self)]
        self._scale = common_divisor(p)
        self.durations = p // self._scale
        self.due_dates = np.zeros(len(p), np.int64)
        self.weights = self.due_dates + 1

    @classmethod
    def measure(cls, schedule: Schedule) -> int:
        return extremes(schedule._ends)[1]

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(ends)[1]

    def first_bound(self) -> int:
        return counting_bound(self.durations, self.machines)[0]

    def search(self, run: Run) -> None:
        from lawlermoore._makespan.search import Search

        Search(run).solve()

    def polish(self, run: Run) -> None:
        if self.machines > 2 and len(self) > self.machines:  # two are as even as can be
            spread(run)
