"""Local search: each cooling is longer than the last, and starts from another temperature."""

from __future__ import annotations

import itertools
import math
from random import Random

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.timed import Late, Resequencer
from lawlermoore._search.annealing import cooling
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.pairs import Pairs
from lawlermoore._specialised.timed.problem import TimedProblem

# In turn: the first temperature, as a share of what one job costs another, and the last.
_HEATS = {
    Late.PAYS: ((0.02, 0.002), (0.06, 0.003), (0.01, 0.002), (0.15, 0.003)),
    Late.DROPS: ((0.03, 0.005), (0.01, 0.002), (0.08, 0.01)),
    Late.FAILS: ((0.03, 0.002), (0.1, 0.003), (0.01, 0.001)),
}
_FINES = (4, 2, 8, 3)  # for being late by a job's time, in weights of a job
_AIMS = (0.9, 0.5, 0, 0.99, 0.7)  # where in the gap a cooling for lateness aims
_FEW_JOBS = 100
_AMPLE_WORK = 100_000  # for each job; a shorter cooling mostly starts colder
_QUENCHING = 64  # one part in so many of the work runs without any heat

MOST_REHEATED = 300  # jobs; a longer list is still gaining from its coolings
_STRETCH_WORK = 50_000  # for each job that is reheated
_STRETCH_HEAT = 3  # a few jobs recover from more heat than all do
_DRIFT = 0.2  # a reheating may cost this share of what one job costs another, and still be kept


class Annealing:
    def __init__(self, run: Run, problem: TimedProblem, seed: int) -> None:
        self._run, self._problem, self._seed = run, problem, seed
        self._heats, self._fines = itertools.cycle(_HEATS[problem.late]), itertools.cycle(_FINES)
        self._aims = itertools.cycle(_AIMS)

    @lazy
    def _random(self) -> Random:
        return Random(self._seed)

    @lazy
    def _pairs(self) -> Pairs:
        return Pairs(self._run.control, self._problem, self._random)

    @lazy
    def _annealer(self) -> Resequencer:
        control, problem = self._run.control, self._problem
        control.poll(100_000 + 100 * len(problem))
        return Resequencer(problem.shop(control), stable_order(problem.durations), self._seed)

    @lazy
    def _job_time(self) -> float:
        return _typical(self._problem.durations) * _typical(self._problem.fleet.paces)

    @lazy
    def _job_weight(self) -> float:
        return _typical(self._problem.weights)

    @lazy
    def _unit(self) -> float:
        """About what one job costs another."""
        return self._job_weight * (self._job_time if self._problem.late == Late.PAYS else 1)

    def cool(self, work: int, start: Assignment | None = None) -> None:
        """Anneal the best schedule, or another that is promising."""
        run, problem, annealer = self._run, self._problem, self._annealer
        heat, last = next(self._heats)
        if problem.late != Late.PAYS or not problem.is_short:
            chill = min(work / (_AMPLE_WORK * len(problem)), 1)
            heat, last = heat * chill, last * chill
        if problem.late == Late.FAILS:
            self._cool_lateness(work, start, heat, last)
            return
        annealer.start(run.assignment if start is None else start, self._next_fine())
        for part, warmth in cooling(work, last / heat):
            goal = run.lower if run.upper < 2**50 else -math.inf  # doubles could not tell
            annealer.run(part, heat * self._unit * warmth, goal)
            if annealer.loss < run.upper:
                self._offer(annealer.best)
            if run.proven:
                return
        annealer.run(work // _QUENCHING, 0, goal)
        self._offer(annealer.current(), ties=True)
        if annealer.loss < run.upper or run.upper >= 2**50:
            self._offer(annealer.best)

    def reheat(self, work: int, start: Assignment | None = None) -> None:
        """Anneal the jobs that are due in one short stretch after another.

        A cooling of all jobs has to be lucky everywhere at once.
        """
        run, problem, annealer = self._run, self._problem, self._annealer
        stop, count, draw = run.control.work + work, len(problem), self._random.random
        schedule = run.assignment if start is None else start
        cost = problem.cost(schedule)
        while run.control.work < stop and not run.proven:
            run.control.poll(100_000 + 80 * count)
            size = min(int(max(3 * problem.machines, 12) * (1 + draw())), count)
            first = min(max(int(draw() * (count + size)) - size, 0), count - size)
            focus = stable_order(np.minimum(problem.ends(schedule), problem.due_dates))
            focus, effort = focus[first : first + size], size * _STRETCH_WORK
            heat, last = (self._unit * share for share in next(self._heats))
            annealer.start(schedule, self._next_fine())
            for part, warmth in cooling(effort, last / heat / _STRETCH_HEAT, 16):
                annealer.run(part, _STRETCH_HEAT * heat * warmth, -math.inf, focus)
            annealer.run(effort // 4, last, -math.inf)
            found = self._pairs.improve(annealer.current())
            if (its_cost := problem.cost(found)) - cost <= _DRIFT * self._unit * draw():
                schedule, cost = found, its_cost
                if cost < run.upper:
                    self._offer(schedule)
            if annealer.loss < run.upper:
                self._offer(annealer.best)

    def last_best(self) -> Assignment:
        return self._annealer.best.copy()

    def _next_fine(self) -> float:
        return next(self._fines) * self._job_weight / self._job_time

    def _offer(self, schedule: Assignment, *, ties: bool = False) -> None:
        self._run.control.poll(15_000 + 15 * len(self._problem))
        self._run.offer(schedule, ties=ties)

    def _cool_lateness(self, work: int, start: Assignment | None, heat: float, last: float) -> None:
        """Aim at one lateness, and at a lower one whenever that is met."""
        run, annealer = self._run, self._annealer
        share, target = next(self._aims), None
        # The disorder that heat leaves grows with the jobs, and must not swamp the gap.
        unit = max(run.upper - run.lower, _FEW_JOBS * self._job_time / len(self._problem))
        unit = min(unit, self._job_time)
        for part, warmth in cooling(work, last / heat):
            if target is None or not run.lower <= target < run.upper:
                target = min(run.lower + int(share * (run.upper - run.lower)), run.upper - 1)
                annealer.start(run.assignment if start is None else start, delay=target)
                start = None
            annealer.run(part, heat * unit * warmth, 0)
            self._offer(annealer.current(), ties=True)
            if run.proven:
                return


def _typical(column: np.ndarray) -> float:
    sample = column[:: len(column) // 10_000 + 1]
    positive = np.sort(sample[sample > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 1.0
