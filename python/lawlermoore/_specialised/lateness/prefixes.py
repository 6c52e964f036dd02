"""The first jobs as a makespan problem: whichever of them ends last is due by their last date.

With one due date that is the whole problem. With a few, it is often the part that decides.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.base import end_times, list_schedule
from lawlermoore._lmcore.lateness import least_positions
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.nesting import forwarding, within
from lawlermoore._search.run import Run
from lawlermoore._specialised.lateness.problem import MaxLateness
from lawlermoore._specialised.makespan.problem import Makespan
from lawlermoore._specialised.makespan.search import search as search_makespan

_MOST_PREFIXES = 50
_MOST_JOBS = 250_000  # sorting more would hold up a time limit
_JOBS_PER_DATE = 4  # with fewer, the earlier dates of a prefix matter too much


class _Exhausted(Exception):
    """The prefix can raise the bound no further."""


class Prefix:
    """The makespan of the first `jobs` jobs. Its schedules and bounds go to `run` at once."""

    def __init__(self, problem: MaxLateness, run: Run, jobs: int) -> None:
        self._problem, self._run, self._jobs = problem, run, jobs
        run.control.poll()
        data = ProblemData(problem.machines, problem.durations[:jobs], np.ones(jobs, np.int64))
        self._makespan = Makespan(data)
        run.control.poll(20_000 + 30 * jobs)
        self._inner = Run(self._makespan, run.control, heuristics=run.heuristics)
        self._inner.offer(run.assignment[self._makespan.jobs])

    def search(self) -> None:
        """Return once the prefix has nothing more to tell, unless a poll raises first."""
        inner = self._inner
        with (
            suppress(_Exhausted),
            forwarding(
                inner, self._run, self.assignment, lambda: self._lateness(inner.lower), self._check
            ),
        ):
            search_makespan(inner)

    def assignment(self) -> Assignment:
        """Return the best one for the prefix, with the later jobs added greedily."""
        durations, loads = self._problem.durations, np.zeros(self._problem.machines, np.int64)
        head = np.empty(self._jobs, np.int32)
        head[self._makespan.jobs] = self._inner.assignment
        end_times(durations[: self._jobs], head, loads)
        return np.concatenate([head, list_schedule(durations[self._jobs :], loads)])

    def _check(self) -> None:
        if self._run.proven or self._lateness(self._inner.upper) <= self._run.lower:
            raise _Exhausted

    def _lateness(self, cost: int) -> int:
        due_date = int(self._problem.due_dates[self._jobs - 1])
        return self._problem.stride * self._makespan.value(cost) - due_date


class Prefixes:
    """The jobs up to each due date, the tightest first; none unless the dates are few."""

    def __init__(self, problem: MaxLateness, run: Run) -> None:
        self._problem, self._run = problem, run
        self._current: Prefix | None = None
        self._sizes: list[int] = []
        lasts = np.append(np.flatnonzero(np.diff(problem.due_dates)), len(problem) - 1)
        if len(lasts) * _JOBS_PER_DATE <= len(problem):
            lasts = lasts[(lasts >= problem.machines) & (lasts < _MOST_JOBS)]
            loads = problem.durations.cumsum()[lasts] // problem.machines
            spare = problem.due_dates[lasts] - problem.stride * loads
            self._sizes = [int(lasts[k]) + 1 for k in least_positions(spare, _MOST_PREFIXES)]

    def work_on(self, budget: int) -> Assignment | None:
        """Search prefixes for `budget` work; return the schedule of the first one in hand."""
        first = None
        with within(self._run.control, budget):
            while self._sizes and not self._run.proven:
                self._current = self._current or Prefix(self._problem, self._run, self._sizes[0])
                first = first or self._current
                self._current.search()
                self._current = None
                self._sizes.pop(0)
        return first.assignment() if first else None
