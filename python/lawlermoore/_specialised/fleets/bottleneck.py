"""The steps for lateness and makespan: each value is a question of whether all jobs fit."""

from __future__ import annotations

from lawlermoore._lmcore.base import total
from lawlermoore._search.columns.bisection import Bisection
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.scores import Question
from lawlermoore._search.rounds import Step, on_merit
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.mixes import MANY_JOBS, FleetMixes, Terms
from lawlermoore._specialised.fleets.pooling import pooled
from lawlermoore._specialised.fleets.problem import FleetProblem
from lawlermoore._specialised.tardy.edges import Edges, edge_sizes


class Bottleneck:
    def __init__(self, run: Run, problem: FleetProblem, kinds: list[Kind]) -> None:
        self._run, self._problem, self._kinds = run, problem, kinds
        self._edge_ceiling, self._edge_turn = run.upper, 0  # unrefuted by the edges of this turn

    def steps(self) -> list[Step]:
        bisection = Bisection(self._run, self._problem.horizon, self._pose)
        return [on_merit(self._run, self._price_edges), *bisection.steps()]

    def _price_edges(self, work: int) -> None:
        """Bisect with the edges of tardy work, of which a lateness that can be met leaves none."""
        run, problem, control = self._run, self._problem, self._run.control
        stop = control.work + 6 * work
        while len(problem) >= MANY_JOBS and not run.proven and control.work < stop:
            ceiling = min(self._edge_ceiling, run.upper)
            if ceiling - run.lower <= (run.upper - run.lower) // 8:
                self._edge_ceiling = ceiling = run.upper
                self._edge_turn += 1
            lateness = max((run.lower + 2 * ceiling - 2) // 3, run.lower)
            question = Question(run, lateness, problem.horizon)
            core, floor = pooled(
                control, problem, self._kinds, problem.durations, question.deadlines
            )
            question.prove(core.offset)
            sizes = edge_sizes(core, floor)[self._edge_turn :]
            if not sizes:
                return
            edges = Edges(control, question, core, floor, sizes[0])
            while question.lower < question.upper and not edges.converged:
                if control.work >= stop + 6 * work:
                    return
                edges.work_on(3 * work)
            if not question.lower:
                self._edge_ceiling = question.lateness

    def _pose(self, question: Question, refuter: FleetMixes | None) -> FleetMixes:
        p = self._problem.durations
        prices = p.astype(float) if refuter is None else refuter.prices()
        worth = float(prices.sum())
        prices = prices * (total(p) / worth) if worth > 1e-9 else p.astype(float)
        terms = Terms(question.deadlines, 0 * p, None, prices, (p + total(p) / len(p) + 1) / 2, 1)
        return FleetMixes(self._run, self._problem, self._kinds, terms, question)
