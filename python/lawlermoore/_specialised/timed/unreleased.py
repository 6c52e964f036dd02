"""Bounds from ignoring release dates, which leaves a problem with a priority order."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.timed import Late
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.nesting import within
from lawlermoore._search.run import Run
from lawlermoore._specialised import problem_of, search
from lawlermoore._specialised.timed.problem import TimedProblem

_MOST_LOOKS = 4_000_000  # at a job, for all moments that are tried


class Unreleased:
    """For lateness it keeps only the jobs from a critical moment on, when the machines start."""

    def __init__(self, run: Run, problem: TimedProblem) -> None:
        self._run, self._problem = run, problem
        self._inner: Run | None = None

    def work_on(self, work: int) -> None:
        run = self._run
        if self._inner is None:
            name = "max_lateness" if self._problem.late == Late.FAILS else "weighted_tardy"
            self._inner = Run(problem_of(self._data(), name), run.control)
        inner = self._inner
        run.prove(inner.problem.value(inner.lower))
        if not run.proven and not inner.proven and inner.problem.value(inner.upper) > run.lower:
            with within(run.control, work):
                search(inner)
            run.prove(inner.problem.value(inner.lower))

    def _data(self) -> ProblemData:
        problem, fleet = self._problem, self._problem.fleet
        self._run.control.poll(500_000 + 300 * len(problem))
        jobs, starts = np.arange(len(problem)), fleet.starts
        if problem.late == Late.FAILS:
            jobs = np.flatnonzero(problem.releases >= self._critical_moment())
            starts = self._starts(np.sort(problem.releases[jobs]))
        fleet = fleet._replace(
            starts=starts, caps=np.minimum(fleet.caps, len(jobs)), groups=fleet.groups[jobs]
        )
        columns = problem.durations[jobs], problem.weights[jobs], problem.due_dates[jobs]
        return ProblemData(problem.machines, *columns, fleet=fleet)

    def _starts(self, releases: Ints) -> Ints:
        """Of machines that can trade their jobs, the k-th to begin waits for the k-th release."""
        problem, fleet = self._problem, self._problem.fleet
        if not problem.dealer.uniform:
            return fleet.starts.clip(int(releases[0]))
        firsts = releases.take(np.arange(problem.machines), mode="clip")
        return np.maximum(np.sort(fleet.starts), firsts)

    def _critical_moment(self) -> int:
        """Guess the release date whose later jobs are latest, if the machines share all work."""
        problem = self._problem
        releases, speeds = np.sort(problem.releases), 1 / problem.fleet.paces
        speed, tries = speeds.cumsum()[-1], max(_MOST_LOOKS // len(problem), 4)
        best = -np.inf, 0
        for first in range(0, len(releases), len(releases) // min(tries, 100) + 1):
            self._run.control.poll(30_000 + 10 * (len(problem) + problem.machines))
            kept = problem.releases >= releases[first]
            backlog = (self._starts(releases[first:]) * speeds).cumsum()[-1]
            ends = (problem.durations[kept].cumsum() + backlog) / speed
            # Few jobs need not wait for the last machine.
            lateness = (ends - problem.due_dates[kept])[min(problem.machines, len(ends)) - 1 :]
            best = max(best, (float(lateness.max()), -first))
        return int(releases[-best[1]])
