"""The local search: each cooling is longer than the last, and starts from another temperature."""

from __future__ import annotations

import itertools
import math
import os

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment
from lawlermoore._general.guide import Guide, Scale
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._lmcore.sequencing import Annealer, Network, Place, Resequencer, Shape
from lawlermoore._problem.features import MEMORYLESS, machine_keys
from lawlermoore._problem.objectives import BOTTLENECKS, factors_of
from lawlermoore._problem.setups import dense
from lawlermoore._search.annealing import cooling
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.run import Run

T = lambda k, v: float(os.environ.get(k, v))
# In turn: the first temperature, as a share of what one job costs another, and the last.
_HEATS = {
    Form.PAYS: ((0.02, 0.002), (0.06, 0.003), (0.01, 0.002), (0.15, 0.003)),
    Form.DROPS: ((0.03, 0.005), (0.01, 0.002), (0.08, 0.01)),
    Form.FAILS: ((0.03, 0.002), (0.1, 0.003), (0.01, 0.001)),
    Form.MIXED: ((0.1, 0.01), (0.3, 0.01), (0.03, 0.003)),
}
_FINES = (1, 0.5, 2)  # for being late by a job's time, in what one job costs another
_AIMS = (0.9, 0.5, 0, 0.99, 0.7)  # where in the gap a cooling for lateness aims
_FEW_JOBS = 100
_AMPLE_WORK = 100_000  # for each job; a shorter cooling mostly starts colder
_QUENCHING = 64  # one part in so many of the work runs without any heat
_CONVEX_SCOPE = MEMORYLESS - {"calendars", "unpausable"}
_LEADERS = 12  # for each job, where families are small
_MOST_LED = 2000  # jobs


class Annealing:
    def __init__(self, run: Run, problem: GeneralProblem, seed: int) -> None:
        self._run, self._problem, self._seed = run, problem, seed
        self._heats, self._fines = itertools.cycle(_HEATS[problem.form]), itertools.cycle(_FINES)
        self._aims, self._urge = itertools.cycle(_AIMS), 1.0

    @lazy
    def _scale(self) -> Scale:
        return Scale(self._problem)

    @lazy
    def annealer(self) -> Annealer:
        control, problem = self._run.control, self._problem
        control.poll(100_000 + 100 * len(problem))
        features, terms = problem.features, factors_of(problem.objective)
        plain = "budgets" not in features and not (
            problem.form is Form.MIXED and BOTTLENECKS & set(terms)
        )
        common = control, problem.reach.evaluator, problem.objective, plain, features <= MEMORYLESS
        if "predecessors" in features:
            return Network(*common, self._seed)
        # A job's cost jumps as it gets late, unless it is dropped instead.
        convex = features <= _CONVEX_SCOPE and not self._guide().steps.any()
        moves, orders, leaders = _moves(problem)
        lines = self._seed, _timing_kinds(problem), convex, problem.ordered
        return Resequencer(*common, *lines, moves=moves, orders=orders, leaders=leaders)

    def _guide(self) -> Guide:
        self._run.control.poll(50_000 + 20 * len(self._problem))
        return Guide(self._problem, self._scale, next(self._fines) * T("FINE", 1), self._urge)

    def cool(self, work: int, start: Assignment | None = None) -> None:
        """Anneal the best schedule, or another that is promising."""
        run, problem, annealer, guide = self._run, self._problem, self.annealer, self._guide()
        heat, last = (guide.unit * share for share in next(self._heats))
        heat, last = heat * T("HOT", 1), last * T("COLD", 1)
        if problem.form is not Form.PAYS or not problem.is_short:
            chill = min(work / (T("AMPLE", _AMPLE_WORK) * len(problem)), 1)
            heat, last = heat * chill, last * chill
        annealer.rise, annealer.fall = T("RISE", 1.02), T("FALL", 0.99)
        annealer.pull = guide.unit / self._scale.time * T("PULL", 0)
        share, met = next(self._aims), True
        goal = 0 if problem.form is Form.FAILS else run.lower if run.upper < 2**50 else -math.inf
        for part, warmth in [*cooling(work, last / heat), (work // _QUENCHING, 0)]:
            if met:
                self._begin(run.assignment if start is None else start, guide, share)
            annealer.temperature, best = heat * warmth, (annealer.missed, annealer.loss)
            annealer.run(part, goal)
            if (annealer.missed, annealer.loss) < best and annealer.loss < run.upper:
                self._offer(annealer.schedule(True))
            if guide.bottlenecks or not warmth:
                self._offer(annealer.schedule(False), ties=True)
            if run.proven:
                return
            met, start = problem.form is Form.FAILS and run.upper <= self._target, None

    def _begin(self, schedule: Assignment, guide: Guide, share: float) -> None:
        run, problem = self._run, self._problem
        timeline, self._target = problem.timeline(schedule), -1
        if problem.form is Form.FAILS and run.has_schedule:
            self._target = min(run.lower + int(share * (run.upper - run.lower)), run.upper - 1)
            guide.aim({"max_lateness": self._target})
        elif guide.bottlenecks and run.has_schedule:
            guide.aim({name: timeline.total(name) - 1 for name in guide.bottlenecks})
        if timeline.order is not None:
            schedule = schedule.take(timeline.order, axis=1)
        self.annealer.start(schedule, guide)

    def _offer(self, schedule: Assignment, *, ties: bool = False) -> None:
        self._run.control.poll(15_000 + 15 * len(self._problem))
        self._run.offer(schedule, ties=ties)


def _timing_kinds(problem: GeneralProblem) -> np.ndarray:
    """Number the machines on which a stretch of jobs has the same times and costs."""
    core = problem.core._replace(starts=None, caps=None, allowed=None)
    if core.setups is not None:
        core = core._replace(setups=core.setups._replace(mounted=core.setups.table_of))
    keys = machine_keys(core)
    if not keys:
        return np.zeros(problem.machines, np.int64)
    return np.unique(keys, axis=1, return_inverse=True)[1].ravel().astype(np.int64)


def _moves(problem: GeneralProblem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the moves that suit the problem, the orders of alike jobs, and their leaders."""
    setups, count = problem.core.setups, len(problem)
    places = [Place.NOW, Place.ALIKE] if problem.machines > 1 else [Place.ALIKE]
    if not problem.ordered:
        places += [Place.DUE, Place.NEARBY]
    places += [Place.ANYWHERE] + [Place.KIN] * (setups is not None)
    moves = list(itertools.product(places, [Shape.SHIFT, Shape.SWAP]))
    if problem.machines > 1:
        moves += [(Place.NOW, Shape.CROSS)]
    if problem.machines > 1 and not problem.ordered:
        moves += [(place, Shape.SWAP_AND_SETTLE) for place in places if place != Place.NEARBY]
    moves += [(Place.NOW, Shape.DROP)] * (problem.form is Form.DROPS)
    moves += [(Place.NOW, Shape.REBUILD)] * int(T("REBUILD", 1))
    orders, leaders = [stable_order(problem.durations)] * 2, np.empty((count, 0))
    if setups is not None:
        orders[1], families = stable_order(setups.families), setups.families
        if 2 * np.count_nonzero(np.bincount(families)) > count > 1 and count <= _MOST_LED:
            table = dense(setups.tables[0], families)
            np.fill_diagonal(table, 2**63 - 1)
            leaders = table.T.argsort(axis=1, kind="stable")[:, : min(_LEADERS, count - 1)]
    return np.array(moves, np.uint8), np.array(orders, np.int32), leaders.astype(np.int32, "C")
