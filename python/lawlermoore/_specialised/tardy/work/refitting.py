"""Fills machines to the last unit, for tardy work."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import TARDY, Assignment, Ints
from lawlermoore._lmcore.base import list_schedule, total
from lawlermoore._lmcore.lateness import Refit
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import CALL_WORK, Core
from lawlermoore._specialised.tardy.schedules.packing import repair

_SLICE = 20_000_000  # work between two reports, and 100 more for each job


class Refitter:
    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._refit = Refit(run.control, root.durations, root.due_dates, root.machines)

    def improve(self, work: int) -> None:
        self._walk(self._root.without_late(self._run.assignment), self._root.machines, work)

    def improve_around(self, fillings: list[Ints], work: int) -> None:
        """Give each set of jobs to the machine that has its first one, and refit the others."""
        root = self._root
        assignment = root.without_late(self._run.assignment)
        owners = assignment[[jobs[0] for jobs in fillings]]
        if not 0 < len(owners) < root.machines or TARDY in owners:
            return
        self._run.control.poll((CALL_WORK + 20 * len(assignment)) * len(owners))
        order = np.append(np.setdiff1d(np.arange(root.machines), owners), owners)
        assignment = np.append(np.argsort(order), TARDY).astype(np.int32)[assignment]
        free = root.machines - len(owners)
        for machine, jobs in enumerate(fillings, free):
            # Jobs that may start once the set has ended stay, as far as they are on time.
            in_the_way = root.due_dates - root.durations < total(root.durations[jobs])
            assignment[(assignment == machine) & in_the_way] = TARDY
            assignment[jobs] = machine
        self._walk(root.without_late(assignment), free, work)

    def complete(self, fillings: list[Ints], date: int, work: int) -> None:
        """Start each machine with a set of jobs, and add those that need not start by the date."""
        root, control = self._root, self._run.control
        p, d = root.durations, root.due_dates
        control.poll(3 * CALL_WORK + 50 * len(p))
        assignment = np.full(len(p), TARDY, np.int32)
        for machine, jobs in enumerate(fillings):
            assignment[jobs] = machine
        loads, later = np.array([total(p[jobs]) for jobs in fillings]), d - p >= date
        assignment[later] = list_schedule(p[later], loads)
        repair(control, root, assignment, work)
        self._run.offer(assignment)

    def _walk(self, assignment: Assignment, machines: int, work: int) -> None:
        run, count, stop = self._run, len(assignment), self._run.control.work + work
        while not run.proven and run.control.work < stop:
            run.control.poll(CALL_WORK + 10 * count)
            budget = min(stop - run.control.work, _SLICE + 100 * count)
            self._refit.improve(
                assignment, machines, budget, self._root.cost(assignment) - run.lower
            )
            run.offer(assignment, ties=True)
