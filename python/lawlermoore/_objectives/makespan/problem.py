"""Order and reductions for makespan."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._base.workload import Workload
from lawlermoore._engine.ordering import sorted_jobs
from lawlermoore._engine.problem import Problem, other_columns
from lawlermoore._lmcore.base import common_divisor, extremes
from lawlermoore._lmcore.makespan import counting_bound


class Makespan(Problem):
    """Jobs from the longest to the shortest. It is lateness with every due date at 0."""

    name = "makespan"
    search_folder = "makespan"
    recurrence = "lateness"

    def __init__(self, workload: Workload) -> None:
        order = sorted_jobs(workload, -workload.durations, *other_columns(workload))
        p = workload.durations[order]
        super().__init__(workload, order, p == 0, np.zeros(len(p), bool))
        p = p[: len(self)]
        self._scale = common_divisor(p)
        self.durations = p // self._scale
        self.due_dates = np.zeros(len(p), np.int64)
        self.weights = self.due_dates + 1

    @classmethod
    def measure(cls, workload: Workload, ends: Ints) -> int:
        return extremes(ends)[1]

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(ends)[1]

    def first_bound(self) -> int:
        return counting_bound(self.durations, self.machines)[0]
