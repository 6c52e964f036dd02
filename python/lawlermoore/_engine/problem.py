"""An instance as the algorithms see it, and the way back to a Schedule."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from lawlermoore._errors import InputError
from lawlermoore._instance import Instance
from lawlermoore._lmcore import assignments
from lawlermoore._schedule import Partition, Schedule
from lawlermoore._types import TARDY, Assignment, Ints

if TYPE_CHECKING:
    from lawlermoore._run import Run

NO_JOBS: Ints = np.empty(0, np.int64)


class Problem(ABC):
    """The jobs that matter for one objective: in priority order, and in the smallest units.

    Algorithms see only `machines` and the three columns, and exchange Assignments. Durations
    are positive and add up to less than 2**62. There are no more machines than jobs, unless
    there is no job at all.
    """

    name: ClassVar[str]
    # How the end C of each job counts: "completion" adds up w * C, "lateness" takes the largest
    # w * C - d, and "tardy" adds up w where C > d.
    recurrence: ClassVar[Literal["completion", "lateness", "tardy"]]

    machines: int
    durations: Ints
    weights: Ints
    due_dates: Ints

    _scale = 1
    _offset = 0
    _runs_backwards = False  # whether the instance runs each machine's jobs in reverse

    def __init__(self, instance: Instance, order: Ints, first: np.ndarray, last: np.ndarray):
        """Set jobs aside. `first` and `last` mark, along `order`, those that need no search.

        The first take no time, and go before all others. The last go after all others.
        """
        self.instance = instance
        self.jobs, self._first_jobs, self._last_jobs = order, NO_JOBS, NO_JOBS
        aside = first | last
        if np.count_nonzero(aside):
            self.jobs = order[~aside]
            self._first_jobs, self._last_jobs = order[first & ~last], order[last]
        self.machines = max(min(instance.machines, len(self.jobs)), 1)

    def __len__(self) -> int:
        return len(self.jobs)

    @classmethod
    @abstractmethod
    def measure(cls, schedule: Schedule) -> int:
        """Return the objective of any schedule, on the instance's integer columns."""

    @abstractmethod
    def cost_of_ends(self, ends: Ints) -> int:
        """Return the cost of this problem's jobs ending at these times."""

    @abstractmethod
    def first_bound(self) -> int:
        """Return a lower bound on the cost, in a few passes over the jobs."""

    @abstractmethod
    def search(self, run: Run) -> None:
        """Improve the schedule and the bound until they meet, or until a poll raises."""

    def first_assignment(self) -> Assignment:
        """Return a good schedule, in a few passes over the jobs."""
        return assignments.list_schedule(self.durations, np.zeros(self.machines, np.int64))

    def solved_by_rule(self) -> bool:
        """Whether the first assignment is known to be optimal."""
        # On one machine the priority order is Smith's rule or Jackson's rule.
        return self.machines == 1 or self.machines == len(self)

    def least_search_work(self) -> float:
        """Return about the least work that a search takes. A cheaper table goes first."""
        return 300_000 + 150 * len(self)

    def polish(self, run: Run) -> None:  # noqa: B027
        """Choose among optimal schedules, once one is proven."""

    def cost(self, assignment: Assignment) -> int:
        if not len(self):
            return 0
        loads = np.zeros(self.machines, np.int64)
        return self.cost_of_ends(assignments.end_times(self.durations, assignment, loads))

    def value(self, cost: int) -> int:
        """Turn a cost of this problem into the instance's objective."""
        return self._scale * cost + self._offset

    def assignment_of(self, schedule: Schedule) -> Assignment:
        """Return an assignment that is no worse than `schedule`."""
        machines = schedule.assignment[self.jobs]
        return np.unique(machines, return_inverse=True)[1].astype(np.int32)

    def schedule_of(self, assignment: Assignment) -> Schedule:
        """Return the instance's schedule, with the jobs that were set aside put back."""
        instance = self.instance
        machines = max(min(instance.machines, len(instance)), 1)
        step = -1 if self._runs_backwards else 1
        jobs, assignment = self._with_last_jobs(
            self.jobs[::step].copy(), assignment[::step].copy(), self._last_jobs, machines
        )
        if len(self._first_jobs):
            in_turn = np.arange(len(self._first_jobs), dtype=np.int32) % machines
            jobs = np.concatenate([self._first_jobs, jobs])
            assignment = np.concatenate([in_turn, assignment])
        assignments.employ_idle_machines(assignment, machines)
        sequence, offsets = assignments.group_by_machine(jobs, assignment, machines)
        partition = Partition(sequence, offsets, instance.machines)
        return Schedule._trusted(instance, partition, self.name)

    def _with_last_jobs(
        self, jobs: Ints, assignment: Assignment, last: Ints, machines: int
    ) -> tuple[Ints, Assignment]:
        """Append `last` to the least loaded machines. Jobs that are TARDY join them."""
        durations = self.instance._durations
        if self.recurrence != "tardy" and not len(last):
            return jobs, assignment
        loads = np.zeros(machines, np.int64)
        assignments.end_times(durations[jobs], assignment, loads)
        if self.recurrence == "tardy":
            due_dates = required_due_dates(self.instance, self.name)
            # Whatever is still on time goes first, so that the tardy jobs come last.
            kept = assignment != TARDY
            last = np.concatenate([jobs[~kept], last])
            rescued = assignments.list_schedule(durations[last], loads, due_dates[last])
            fits = rescued != TARDY
            jobs = np.concatenate([jobs[kept], last[fits]])
            assignment = np.concatenate([assignment[kept], rescued[fits]])
            last = last[~fits]
        placed = assignments.list_schedule(durations[last], loads)
        return np.concatenate([jobs, last]), np.concatenate([assignment, placed])


def other_columns(instance: Instance) -> tuple[Ints, ...]:
    """Return the weights and any due dates, for breaking ties."""
    if instance._due_dates is None:
        return (instance._weights,)
    return instance._weights, instance._due_dates


def required_due_dates(instance: Instance, objective: str) -> Ints:
    if instance._due_dates is not None:
        return instance._due_dates
    if len(instance):
        raise InputError(f"{objective} needs due_dates, but the instance has none")
    return NO_JOBS
