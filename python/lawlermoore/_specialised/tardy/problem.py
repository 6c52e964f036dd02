"""Order and reductions for the weight, or the work, of tardy jobs."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import TARDY, Assignment, Ints
from lawlermoore._lmcore.base import Control, common_divisor, end_times, total
from lawlermoore._lmcore.tardy import Pool, deal_backwards, exchange, moore_hodgson
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.ordering import sorted_jobs
from lawlermoore._search.problem import Placement, Problem, required_due_dates

_VISITS_PER_MACHINE = 30_000
_MOST_VISITS = 10_000_000


class WeightedTardy(Problem):
    """Jobs by rising due date, and the shortest first where the instance has equal ones.

    Weights are positive, and each due date lies between the job's duration and the total one.
    """

    name = "weighted_tardy"
    search_folder = "tardy"
    recurrence = "tardy"

    def __init__(self, data: ProblemData) -> None:
        p, w = data.durations, self.penalties(data)
        d = required_due_dates(data, self.name)
        order = sorted_jobs(data, d, p, data.weights)
        hopeless, takes_no_time = p > d, p == 0
        last = hopeless | ((w == 0) & ~takes_no_time)
        super().__init__(data, order, takes_no_time[order], last[order])
        self._offset = total(w[hopeless])
        p, w, d = p[self.jobs], w[self.jobs], d[self.jobs]
        time_unit, self._scale = common_divisor(p), common_divisor(w)
        self.durations, self.weights = p // time_unit, w // self._scale
        self.due_dates = np.minimum(d // time_unit, total(self.durations))

    @staticmethod
    def penalties(data: ProblemData) -> Ints:
        """Return what each job costs when it is tardy."""
        return data.weights

    def cost_of_ends(self, ends: Ints) -> int:
        return total(self.weights[ends > self.due_dates])

    def first_assignment(self) -> Assignment:
        if self.machines == len(self):
            return np.arange(len(self), dtype=np.int32)
        if self.machines == 1:
            assignment = np.zeros(len(self), np.int32)
        else:
            assignment = deal_backwards(
                self.durations, self.due_dates, self._fractions[1], self.machines
            )
        columns = self.durations, self.weights, self.due_dates
        moore_hodgson(*columns, assignment, self.machines)
        visits = min(_VISITS_PER_MACHINE * self.machines, _MOST_VISITS)
        exchange(*columns, assignment, self.machines, visits)
        return assignment

    def first_bound(self) -> int:
        return self._fractions[0]

    @lazy
    def _fractions(self) -> tuple[int, Ints]:
        """The bound from pooling the machines and splitting jobs, and the time that each keeps."""
        columns = self.durations, self.weights, self.due_dates
        pool = Pool(Control(), *columns, self.machines, np.zeros(len(self), np.int8))
        return pool.bound, pool.shares()

    def solved_by_rule(self) -> bool:
        # Equal weights have been divided down to 1.
        by_moore_hodgson = self.machines == 1 and total(self.weights) == len(self)
        return by_moore_hodgson or self.machines == len(self)

    def assignment_of(self, machines: Ints, ends: Ints) -> Assignment:
        due_dates = required_due_dates(self.data, self.name)
        assignment = super().assignment_of(machines, ends)
        assignment[(ends > due_dates)[self.jobs]] = TARDY
        return assignment

    def _placed(self, assignment: Assignment) -> Placement:
        ends = end_times(self.durations, assignment, np.zeros(self.machines, np.int64))
        assignment = assignment.copy()
        assignment[ends > self.due_dates] = TARDY
        return super()._placed(assignment)


class TardyWork(WeightedTardy):
    """Weighted tardy jobs, each weighing its duration."""

    name = "tardy_work"

    @staticmethod
    def penalties(data: ProblemData) -> Ints:
        return data.durations
