"""Better schedules by re-splitting pairs of machines."""

from __future__ import annotations

import numpy as np

from lawlermoore._lmcore.assignments import list_schedule
from lawlermoore._lmcore.columns import total
from lawlermoore._lmcore.makespan_bounds import counting_bound
from lawlermoore._lmcore.makespan_descent import Descent
from lawlermoore._run import Run
from lawlermoore._types import Assignment, Ints


class Improver:
    """Works from both ends: one schedule aims straight at the bound, and one creeps down."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._chaser: Descent | None = None

    def improve(self, work: int) -> None:
        run, problem = self._run, self._run.problem
        if self._chaser is None:
            bound, counted = counting_bound(problem.durations, problem.machines)
            if counted > 1 and (bound - 1) * problem.machines >= total(problem.durations):
                run.offer(crowded_start(problem.durations, problem.machines, counted))
        creeper = self._from_best(seed=work)
        for _ in range(8):  # in slices, so that a time limit loses little
            level = creeper.level(work // 2)
            run.offer(creeper.assignment(), ties=True)
            if run.proven:
                return
            if level:
                break
        self._chaser = self._chaser or self._from_best(seed=0)
        self._chaser.descend(run.lower, work)
        run.offer(self._chaser.assignment())

        stop = run.control.work + work
        stride = (run.upper - run.lower) // 4
        while run.upper - run.lower > 1 and (left := stop - run.control.work) > 0:
            if not creeper.descend(
                run.upper - 1 - stride, min(left, work // 3) if stride else left
            ):
                stride //= 4
                creeper.level(work // 8)
            run.offer(creeper.assignment(), ties=True)
            stride = min(stride, (run.upper - run.lower) // 4)

    def _from_best(self, seed: int) -> Descent:
        run = self._run
        return Descent(
            run.control, run.problem.durations, run.assignment, run.problem.machines, seed
        )


def crowded_start(durations: Ints, machines: int, counted: int) -> Assignment:
    """Deal the jobs out as the counting bound has it: the shortest to the crowded machines."""
    each, crowded = divmod(counted - 1, machines)
    crowded += 1
    first = counted - crowded * (each + 1)
    loads = np.zeros(machines, np.int64)
    parts = [list_schedule(durations[first:counted], loads[:crowded])]
    if first:
        parts.insert(0, list_schedule(durations[:first], loads[crowded:]) + np.int32(crowded))
    return np.concatenate([*parts, list_schedule(durations[counted:], loads)])


def spread(run: Run) -> None:
    """Even out the machines below the makespan, with work that is bounded by the input's size."""
    durations, machines = run.problem.durations, run.problem.machines
    work = min(300 * len(durations) ** 2, 2_000_000 + 100 * len(durations))
    descent = Descent(run.control, durations, run.assignment, machines)
    stop = run.control.work + work
    least, greatest = descent.extremes()
    while greatest - least > 1:
        descent.level(work // 2)
        run.offer(descent.assignment(), ties=True)
        least, greatest = descent.extremes()
        # Where one long job sets the makespan, nothing has pressed on the other machines yet.
        if run.upper > durations[0] or greatest - least < 2:
            return
        if not descent.descend(greatest - 1, stop - run.control.work):
            return
