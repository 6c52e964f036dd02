"""Lateness on machines that differ only in their start, by the search for identical ones.

Each machine gets a *dummy job*: a job that lasts until its start, and is due then.
"""

from __future__ import annotations

import numpy as np

from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.types import Assignment
from lawlermoore._general.problem import GeneralProblem
from lawlermoore._lmcore.base import extremes, total
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.nesting import forwarding, within
from lawlermoore._search.rounds import Step
from lawlermoore._search.run import Run
from lawlermoore._specialised.lateness.problem import MaxLateness
from lawlermoore._specialised.lateness.search import search

SCOPE = frozenset({"starts"})
_MOST_JOBS = 100_000  # sorting a copy cannot stop at a time limit
_JOB_BYTES = 200  # of the copy, whose arrays are not counted
_SHARE = 16  # times the work of a round


def dummy_job_steps(run: Run, problem: GeneralProblem) -> list[Step]:
    jobs = len(problem) + problem.machines
    if not problem.features <= SCOPE or jobs > _MOST_JOBS:
        return []
    in_range = total(problem.starts) + 2 * problem.horizon < VALUE_LIMIT
    if not in_range or not run.control.fits(_JOB_BYTES * jobs):
        return []
    return [_DummyJobs(run, problem).work_on]


class _DummyJobs:
    def __init__(self, run: Run, problem: GeneralProblem) -> None:
        self._run, self._problem = run, problem
        self._origin = extremes(problem.starts)[0]
        waits = problem.starts - self._origin
        (self._busy,), self._first_free = waits.nonzero(), int(waits.argmin())
        # One more, of no length, makes all schedules without a late job equally good.
        self._dummies = np.concatenate([waits[self._busy], [0]])

    def work_on(self, work: int) -> None:
        with within(self._run.control, _SHARE * work):
            while not self._run.proven:
                self._solve(self._run.lower)

    def _solve(self, lateness: int) -> None:
        """Find how much later than this a job must be. Dummy jobs may be too, so it is a bound."""
        run, problem = self._run, self._problem
        run.control.poll(100_000 + 300 * (len(problem) + problem.machines))
        durations = np.concatenate([problem.durations, self._dummies])
        due_dates = np.concatenate([problem.due_dates + (lateness - self._origin), self._dummies])
        copy = MaxLateness(ProblemData(problem.machines, durations, durations, due_dates))
        inner = Run(copy, run.control, heuristics=run.heuristics)
        best = np.concatenate([np.empty(len(problem), np.int32), self._busy, [0]])
        best[run.assignment[0]] = run.assignment[1]
        inner.offer(copy.assignment_of(best, durations))
        with forwarding(
            inner, run, lambda: self._assigned(inner), lambda: lateness + copy.value(inner.lower)
        ):
            if not inner.proven and not run.proven:
                search(inner)

    def _assigned(self, inner: Run) -> Assignment:
        """Each machine becomes that of its dummy job. Late ones may share one, which spoils it."""
        problem, count = self._problem, len(self._problem)
        self._run.control.poll(30_000 + 50 * (count + problem.machines))
        machines = inner.problem.machines_of(inner.assignment)
        holders, firsts = np.unique(machines[count:-1], return_index=True)
        names, unnamed = np.full(problem.machines, -1, np.int32), np.ones(problem.machines, bool)
        names[holders], unnamed[self._busy[firsts]] = self._busy[firsts], False
        names[names < 0] = unnamed.nonzero()[0]
        assignment: Assignment = names[machines[:count]]
        assignment[problem.durations == 0] = self._first_free
        return np.array([np.arange(count), assignment], np.int32)
