"""The steps for lateness and makespan: each value is a question of whether all jobs fit."""

from __future__ import annotations

from weakref import proxy

from lawlermoore._base.types import Floats
from lawlermoore._engine.pricing.kinds import Kind
from lawlermoore._engine.rounds import Step, on_merit
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import total
from lawlermoore._objectives.fleets.mixes import MANY_JOBS, Mixes, Terms
from lawlermoore._objectives.fleets.pooling import pooled
from lawlermoore._objectives.fleets.problem import FleetProblem
from lawlermoore._objectives.tardy.edges import Edges, edge_sizes


class _Question:
    """Whether a lateness can be met, as the Score of a problem where failing costs 1."""

    mixes: Mixes

    def __init__(self, run: Run, problem: FleetProblem, lateness: int) -> None:
        self._run, self.lateness = run, lateness
        self.deadlines = (problem.due_dates + lateness).clip(-1, problem.horizon)

    @property
    def upper(self) -> int:
        return int(self._run.upper > self.lateness)

    @property
    def lower(self) -> int:
        return int(self._run.lower > self.lateness)

    def prove(self, bound: int) -> None:
        if bound > 0:
            self._run.prove(self.lateness + 1)


class Bottleneck:
    def __init__(self, run: Run, problem: FleetProblem, kinds: list[Kind]) -> None:
        self._run, self._problem, self._kinds = run, problem, kinds
        self._questions: dict[int, _Question] = {}
        self._prices: Floats = problem.durations.astype(float)  # those of the last refutation
        self._edge_ceiling, self._edge_turn = run.upper, 0  # unrefuted by the edges of this turn
        self._unrefuted = run.upper  # converged prices do not refute this value

    def steps(self) -> list[Step]:
        return [
            on_merit(self._run, self._price_edges),
            self._raise_bound,
            self._decide_middle,
            self._decide_top,
        ]

    def _price_edges(self, work: int) -> None:
        """Bisect with the edges of tardy work, of which a lateness that can be met leaves none."""
        run, problem, control = self._run, self._problem, self._run.control
        stop = control.work + 6 * work
        while len(problem) >= MANY_JOBS and not run.proven and control.work < stop:
            ceiling = min(self._edge_ceiling, run.upper)
            if ceiling - run.lower <= (run.upper - run.lower) // 8:
                self._edge_ceiling = ceiling = run.upper
                self._edge_turn += 1
            question = _Question(run, problem, max((run.lower + 2 * ceiling - 2) // 3, run.lower))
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

    def _raise_bound(self, work: int) -> None:
        """Bisect for the greatest value that prices refute, leaning towards the bound."""
        run, stop = self._run, self._run.control.work + 6 * work
        ceiling = self._unrefuted
        while run.lower < (ceiling := min(ceiling, run.upper)) and run.control.work < stop:
            question = self._ask(run.lower + (ceiling - run.lower) // 4, run.lower, ceiling)
            question.mixes.raise_bound(2 * work)
            if run.lower > question.lateness:
                self._prices = question.mixes.prices()
            else:
                ceiling = question.lateness
                self._unrefuted = ceiling if question.mixes.converged else self._unrefuted

    def _decide_middle(self, work: int) -> None:
        run = self._run
        if run.upper - run.lower > 1:
            self._decide((run.lower + run.upper - 1) // 2, run.lower, run.upper - 1, work)

    def _decide_top(self, work: int) -> None:
        upper = self._run.upper
        self._decide(upper - 1, upper - 1, upper, 2 * work)

    def _decide(self, lateness: int, low: int, ceiling: int, work: int) -> None:
        if self._unrefuted <= self._run.lower or self._run.upper - self._run.lower == 1:
            question = self._ask(lateness, low, ceiling)
            for step in (question.mixes.raise_bound, question.mixes.dive, question.mixes.branch):
                if question.lower < question.upper:
                    step(work)

    def _ask(self, lateness: int, low: int, ceiling: int) -> _Question:
        """Return a question about this value, or one in the range that is already under way."""
        run = self._run
        self._questions = {z: q for z, q in self._questions.items() if run.lower <= z < run.upper}
        begun = [z for z in self._questions if low <= z < ceiling]
        if begun:
            return self._questions[min(begun, key=lambda z: abs(z - lateness))]
        p, question = self._problem.durations, _Question(run, self._problem, lateness)
        worth = float(self._prices.sum())
        prices = self._prices * (total(p) / worth) if worth > 1e-9 else p.astype(float)
        terms = Terms(question.deadlines, 0 * p, None, prices, (p + total(p) / len(p) + 1) / 2, 1)
        # A proxy, since the question holds its mixes.
        question.mixes = Mixes(run, self._problem, self._kinds, terms, proxy(question))
        self._questions[lateness] = question
        return question
