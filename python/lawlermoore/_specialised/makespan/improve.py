"""Better schedules by re-splitting pairs of machines."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control, total
from lawlermoore._lmcore.makespan import Descent, counting_bound, first_fit
from lawlermoore._search.dealing import deal
from lawlermoore._search.run import Run
from lawlermoore._specialised.makespan.matching import MANY_MACHINES, mend, nearly_within

_FEW_EACH = 4  # up to so many jobs a machine, close fits matter more than even loads


class Improver:
    """Works from both ends: one schedule aims straight at the bound, and one creeps down."""

    def __init__(self, run: Run, *, at_bound: bool = False) -> None:
        """With `at_bound`, no schedule above the bound is of use."""
        self._run, self._durations = run, run.problem.durations
        self._machines = run.problem.machines
        self._few_each = len(self._durations) <= _FEW_EACH * self._machines
        self._matches = at_bound and not self._few_each and self._machines >= MANY_MACHINES
        self._chaser: Descent | None = None
        self.nearest: Assignment | None = None  # with little load above the bound
        self._chased = 0  # the bound that the chaser was started for
        bound, counted = counting_bound(self._durations, self._machines)
        if counted > 1 and (bound - 1) * self._machines >= total(self._durations):
            run.offer(_crowded_start(run.control, self._durations, self._machines, counted))

    def improve(self, work: int) -> None:
        run = self._run
        if self._matches:
            self.nearest = nearly_within(run) if self.nearest is None else self.nearest
            mend(run, self.nearest, 8 * work)
            return
        if self._few_each:
            self._chase(work)
        if not run.proven:
            creeper = self._level(work)
            if not self._few_each and not run.proven:
                self._chase(work)
            self._creep(creeper, work // 3 if self._few_each else work)

    def _start(self, assignment: Assignment, seed: int) -> Descent:
        return Descent(self._run.control, self._durations, assignment, self._machines, seed)

    def _level(self, work: int) -> Descent:
        run = self._run
        descent = self._start(run.assignment, seed=work)
        for _ in range(8):  # in slices, so that a time limit loses little
            done = descent.level(work // 2)
            run.offer(descent.assignment(), ties=True)
            if done or run.proven:
                break
        return descent

    def _chase(self, work: int) -> None:
        run = self._run
        if self._chaser is None or (self._few_each and self._chased < run.lower):
            start = self._packed(run.lower) if self._few_each else run.assignment
            self._chaser, self._chased = self._start(start, seed=0), run.lower
        self._chaser.descend(run.lower, work)
        self.nearest = self._chaser.assignment()
        run.offer(self.nearest)

    def _creep(self, descent: Descent, work: int) -> None:
        run = self._run
        stop, stride = run.control.work + work, run.upper
        while run.upper - run.lower > 1 and (left := stop - run.control.work) > 0:
            stride = min(stride, (run.upper - run.lower) // 4)
            turn = min(left, work // 3) if stride else left
            if not descent.descend(run.upper - 1 - stride, turn):
                stride //= 4
                descent.level(work // 8)
            run.offer(descent.assignment(), ties=True)

    def _packed(self, capacity: int) -> Assignment:
        """Pack by first fit, and put what is left over on the lightest machines."""
        loads = np.zeros(self._machines, np.int64)
        deadlines = np.broadcast_to(np.int64(capacity), len(self._durations))
        assignment = first_fit(self._run.control, self._durations, deadlines, loads)
        left_over = assignment < 0
        assignment[left_over] = deal(self._run.control, self._durations[left_over], loads)
        return assignment


def _crowded_start(control: Control, durations: Ints, machines: int, counted: int) -> Assignment:
    """Deal the jobs out as the counting bound has it: the shortest to the crowded machines."""
    crowded = (counted - 1) % machines + 1
    first = counted - crowded * -(counted // -machines)
    loads = np.zeros(machines, np.int64)
    parts = [
        deal(control, durations[:first], loads[crowded:]) + np.int32(crowded),
        deal(control, durations[first:counted], loads[:crowded]),
        deal(control, durations[counted:], loads),
    ]
    return np.concatenate(parts)
