"""Machines that differ only in their start are identical ones, each with a *backlog* to run first.

A backlog is a job that lasts until its machine's start, and is due then. The searches for
identical machines are much stronger than the one for any fleet.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.types import TARDY, Assignment
from lawlermoore._base.workload import Workload
from lawlermoore._engine.nesting import forwarding
from lawlermoore._engine.problem import Problem
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import extremes, total
from lawlermoore._objectives import search
from lawlermoore._objectives.fleets.problem import FleetProblem
from lawlermoore._objectives.lateness.problem import MaxLateness
from lawlermoore._objectives.tardy.problem import WeightedTardy

_JOB_BYTES = 200  # of the copy, whose arrays are not counted


class _Proven(Exception):
    pass


def has_only_backlogs(run: Run, problem: FleetProblem) -> bool:
    """Tardy work would no longer weigh each job by its duration, which its own search needs."""
    if not problem.dealer.uniform or problem.fleet.paces[0] != 1:
        return False
    if problem.recurrence != "lateness" and problem.name != WeightedTardy.name:
        return False
    greatest = total(problem.fleet.starts) + 2 * problem.horizon
    if problem.recurrence == "tardy":
        greatest = max(greatest, total(problem.weights) + problem.machines * run.upper)
    fits = run.control.fits(_JOB_BYTES * (len(problem) + problem.machines))
    return fits and greatest < VALUE_LIMIT


class Backlogs:
    def __init__(self, run: Run, problem: FleetProblem) -> None:
        self._run, self._problem = run, problem
        self._origin = extremes(problem.fleet.starts)[0]
        waits = problem.fleet.starts - self._origin
        (self._busy,), self._first_free = waits.nonzero(), int(waits.argmin())
        # One more, of no length, makes all schedules without a late job equally good.
        self._backlogs = np.concatenate([waits[self._busy], [0]])

    def search(self) -> None:
        run = self._run
        if self._problem.recurrence == "tardy":  # no better schedule can afford a tardy backlog
            self._solve(WeightedTardy(self._workload(0, run.upper)), 0)
            return
        # Letting the backlogs be late too only relaxes the question, so each answer is a bound.
        while not run.proven:
            self._solve(MaxLateness(self._workload(run.lower, 1)), run.lower)

    def _workload(self, lateness: int, weight: int) -> Workload:
        problem, backlogs = self._problem, self._backlogs
        self._run.control.poll(100_000 + 200 * (len(problem) + problem.machines))
        return Workload(
            problem.machines,
            np.concatenate([problem.durations, backlogs]),
            np.concatenate([problem.weights, np.full(len(backlogs), weight, np.int64)]),
            np.concatenate([problem.due_dates + (lateness - self._origin), backlogs]),
        )

    def _solve(self, problem: Problem, offset: int) -> None:
        run = self._run
        inner = Run(problem, run.control, heuristics=run.heuristics)

        def bound() -> int:
            return offset + problem.value(inner.lower)

        def check() -> None:
            if run.proven:
                raise _Proven

        with suppress(_Proven), forwarding(inner, run, lambda: self._assigned(inner), bound, check):
            if not inner.proven:
                search(inner)

    def _assigned(self, inner: Run) -> Assignment:
        """Each machine becomes that of its backlog. Late ones may share one, which spoils it."""
        problem, count = self._problem, len(self._problem)
        self._run.control.poll(30_000 + 50 * (count + problem.machines))
        machines = inner.problem.machines_of(inner.assignment)
        holders, firsts = np.unique(machines[count:-1], return_index=True)
        names, unnamed = np.full(problem.machines, -1, np.int32), np.ones(problem.machines, bool)
        names[holders], unnamed[self._busy[firsts]] = self._busy[firsts], False
        names[names < 0] = unnamed.nonzero()[0]
        assignment: Assignment = names[machines[:count]]
        if problem.recurrence == "tardy":
            kept = np.zeros(len(machines), bool)
            kept[inner.problem.jobs] = inner.assignment != TARDY
            assignment[~kept[:count]] = TARDY
        assignment[problem.durations == 0] = self._first_free
        return assignment
