"""The number of machines as an objective: under one deadline, due dates, or more conditions."""

from __future__ import annotations

import copy
from bisect import bisect_left
from typing import TypeVar

import numpy as np

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control, extremes, total
from lawlermoore._lmcore.makespan import counting_bound, first_fit
from lawlermoore._lmcore.problem import Evaluator, Timeline
from lawlermoore._problem.data import ProblemData
from lawlermoore._problem.features import simplified
from lawlermoore._search.ordering import sorted_jobs
from lawlermoore._search.problem import BROKEN, Placement, Problem, required_due_dates
from lawlermoore._specialised import problem_of
from lawlermoore._specialised.makespan.problem import Makespan

_P = TypeVar("_P", bound=Problem)


def fewest_problem(data: ProblemData) -> Fewest:
    """Every job must have a due date below 2**62, which it can meet on a machine of its own."""
    if data.jobs and data.features - {"release_dates"}:
        return Conditioned(data)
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


def with_machines(data: ProblemData, machines: int | Ints) -> ProblemData:
    """Return the data on so many machines, or on these. They differ only in their allowed jobs."""
    setups, calendars, allowed = data.setups, data.calendars, data.allowed
    count = machines if isinstance(machines, int) else len(machines)
    if setups:
        tables, mounted = setups.table_of[:1].repeat(count), setups.mounted[:1].repeat(count)
        setups = setups._replace(table_of=tables, mounted=mounted)
    if calendars:
        calendars = calendars._replace(uptime_of=calendars.uptime_of[:1].repeat(count))
    if allowed:
        allowed = allowed._replace(permits=allowed.permits.take(machines, axis=1))
    return data._replace(machines=count, setups=setups, calendars=calendars, allowed=allowed)


def compact(machines: Assignment | Ints) -> Assignment:
    """Number the machines that are in use from 0 on."""
    numbers: Assignment = (np.bincount(machines) > 0).cumsum(dtype=np.int32) - np.int32(1)
    return numbers[machines]


class Fewest(Problem):
    """All assignments meet the due dates and leave no machine idle. Their cost is their count.

    Under `Conditioned` they need not.
    """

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


class Conditioned(Windows):
    """Under any other conditions, which may leave no schedule even on all machines of the data.

    With allowed lists the machines keep their numbers, and only those in use count.
    """

    has_window = False

    def __init__(self, data: ProblemData) -> None:
        super().__init__(data)
        self._evaluator = Evaluator(data._replace(deadlines=data.due_dates))

    def cost(self, assignment: Assignment) -> int:
        if Timeline(self._evaluator, *assignment).fault:
            return BROKEN
        return int(np.count_nonzero(np.bincount(assignment[1])))

    def first_bound(self) -> int:
        apart = self.data.apart
        least = max(super().first_bound(), extremes(np.diff(apart.offsets))[1] if apart else 0)
        return least if least <= self.data.machines else BROKEN

    def first_assignment(self) -> Assignment:
        """Dispatch on twice as many machines each time."""
        most = self.data.machines
        count = most if self.data.allowed else min(self.first_bound(), most)
        while self.cost(found := self._dispatched(count)) == BROKEN and count < most:
            count = min(2 * count, most)
        return found

    def any_assignment(self) -> Assignment:
        return self._dispatched(self.data.machines)

    def _dispatched(self, count: int) -> Assignment:
        problem = lateness_on(self.data, np.arange(count))
        return self.counted(problem.placement(problem.first_assignment()))

    def counted(self, placement: Placement) -> Assignment:
        if self.data.allowed:
            return np.array(placement[:2], np.int32)
        return super().counted(placement)

    def placement(self, assignment: Assignment) -> Placement:
        return super().placement(assignment)._replace(machines=int(assignment[1].max()) + 1)


def lateness_on(data: ProblemData, machines: Ints) -> Problem:
    return problem_of(simplified(with_machines(data, machines)), "max_lateness")
