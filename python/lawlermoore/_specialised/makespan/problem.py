"""Order and reductions for makespan."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import common_divisor, extremes
from lawlermoore._lmcore.makespan import counting_bound
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.ordering import sorted_jobs
from lawlermoore._search.problem import Problem, other_columns


class Makespan(Problem):
    """Jobs from the longest to the shortest. It is lateness with every due date at 0."""

    name = "makespan"
    search_folder = "makespan"
    recurrence = "lateness"

    def __init__(self, data: ProblemData) -> None:
        order = sorted_jobs(data, -data.durations, *other_columns(data))
        p = data.durations[order]
        super().__init__(data, order, p == 0, np.zeros(len(p), bool))
        p = p[: len(self)]
        self._scale = common_divisor(p)
        self.durations = p // self._scale
        self.due_dates = np.zeros(len(p), np.int64)
        self.weights = self.due_dates + 1

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(ends)[1]

    def first_bound(self) -> int:
        return counting_bound(self.durations, self.machines)[0]
