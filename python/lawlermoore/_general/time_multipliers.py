"""Converges the multipliers on time, on ever finer cells, and lets them order the jobs."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._general.goal import Goal
from lawlermoore._general.problem import Form
from lawlermoore._lmcore.base import OutOfMemory, extremes, total
from lawlermoore._lmcore.general import TimeMultipliers
from lawlermoore._problem.features import MEMORYLESS
from lawlermoore._search.ordering import stable_order

SCOPE = MEMORYLESS  # a bound: it sees lengths, starts, releases and allowed lists
FIRST_CELLS = 16
MOST_MULTIPLIERS = 512
_MOST_POOLS = 8
_MOST_PERMITS = 10**7  # that are looked at
_MOMENTS = 2**16 - 1  # that sorting tells apart; so few are quick
_PRECISION = 0.02
_DOUBT = 0.2  # of the multipliers that a schedule suggests


class TimeBound:
    """Where lateness fails, a job may still be dropped for its weight, so any bound refutes."""

    def __init__(self, goal: Goal) -> None:
        self._goal, (run, problem, *_, due_dates, self._score) = goal, goal
        self._run, self._problem, weights = run, problem, goal.weights
        self._pool_of = _pools(goal)
        pools = int(self._pool_of.max()) + 1
        self._jobs = run.control.array(3 * len(problem), np.int64).reshape(-1, 3)
        self._jobs[:, 0], self._jobs[:, 1], self._jobs[:, 2] = problem.releases, due_dates, weights
        self._lengths = run.control.array(pools * len(problem), np.int64).reshape(-1, pools)
        for pool in range(pools):
            self._lengths[:, pool] = self._lengths_in(pool)
        ends = problem.timeline(run.assignment).ends
        span = extremes(ends[ends <= due_dates] if goal.form is Form.DROPS else ends)[1]
        if goal.form is not Form.PAYS:
            span = min(extremes(due_dates)[1], 2 * span + 1)
        self._width = -(-max(span, 1) // FIRST_CELLS)
        rates = np.empty((pools, FIRST_CELLS))
        if goal.form is Form.PAYS:
            rate = total(weights) / problem.machines / 4
            rates[:] = self._waiting_weights(ends, due_dates) / problem.machines
            scales = _DOUBT * (rates + rates[0, 0] / 2)
        else:
            rate = total(weights) / max(total(problem.reach.shortest), 1) / 2
            rates[:] = rate
            scales = rates / 2
        self._least_scale = rate * 1e-4 + 1e-9
        self._latest = self._pose(rates, scales + self._least_scale)
        self.settled: TimeMultipliers | None = None  # the finest that have converged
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
            self.finished = self._width == 1 or 2 * prices.rates.size > MOST_MULTIPLIERS

    def _lengths_in(self, pool: int) -> Ints:
        """Return each job's least length on the machines of a pool, or -1 if it may use none."""
        problem, members = self._problem, self._pool_of == pool
        times, allowed = problem.core.times, problem.core.allowed
        self._run.control.poll(100_000 + 30 * len(problem))
        if times is None:
            lengths = problem.durations * problem.paces[members].min()
        else:
            lengths = times.table[np.unique(times.row_of[members])].min(axis=0)
        if allowed is not None and allowed.permits.size <= _MOST_PERMITS:
            lengths[~np.take(allowed.permits.any(1, where=members), allowed.groups)] = -1
        return np.asarray(lengths)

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

    def _pose(self, rates: Floats, scales: Floats) -> TimeMultipliers:
        self._run.control.poll(50_000)
        jobs = self._jobs, self._lengths, self._goal.form is Form.PAYS
        machines = self._problem.starts, self._pool_of
        return TimeMultipliers(self._run.control, *jobs, *machines, self._width, rates, scales)

    def schedules(self, noise: Floats | float = 0) -> Iterator[Assignment]:
        """Run the jobs in about the order in which they have lately bought their time."""
        control, problem, prices = self._run.control, self._problem, self._latest
        control.poll(50_000 + 30 * len(problem))
        starts = (prices.starts + noise).clip(0)
        order = stable_order((starts * (_MOMENTS / (starts.max() + 1))).astype(np.int64))
        if self._goal.form is Form.DROPS:
            order = order[prices.kept[order] > 0.5]
        yield problem.dispatcher.by_priority(control, order, on_time=problem.drops)
        if self._goal.form is Form.PAYS and problem.core.release_dates is None:
            control.poll(50_000 + 100 * len(problem))
            yield problem.dispatcher.from_the_end(control, order, problem.due_dates)


def _pools(goal: Goal) -> Ints:
    """Return the pool of each machine: by its kind if kinds are few, and else by its speed."""
    problem, times = goal.problem, goal.problem.core.times
    if 1 < len(goal.kinds) <= _MOST_POOLS and problem.features & {"allowed", "times"}:
        pools = np.zeros(problem.machines, np.int64)
        for pool, kind in enumerate(goal.kinds):
            pools[kind.machines] = pool
        return pools
    slowness = problem.paces if times is None else times.table.sum(axis=1)[times.row_of]
    levels, ranks = np.unique(slowness, return_inverse=True)
    return np.asarray(ranks * min(_MOST_POOLS, len(levels)) // len(levels), np.int64)
