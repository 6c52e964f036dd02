"""Runs coolings, and passes on what they find."""

from __future__ import annotations

import itertools
import math

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment
from lawlermoore._general.local.guide import Guide, Scale
from lawlermoore._general.local.moves import annealer_for
from lawlermoore._general.local.tempers import RUGGED, Temper, tempers_for
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._lmcore.sequencing import Annealer
from lawlermoore._search.annealing import cooling
from lawlermoore._search.run import Run

_AMPLE_WORK = 100_000  # for each job; a shorter cooling starts colder
_MANY_JOBS = 200
_RESTART_WORK = 300  # times the cube of the jobs
_MELTING = 1000  # times a cooling's first heat
_LATENESS = Form.FAILS.value
_QUENCHING = 64  # one part in so many of the work runs without any heat
_URGING, _EASING = 1.5, 0.85  # factors on the weight of budgets, while they are passed and not


class Annealing:
    def __init__(self, run: Run, problem: GeneralProblem, seed: int) -> None:
        self._run, self._problem, self._seed = run, problem, seed
        self._tempers, self._urge = itertools.cycle(tempers_for(problem, gentle=not seed)), 4.0

    @lazy
    def _scale(self) -> Scale:
        return Scale(self._problem)

    @lazy
    def annealer(self) -> Annealer:
        return annealer_for(self._run.control, self._problem, self._scale.setup, self._seed)

    def cool(self, work: int, start: Assignment | None = None) -> None:
        """Anneal the best schedule, or another that is promising."""
        run, problem, annealer = self._run, self._problem, self.annealer
        temper = next(self._tempers)
        if problem.form is not Form.PAYS or not problem.is_short:
            ample = _AMPLE_WORK * len(problem) // (5 if problem.ordered else 1)
            if problem.features & RUGGED:  # a melted schedule takes long to form again
                ample *= 1 + min(len(problem) // _MANY_JOBS, 9)
            heat = temper.heat * min(work / ample, 1)
            temper = temper._replace(heat=heat, last_heat=min(temper.last_heat, heat / 5))
        goal = 0 if problem.form is Form.FAILS else run.lower if run.upper < 2**50 else -math.inf
        slices = [*cooling(work, temper.last_heat / temper.heat), (work // _QUENCHING, 0)]
        guide = self._begin(run.assignment if start is None else start, temper)
        if temper.kicks and self._seed and work > _RESTART_WORK * len(problem) ** 3:
            slices.insert(0, (work // _QUENCHING, _MELTING))  # kicks seldom leave their valley
        stop = run.control.work
        for part, warmth in slices:
            annealer.kicking = temper.kicks and warmth != _MELTING
            annealer.temperature, stop = guide.unit * temper.heat * warmth, stop + part
            while not run.proven and run.control.work < stop:
                best = annealer.missed, annealer.loss
                annealer.run(stop - run.control.work, goal)
                if (annealer.missed, annealer.loss) < best and annealer.loss < run.upper:
                    self._offer(annealer.schedule(True))
                if guide.targets or not warmth:
                    self._offer(annealer.schedule(False), ties=True)
                if problem.core.budgets:
                    self._urge *= _URGING if annealer.overspent else _EASING
                    self._urge = min(max(self._urge, 0.01), 1e6)
                    guide = self._begin(annealer.schedule(False), temper)
                elif run.proven or annealer.missed or annealer.loss > goal:
                    break
                elif problem.form is Form.FAILS:  # it has met its target
                    guide = self._begin(run.assignment, temper)
                else:
                    return

    def _begin(self, schedule: Assignment, temper: Temper) -> Guide:
        run, problem = self._run, self._problem
        run.control.poll(50_000 + 30 * len(problem))
        guide = Guide(problem, self._scale, temper, self._urge)
        if run.has_schedule and problem.form is Form.FAILS:
            target = run.lower + int(temper.aim * (run.upper - run.lower))
            guide.aim({_LATENESS: min(target, run.upper - 1)})
        elif run.has_schedule and guide.bottlenecks:
            best = problem.timeline(run.assignment)
            guide.aim({name: best.total(name) - 1 for name in guide.bottlenecks})
        if problem.core.predecessors:
            order = problem.timeline(schedule).order
            assert order is not None
            schedule = schedule.take(order, axis=1)
        self.annealer.start(schedule, guide)
        return guide

    def _offer(self, schedule: Assignment, *, ties: bool = False) -> None:
        self._run.control.poll(15_000 + 15 * len(self._problem))
        self._run.offer(schedule, ties=ties)
