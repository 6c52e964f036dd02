"""Converges the prices of time, on ever finer cells, and lets them order the jobs."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._lmcore.base import OutOfMemory, extremes, total
from lawlermoore._lmcore.timed import Late, Shop, TimePrices
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.scores import Score
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.problem import TimedProblem

FIRST_CELLS = 16
MOST_PRICES = 512
_MOST_POOLS = 8
_MOMENTS = 2**16 - 1  # that sorting tells apart; so few are quick
_PRECISION = 0.02
_DOUBT = 0.2  # of the prices that a schedule suggests


class TimePricing:
    def __init__(
        self,
        run: Run,
        problem: TimedProblem,
        kinds: list[Kind],
        shop: Shop,
        due_dates: Ints,
        score: Score,
    ) -> None:
        self._run, self._problem, self._shop, self._score = run, problem, shop, score
        fleet, p = problem.fleet, problem.durations
        self._pool_of = _pools(problem, kinds)
        pools = int(self._pool_of.max()) + 1
        self._permits = np.ones((len(fleet.permits), pools), bool)
        for pool in range(pools if problem.dealer.restricted else 0):
            self._permits[:, pool] = fleet.permits.any(1, where=self._pool_of == pool)
        run.control.poll(200_000 + 30 * len(problem))
        ends = problem.ends(run.assignment)
        span = extremes(ends[ends != NO_DUE_DATE])[1]
        if problem.late != Late.PAYS:
            span = min(extremes(due_dates)[1], 2 * span + 1)
        self._width = -(-max(span, 1) // FIRST_CELLS)
        rates = np.empty((pools, FIRST_CELLS))
        if problem.late == Late.PAYS:
            rate = total(problem.weights) / problem.machines / 4
            rates[:] = self._waiting_weights(ends, due_dates) / problem.machines
            scales = _DOUBT * (rates + rates[0, 0] / 2)
        else:
            rate = total(problem.weights) / max(total(p), 1) / extremes(fleet.paces)[0] / 2
            rates[:] = rate
            scales = rates / 2
        self._least_scale = rate * 1e-4 + 1e-9
        self._latest = self._pose(rates, scales + self._least_scale)
        self.settled: TimePrices | None = None  # the finest that have converged
        self.finished = False

    @property
    def cells(self) -> int:
        return 0 if self.settled is None else int(self.settled.rates.shape[1])

    def work_on(self, work: int, cells: int) -> None:
        """Go on for so much work, or until so many cells have converged."""
        control, score, stop = self._run.control, self._score, self._run.control.work + work
        while not self.finished and self.cells < cells and score.lower < score.upper:
            if self._latest is self.settled and not self._refine():
                return
            prices = self._latest
            converged = prices.ascend(stop - control.work, score.upper - 0.999, _PRECISION)
            score.prove(math.ceil(max(prices.bound, 0)))
            if converged:
                prices.settle()
            # The prices of a short list's jobs soon give better schedules.
            rough = converged and self.settled is None and self._problem.is_short
            if self._run.heuristics and score.lower < score.upper and not rough:
                for schedule in self.schedules():
                    self._run.offer(schedule)
            if not converged:
                return
            self.settled = prices
            self.finished = self._width == 1 or 2 * prices.rates.size > MOST_PRICES

    def _waiting_weights(self, ends: Ints, due_dates: Ints) -> Floats:
        """Return for each cell the weight of the late jobs that a delay there would hold up."""
        cells = np.minimum(ends // self._width, FIRST_CELLS - 1)
        late = np.bincount(cells, self._problem.weights * (ends > due_dates), FIRST_CELLS)
        return np.asarray(late[::-1].cumsum()[::-1] - late / 2)

    def _refine(self) -> bool:
        """Halve the cells. A price is in doubt mainly by how much its neighbours differ."""
        rates, self._width = self._latest.rates, -(-self._width // 2)
        steps = np.abs(np.diff(rates, prepend=rates[:, :1], append=0))
        mean = float(rates.ravel().cumsum()[-1]) / rates.size
        scales = (steps[:, :-1] + steps[:, 1:]) / 4 + (rates + mean) / 100 + self._least_scale
        try:
            self._latest = self._pose(rates.repeat(2, axis=1), scales.repeat(2, axis=1))
        except OutOfMemory:
            self.finished = True
        return not self.finished

    def _pose(self, rates: Floats, scales: Floats) -> TimePrices:
        self._run.control.poll(50_000)
        return TimePrices(self._shop, self._pool_of, self._permits, self._width, rates, scales)

    def schedules(self, noise: Floats | float = 0) -> Iterator[Assignment]:
        """Run the jobs in about the order in which they have lately bought their time."""
        control, problem, prices = self._run.control, self._problem, self._latest
        control.poll(50_000 + 30 * len(problem))
        starts = (prices.starts + noise).clip(0)
        order = stable_order((starts * (_MOMENTS / (starts.max() + 1))).astype(np.int64))
        if problem.late == Late.DROPS:
            order = order[prices.kept[order] > 0.5]
        for variant in problem.orders_like(order):
            control.poll(50_000 + 100 * len(problem))
            yield problem.dealt(variant)


def _pools(problem: TimedProblem, kinds: list[Kind]) -> Ints:
    """Return the pool of each machine: by its kind if kinds are few, and else by its speed."""
    fleet = problem.fleet
    if problem.dealer.uniform:
        return np.zeros(problem.machines, np.int64)
    if 1 < len(kinds) <= _MOST_POOLS and problem.dealer.restricted:
        pools = np.zeros(problem.machines, np.int64)
        for pool, kind in enumerate(kinds):
            pools[kind.machines] = pool
        return pools
    paces, ranks = np.unique(fleet.paces, return_inverse=True)
    return np.asarray(ranks * min(_MOST_POOLS, len(paces)) // len(paces), np.int64)
