"""Order and reductions for maximum lateness."""

from __future__ import annotations

import math

import numpy as np

from lawlermoore._errors import InputError
from lawlermoore._instance import Instance
from lawlermoore._limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._lmcore.assignments import list_schedule
from lawlermoore._lmcore.columns import common_divisor, extremes, total
from lawlermoore._lmcore.lateness_pooling import preemptive_bound
from lawlermoore._ordering import sorted_jobs
from lawlermoore._problem import Problem, required_due_dates
from lawlermoore._run import Run
from lawlermoore._schedule import Schedule
from lawlermoore._types import Assignment, Ints


class MaxLateness(Problem):
    """Jobs by rising due date, and among equals the shortest first.

    A job that ends at C costs stride * C - d. The stride is 1 unless the durations have a
    divisor that the due dates lack; every weight equals it. Due dates start at 0 and stay below
    stride times the total duration of all jobs, which is below 2**62.
    """

    name = "max_lateness"
    recurrence = "lateness"

    def __init__(self, instance: Instance) -> None:
        p, d = instance._durations, self._due_dates_of(instance)
        order = sorted_jobs(instance, d, p, instance._weights)
        p, d = p[order], d[order]
        takes_no_time = p == 0
        # A job due a whole horizon after the first can run last and still be less late than it.
        earliest = int(d[takes_no_time.argmin()]) if len(d) else 0
        loose = d >= min(earliest + total(p), NO_DUE_DATE)
        super().__init__(instance, order, takes_no_time, loose & ~takes_no_time)

        self._floor = -VALUE_LIMIT if len(instance) else 0
        if len(self._first_jobs):
            self._floor = -int(d[takes_no_time.argmax()])
        p, d = instance._durations[self.jobs], required_due_dates(instance, self.name)[self.jobs]
        d -= earliest
        time_unit = common_divisor(p)
        self._scale = math.gcd(time_unit, common_divisor(d)) if len(d) and d[-1] else time_unit
        self._offset = -earliest
        self.stride = time_unit // self._scale
        self.durations, self.due_dates = p // time_unit, d // self._scale
        self.weights = np.full(len(p), self.stride, np.int64)

    @classmethod
    def measure(cls, schedule: Schedule) -> int:
        return extremes(schedule._ends - cls._due_dates_of(schedule._instance))[1]

    @classmethod
    def _due_dates_of(cls, instance: Instance) -> Ints:
        due_dates = required_due_dates(instance, cls.name)
        if extremes(due_dates)[0] == NO_DUE_DATE:
            raise InputError("max_lateness needs a job with a due date, but due_dates has none")
        return due_dates

    def value(self, cost: int) -> int:
        return max(super().value(cost), self._floor) if len(self) else self._floor

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(self.stride * ends - self.due_dates)[1]

    def first_bound(self) -> int:
        return preemptive_bound(self.durations, self.due_dates, self.machines, self.stride)

    def first_assignment(self) -> Assignment:
        if len(self) and self.due_dates[-1] == 0:  # one due date allows the longest first
            loads = np.zeros(self.machines, np.int64)
            return list_schedule(self.durations[::-1].copy(), loads)[::-1].copy()
        return super().first_assignment()

    def search(self, run: Run) -> None:
        from lawlermoore._lateness.prefixes import Prefix
        from lawlermoore._lateness.search import Search

        if self.due_dates[-1] == 0:
            Prefix(self, run, len(self)).search()
        else:
            Search(self, run).finish()
