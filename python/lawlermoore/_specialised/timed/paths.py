"""The paths through time on the pricing engine: prices on the jobs, dives and a tree."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import fsum

import numpy as np

from lawlermoore._base.types import Assignment, Floats
from lawlermoore._lmcore.base import total
from lawlermoore._lmcore.timed import Late, TimePrices
from lawlermoore._problem.seating import CrowdedError
from lawlermoore._search.columns.branching import Rule, places_in_doubt
from lawlermoore._search.columns.dive import Dives
from lawlermoore._search.columns.relaxation import Demands, Relaxation, weakly
from lawlermoore._search.columns.rows import Column
from lawlermoore._search.columns.scores import Coarser, Score
from lawlermoore._search.columns.tree import Tree
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.branching import costs_in_doubt, ends_in_mix
from lawlermoore._specialised.timed.grid import Grid
from lawlermoore._specialised.timed.narrowing import Narrowing
from lawlermoore._specialised.timed.passes import Passes
from lawlermoore._specialised.timed.problem import TimedProblem

Polish = Callable[[int, Assignment], None]  # local search, for so much work from a schedule

_POLISHING_SHARE = 4


class Paths:
    def __init__(
        self,
        run: Run,
        problem: TimedProblem,
        grid: Grid,
        score: Score,
        guide: TimePrices,
        polish: Polish | None,
    ) -> None:
        self._run, self._problem, self._grid, self.exact = run, problem, grid, grid.exact
        self._polish, self._polished_at = polish, run.control.work
        self._score = Coarser(score, grid.lost_bits)
        demands = self._goods(guide.paid[grid.jobs] / 2.0**grid.lost_bits)
        relaxation = Narrowing(run.control, grid.paths(), demands, self._score, weakly(self._adopt))
        self._relaxation, self._dives = relaxation, Dives(relaxation)
        origins = [kind.start for kind in grid.kinds]
        self._passes = Passes(relaxation, origins, grid.directions())
        self._tree = Tree(relaxation, split=weakly(self._split))

    def climb(self, work: int) -> None:
        self._relaxation.climb(work)

    def enumerate_plans(self, work: int) -> None:
        if self._relaxation.climbed:
            self._passes.work_on(work)

    def raise_bound(self, work: int) -> None:
        self._relaxation.raise_bound(work)

    def dive(self, work: int) -> None:
        if self._problem.machines > 1:
            self._dives.resume(work)

    def branch(self, work: int) -> None:
        self._tree.grow(work)
        self._run.stats["nodes"] = self._tree.visits

    @property
    def converged(self) -> bool:
        return self._relaxation.converged

    def _split(self, relaxation: Relaxation) -> list[Rule]:
        """Also polish the schedule that the mix suggests, with a share of the node's work."""
        control, problem, grid = self._run.control, self._problem, self._grid
        ends = ends_in_mix(relaxation, grid)
        pace = grid.kinds[0].pace
        starts = np.full(len(problem), np.inf)
        for row, shares in ends.items():
            mean = fsum(end * amount for end, amount in shares.items()) / fsum(shares.values())
            starts[grid.jobs[row]] = mean - pace * problem.durations[grid.jobs[row]]
        order = np.argsort(starts, kind="stable")
        control.poll(100_000 + 2000 * len(problem))
        schedule = problem.dealt(order[: len(ends)] if problem.late == Late.DROPS else order)
        self._run.offer(schedule)
        if self._polish and not self._run.proven:
            self._polish(min(control.work - self._polished_at, 10**8) // _POLISHING_SHARE, schedule)
        self._polished_at = control.work
        rules = []
        if problem.late == Late.PAYS:
            rules = costs_in_doubt(relaxation, ends, grid)
        return rules or places_in_doubt(relaxation, ordered=False)

    def _goods(self, prices: Floats) -> Demands:
        problem, jobs, weights = self._problem, self._grid.jobs, self._grid.weights
        demand, p = np.ones(len(jobs), np.int64), problem.durations[jobs].astype(float)
        droppable = demand * (problem.late == Late.DROPS)
        if problem.late == Late.FAILS:
            prices = p
        mean = float(prices.cumsum()[-1]) / len(jobs)
        if problem.late == Late.PAYS:
            mean = max(mean, self._score.upper / len(jobs))
            scales = (prices + mean) / 100
        else:
            mean = max(mean, total(weights) / len(jobs) / 4)
            scales = (prices + mean) / 20
        return Demands(demand, droppable, weights * droppable, prices, scales)

    def _adopt(self, columns: list[Column]) -> None:
        machines = [iter(kind.machines.tolist()) for kind in self._grid.kinds]
        jobs = [row for column in columns for row, _ in column.entries]
        seats = [
            seat for kind, entries in columns for seat in [next(machines[kind])] * len(entries)
        ]
        part = np.array([self._grid.jobs[jobs], seats], np.int32)
        with suppress(CrowdedError):
            self._run.offer(self._problem.completed(part))
