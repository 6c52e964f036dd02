"""Converges the prices of time, on ever finer cells, and lets them order the jobs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._engine.ordering import stable_order
from lawlermoore._engine.pricing.kinds import Kind
from lawlermoore._engine.pricing.scores import Score
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import OutOfMemory, extremes, total
from lawlermoore._lmcore.timed import Late, Shop, TimePrices
from lawlermoore._objectives.timed.problem import TimedProblem

_FIRST_CELLS = 4
MOST_PRICES = 512
_MOST_POOLS = 8
_MOMENTS = 2**16 - 1  # that sorting tells apart; so few are quick
_PRECISION = 0.02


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
        self._permits = np.array(
            [fleet.permits.any(1, where=self._pool_of == pool) for pool in range(pools)]
        ).T.copy()
        run.control.poll(200_000 + 30 * len(problem))
        ends = problem.ends(run.assignment)
        span = extremes(ends[ends != NO_DUE_DATE])[1]
        rate = total(problem.weights) / problem.machines / 4
        if problem.late != Late.PAYS:
            span = min(extremes(due_dates)[1], 2 * span + 1)
            rate = total(problem.weights) / max(total(p), 1) / extremes(fleet.paces)[0] / 2
        cells = 1 << (MOST_PRICES // pools).bit_length() - 1
        width = -(-max(span, 1) // cells)
        self._finest = width
        self._width = width * (cells // _FIRST_CELLS)
        rates = np.full((pools, _FIRST_CELLS), rate + 1e-9)
        self._least_scale = rate * 1e-4 + 1e-9
        self._latest = self._next = self._pose(rates, rates / 2)
        self.settled: TimePrices | None = None  # the finest that have converged
        self.finished = False

    @property
    def cells(self) -> int:
        return 0 if self.settled is None else int(self.settled.rates.shape[1])

    def work_on(self, work: int, cells: int) -> None:
        """Go on for so much work, or until so many cells have converged."""
        control, score, stop = self._run.control, self._score, self._run.control.work + work
        while not self.finished and self.cells < cells and score.lower < score.upper:
            prices = self._latest = self._next
            converged = prices.ascend(stop - control.work, score.upper - 0.999, _PRECISION)
            score.prove(int(np.ceil(max(prices.bound, 0))))
            if converged:
                prices.settle()
            if self._run.heuristics and score.lower < score.upper:
                for schedule in self.schedules():
                    self._run.offer(schedule)
            if not converged:
                return
            self.settled, self.finished = prices, True
            if self._width > self._finest:
                self._width //= 2
                with suppress(OutOfMemory):
                    self._next, self.finished = self._refined(prices.rates), False

    def _refined(self, rates: Floats) -> TimePrices:
        """Halve the cells. A price is in doubt mainly by how much its neighbours differ."""
        steps = np.abs(np.diff(rates, prepend=rates[:, :1], append=0))
        mean = float(rates.ravel().cumsum()[-1]) / rates.size
        scales = (steps[:, :-1] + steps[:, 1:]) / 4 + (rates + mean) / 100 + self._least_scale
        return self._pose(rates.repeat(2, axis=1), scales.repeat(2, axis=1))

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
    if 1 < len(kinds) <= _MOST_POOLS and problem.dealer.restricted:
        pools = np.zeros(problem.machines, np.int64)
        for pool, kind in enumerate(kinds):
            pools[kind.machines] = pool
        return pools
    paces, ranks = np.unique(fleet.paces, return_inverse=True)
    return np.asarray(ranks * min(_MOST_POOLS, len(paces)) // len(paces), np.int64)
