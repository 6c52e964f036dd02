"""The relaxed problem that the paths solve: whole ticks, and only the times that can be of use.

It lacks the jobs that weigh nothing or take less than a tick, and its times are rounded down. So
each true schedule has one here in which no job ends later.
"""

from __future__ import annotations

import math

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import common_divisor, extremes, total
from lawlermoore._lmcore.timed import Late, TimeIndexedPricing, TimePrices
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.scores import COST_BITS, Score
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.problem import TimedProblem

_MARGIN = 1 + 2.0**-28  # on doubles made of a few sums and products of positive terms
_CELL_WORK = 8  # that must be at hand for each pair of a job and a tick
_MOST_CELLS = 10**8
_LEAST_TICKS = 16  # in a job of mean length, unless nothing is rounded


class Grid:
    """Its columns have an entry for each of its `jobs`. `units` are each kind's time of a tick."""

    def __init__(
        self,
        run: Run,
        problem: TimedProblem,
        kinds: list[Kind],
        due_dates: Ints,
        score: Score,
        guide: TimePrices,
        work: int,
    ) -> None:
        self._control, self._problem, self.kinds = run.control, problem, kinds
        p = problem.durations
        run.control.poll(200_000 + (50_000 + 40 * len(p)) * len(kinds))
        self.lost_bits = max(score.upper.bit_length() - COST_BITS + 1, 0)
        weights = problem.weights >> min(self.lost_bits, 63)
        deadlines = due_dates
        if problem.late == Late.PAYS:
            deadlines = _affordable_ends(problem, score.upper, guide)
        jobs = np.flatnonzero((p > 0) & (weights > 0))
        latest = np.minimum(deadlines, _useful_ends(problem, kinds, jobs))
        horizon = extremes(latest[jobs])[1]
        cells = min(work // _CELL_WORK, _MOST_CELLS, run.control.memory_limit // 64) + 1
        least = max(horizon, 0) * len(jobs) * len(kinds) // cells + 1
        finest = [self._finest_unit(kind, jobs) for kind in kinds]
        self.units = [unit * -(-least // unit) for unit in finest]
        self.exact = self.units == finest
        shortest = max(-(-unit // kind.pace) for unit, kind in zip(self.units, kinds, strict=True))
        if not self.exact:
            jobs = jobs[p[jobs] >= shortest]
            latest = np.minimum(deadlines, _useful_ends(problem, kinds, jobs))
        self.jobs, self._deadlines = jobs, latest[jobs]
        self.weights, self.due_dates = weights[jobs], due_dates[jobs]
        self._steady = len(kinds) == 1 and problem.dealer.uniform and self.exact
        self._steady &= problem.late != Late.DROPS and not np.count_nonzero(problem.releases[jobs])
        # Rounding gives each job half a tick for free, which should be worth less than the gap.
        gift = least * len(jobs) * float(guide.rates.ravel().cumsum()[-1]) / guide.rates.size / 2
        self.pays = gift < (score.upper - score.lower) / 2
        self.pays &= _LEAST_TICKS * shortest * len(p) <= total(p)

    def paths(self) -> list[TimeIndexedPricing]:
        return [self._path(kind, unit) for kind, unit in zip(self.kinds, self.units, strict=True)]

    def directions(self) -> list[bool]:
        """Return whether each way to enumerate the plans goes backwards, the likelier first."""
        if self._problem.dealer.capped:
            return []
        if not self._steady:
            return [False]
        return [True, False] if self._problem.machines <= 2 else [False, True]

    def _finest_unit(self, kind: Kind, jobs: Ints) -> int:
        waits = np.maximum(self._problem.releases[jobs] - kind.start, 0)
        unit = kind.pace * common_divisor(self._problem.durations[jobs])
        return math.gcd(unit, common_divisor(waits)) if waits.any() else unit

    def _path(self, kind: Kind, unit: int) -> TimeIndexedPricing:
        problem, jobs, machines = self._problem, self.jobs, len(kind.machines)
        self._control.poll(100_000 + 50 * len(jobs))
        durations = problem.durations[jobs] * kind.pace // unit
        releases = np.maximum(problem.releases[jobs] - kind.start, 0) // unit
        deadlines = kind._replace(pace=unit).deadlines(jobs, self._deadlines)
        deadlines[deadlines < releases + durations] = -1
        weights = self.weights * (problem.late == Late.PAYS)
        columns = durations, releases, deadlines, weights, self.due_dates - kind.start
        least_tick = 0
        if self._steady:
            # No machine ends before another starts its last job, since that job could move.
            least_tick = -(((machines - 1) * extremes(durations)[1] - total(durations)) // machines)
        return TimeIndexedPricing(self._control, machines, columns, unit, least_tick, kind.cap)


def _affordable_ends(problem: TimedProblem, cutoff: int, guide: TimePrices) -> Ints:
    """A job that ends later costs more than it paid for its best moment, by more than the gap."""
    costs = np.minimum(guide.paid + max(cutoff * _MARGIN - guide.bound, 0), float(cutoff))
    delays = _whole(costs * _MARGIN / np.maximum(problem.weights, 1))
    return np.asarray(problem.due_dates + np.minimum(delays, problem.horizon - problem.due_dates))


def _useful_ends(problem: TimedProblem, kinds: list[Kind], jobs: Ints) -> Ints:
    """Return when each job ends at the latest, in some best schedule of only these jobs.

    Unless places are scarce, a job would otherwise end sooner as the last on another machine. So
    all of its machines are busy from the last release until they would have to start it.
    """
    p, last_release = problem.durations, extremes(problem.releases[jobs])[1]
    if problem.dealer.capped:
        return np.full_like(p, problem.horizon)
    speeds, backlogs, counts = np.zeros((3, len(p)))
    for kind in kinds:
        machines = len(kind.machines) * (1.0 if kind.permitted is None else kind.permitted)
        counts += machines
        speeds += machines / kind.pace
        backlogs += machines * (max(kind.start, last_release) / kind.pace)
    ends = (total(p[jobs]) + (counts - 1) * p + backlogs) / speeds
    return np.minimum(_whole(ends * _MARGIN), problem.horizon)


def _whole(times: Floats) -> Ints:
    return np.minimum(np.maximum(times, 0.0), 2.0**62).astype(np.int64)
