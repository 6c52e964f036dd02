"""The number of machines as an objective: under one deadline, due dates, or release dates too."""

from __future__ import annotations

import copy
from bisect import bisect_left
from typing import TypeVar

import numpy as np

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control, extremes, total
from lawlermoore._lmcore.makespan import counting_bound, first_fit
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.ordering import sorted_jobs
from lawlermoore._search.problem import Placement, Problem, required_due_dates
from lawlermoore._specialised.makespan.problem import Makespan

_P = TypeVar("_P", bound=Problem)


def fewest_problem(data: ProblemData) -> Fewest:
    """Every job must have a due date below 2**62, which it can meet on a machine of its own."""
    if data.release_dates is not None:
        return Windows(data)
    earliest, latest = extremes(required_due_dates(data, Fewest.name)[data.durations > 0])
    return Bins(data, latest) if earliest == latest > 0 else Dated(data)


def on_machines(problem: _P, machines: int) -> _P:
    """Pose a problem again, if its order and its reductions hold for any number of machines."""
    other = copy.copy(problem)
    other.data = problem.data._replace(machines=machines)
    other.machines = max(min(machines, len(problem)), 1)
    return other


def compact(machines: Assignment | Ints) -> Assignment:
    """Number the machines that are in use from 0 on."""
    numbers: Assignment = (np.bincount(machines) > 0).cumsum(dtype=np.int32) - np.int32(1)
    return numbers[machines]


class Fewest(Problem):
    """All assignments meet the due dates and leave no machine idle. Their cost is their count."""

    name = "fewest_machines"
    search_folder = "fewest"
    recurrence = "lateness"

    def cost_of_ends(self, ends: Ints) -> int:
        raise TypeError("the number of machines does not follow from when the jobs end")

    def cost(self, assignment: Assignment) -> int:
        return int(assignment.max(initial=-1)) + 1

    def solved_by_rule(self) -> bool:
        return False

    def any_assignment(self) -> Assignment:
        return np.arange(len(self), dtype=np.int32)

    def counted(self, placement: Placement) -> Assignment:
        """Return the assignment for a schedule of the data that meets the due dates."""
        return compact(placement.by_job()[self.jobs])


class Bins(Fewest):
    """One deadline for all. Jobs and units are those of `makespan`, as is `capacity`."""

    def __init__(self, data: ProblemData, deadline: int) -> None:
        self.makespan = Makespan(data)
        self.data, self.jobs = data, self.makespan.jobs
        self.durations, self.machines = self.makespan.durations, self.makespan.machines
        self.capacity = deadline // self.makespan.value(1)

    def first_bound(self) -> int:
        def holds(machines: int) -> bool:
            return counting_bound(self.durations, machines)[0] <= self.capacity

        least = -(total(self.durations) // -self.capacity)
        # First fit leaves only one machine half empty.
        return least if holds(least) else bisect_left(range(2 * least), True, least, key=holds)

    def first_assignment(self) -> Assignment:
        loads = np.zeros(min(2 * total(self.durations) // self.capacity + 1, len(self)), np.int64)
        deadlines = np.broadcast_to(np.int64(self.capacity), len(self))
        return first_fit(Control(), self.durations, deadlines, loads)

    def placement(self, assignment: Assignment) -> Placement:
        return on_machines(self.makespan, self.cost(assignment)).placement(assignment)


class Dated(Fewest):
    """Jobs by rising due date, and among equals the longest first. None is set aside."""

    def __init__(self, data: ProblemData) -> None:
        due_dates = required_due_dates(data, self.name)
        keys = [due_dates, -data.durations, data.weights]
        if data.release_dates is not None:
            keys.insert(1, data.release_dates)
        order, none = sorted_jobs(data, *keys), np.zeros(data.jobs, bool)
        super().__init__(data, order, none, none)
        self.durations, self.due_dates = data.durations[order], due_dates[order]

    def first_bound(self) -> int:
        return max(extremes(-(self.durations.cumsum() // -np.maximum(self.due_dates, 1)))[1], 1)

    def first_assignment(self) -> Assignment:
        return first_fit(Control(), self.durations, self.due_dates, np.zeros(len(self), np.int64))

    def placement(self, assignment: Assignment) -> Placement:
        return Placement(self.jobs, assignment, self.cost(assignment))


class Windows(Dated):
    """Release dates leave no best order, so an assignment has two rows: jobs and machines."""

    def cost(self, assignment: Assignment) -> int:
        return super().cost(assignment[1])

    def first_assignment(self) -> Assignment:
        assert self.data.release_dates is not None
        releases, loads = self.data.release_dates[self.jobs], np.zeros(len(self), np.int64)
        machines = first_fit(Control(), self.durations, self.due_dates, loads, releases)
        return np.array([self.jobs, machines], np.int32)

    def any_assignment(self) -> Assignment:
        return np.array([self.jobs, super().any_assignment()], np.int32)

    def counted(self, placement: Placement) -> Assignment:
        return np.array([placement.jobs, compact(placement.assignment)], np.int32)

    def placement(self, assignment: Assignment) -> Placement:
        return Placement(assignment[0].astype(np.int64), assignment[1], self.cost(assignment))
