"""Local search: each cooling is longer than the last, and starts from another temperature."""

from __future__ import annotations

import itertools
import math

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment
from lawlermoore._engine.annealing import SLICES, steps_to
from lawlermoore._engine.ordering import stable_order
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.timed import Annealer, Late
from lawlermoore._objectives.timed.problem import TimedProblem

# In turn: the first temperature, as a share of what one job costs another, and the last.
_HEATS = {
    Late.PAYS: ((0.02, 0.002), (0.06, 0.003), (0.01, 0.002), (0.15, 0.003)),
    Late.DROPS: ((0.03, 0.005), (0.01, 0.002), (0.08, 0.01)),
    Late.FAILS: ((0.03, 0.002), (0.1, 0.003), (0.01, 0.001)),
}
_FINES = (4, 2, 8, 3)  # for being late by a job's time, in weights of a job
_AIMS = (0.9, 0.5, 0, 0.99, 0.7)  # where in the gap a cooling for lateness aims
_AMPLE_WORK = 100_000  # for each job; a shorter cooling starts colder


class Annealing:
    def __init__(self, run: Run, problem: TimedProblem, seed: int) -> None:
        self._run, self._problem, self._seed = run, problem, seed
        self._heats, self._fines = itertools.cycle(_HEATS[problem.late]), itertools.cycle(_FINES)
        self._aims = itertools.cycle(_AIMS)

    @lazy
    def _annealer(self) -> Annealer:
        control, problem = self._run.control, self._problem
        control.poll(100_000 + 100 * len(problem))
        return Annealer(problem.shop(control), stable_order(problem.durations), self._seed)

    @lazy
    def _job_time(self) -> float:
        return _typical(self._problem.durations) * _typical(self._problem.fleet.paces)

    @lazy
    def _job_weight(self) -> float:
        return _typical(self._problem.weights)

    def cool(self, work: int, start: Assignment | None = None) -> None:
        """Anneal the best schedule, or another that is promising."""
        run, problem, annealer = self._run, self._problem, self._annealer
        heat, last = next(self._heats)
        chill = min(work / (_AMPLE_WORK * len(problem)), 1)
        heat, last = heat * chill, last * chill
        if problem.late == Late.FAILS:
            self._cool_lateness(work, start, heat, last)
            return
        unit = self._job_weight * (self._job_time if problem.late == Late.PAYS else 1)
        fine = next(self._fines) * self._job_weight / self._job_time
        annealer.start(run.assignment if start is None else start, fine)
        for cooling in steps_to(last / heat):
            goal = run.lower if run.upper < 2**50 else -math.inf  # doubles could not tell
            annealer.run(work // SLICES, heat * unit * cooling, goal)
            if annealer.loss < run.upper:
                self._offer(annealer.best)
            if run.proven:
                return
        annealer.run(work // SLICES, 0, goal)
        self._offer(annealer.current(), ties=True)
        self._offer(annealer.best)

    def _offer(self, schedule: Assignment, *, ties: bool = False) -> None:
        self._run.control.poll(15_000 + 15 * len(self._problem))
        self._run.offer(schedule, ties=ties)

    def _cool_lateness(self, work: int, start: Assignment | None, heat: float, last: float) -> None:
        """Aim at one lateness, and at a lower one whenever that is met."""
        run, annealer = self._run, self._annealer
        share, target = next(self._aims), None
        for cooling in steps_to(last / heat):
            if target is None or not run.lower <= target < run.upper:
                target = min(run.lower + int(share * (run.upper - run.lower)), run.upper - 1)
                annealer.start(run.assignment if start is None else start, delay=target)
                start = None
            annealer.run(work // SLICES, heat * self._job_time * cooling, 0)
            self._offer(annealer.current(), ties=True)
            if run.proven:
                return


def _typical(column: np.ndarray) -> float:
    sample = column[:: len(column) // 10_000 + 1]
    positive = np.sort(sample[sample > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 1.0
