"""A program over all subsets of the jobs, for any order on each machine: no code of the library."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from referee.case import BOTTLENECK, COMPLETION, MAKESPAN, TARDY, TARDY_WORK, Case, Value

_MOST_JOBS = 18
_PAIRS_A_STATE = 20  # of a set and its subset; they take about as long


def optimum(shop: Case, objective: str, known: Value, states: int) -> Value | None:
    """Return the optimum, which is at most `known`; None if that takes more than `states`.

    All numbers but the speeds are whole.
    """
    if len(shop.p) > _MOST_JOBS:
        return None
    program = _Program(shop, objective, known, states)
    program.states -= max(shop.machines - 2, 0) * 3 ** len(shop.p) // _PAIRS_A_STATE
    tables = [program.alone(machine) for machine in range(shop.machines)]
    if program.states < 0:
        return None
    best = tables[0]
    for table in tables[1:-1]:
        best = program.together(best, table)
    cost = program.join(best, tables[-1][::-1]).min() if shop.machines > 1 else best[-1]
    assert cost < program.too_dear, "no schedule is as good as the best one known"
    return Fraction(int(cost), program.unit)


class _Program:
    """A table has the least cost of each set of jobs, or `too_dear`."""

    def __init__(self, shop: Case, objective: str, known: Value, states: int) -> None:
        self.shop, self.objective, self.states = shop, objective, states
        self.speeds = [Fraction(str(speed)) for speed in shop.speeds]
        self.ticks = math.lcm(*(speed.numerator for speed in self.speeds))  # in one unit of time
        self.unit = 1 if objective in TARDY else self.ticks
        self.releases = shop.r or [0] * len(shop.p)
        self.too_dear = math.floor(known * self.unit) + 1
        self.join: Any = np.maximum if objective in BOTTLENECK else np.add
        latest = max(shop.starts + self.releases) + sum(shop.p) / min([*self.speeds, Fraction(1)])
        size = self.ticks * (latest + max(map(abs, shop.d))) * (sum(shop.w) + 1)
        self.dtype = object if max(size, abs(self.too_dear)) >= 2**61 else np.int64

    def alone(self, machine: int) -> Any:
        """Try all orders, but for those that another beats in both its end and its cost."""
        shop, count, cap = self.shop, len(self.shop.p), self.shop.caps[machine]
        table = np.full(1 << count, self.too_dear, self.dtype)
        sets, ends = np.zeros(1, np.int64), np.array([self.ticks * shop.starts[machine]])
        table[0] = -(2**62) if self.objective in BOTTLENECK else 0
        costs = table[:1].copy()
        jobs = [job for job in range(count) if shop.permits(job, machine)]
        for _ in jobs[:cap]:
            if self.states < 0 or not len(sets):
                break
            moves = [self._append(job, machine, sets, ends, costs) for job in jobs]
            sets, ends, costs = _unbeaten(*map(np.concatenate, zip(*moves, strict=True)))
            self.states -= len(sets) * (4 if self.dtype is object else 1)
            np.minimum.at(table, sets, costs)
        return table

    def together(self, first: Any, second: Any) -> Any:
        ours = theirs = np.zeros(1, np.int64)
        for bit in (1 << job for job in range(len(self.shop.p))):
            ours, theirs = np.r_[ours, ours | bit, ours], np.r_[theirs, theirs, theirs | bit]
        table = np.full_like(first, self.too_dear)
        np.minimum.at(table, ours | theirs, self.join(first[ours], second[theirs]))
        return table

    def _append(self, job: int, machine: int, sets: Any, ends: Any, costs: Any) -> Any:
        shop, free = self.shop, sets >> job & 1 == 0
        ends = np.maximum(ends[free], self.ticks * self.releases[job])
        ends += int(self.ticks / self.speeds[machine]) * shop.p[job]
        due = 0 if self.objective in (COMPLETION, MAKESPAN) else self.ticks * shop.d[job]
        cost = ends.astype(self.dtype) - due
        if self.objective not in BOTTLENECK:
            weight = shop.p[job] if self.objective == TARDY_WORK else shop.w[job]
            cost = weight * cost.clip(0, 1 if self.objective in TARDY else None)
        costs = self.join(costs[free], cost)
        useful = (costs < self.too_dear).astype(bool)
        return sets[free][useful] | 1 << job, ends[useful], costs[useful]


def _unbeaten(sets: Any, ends: Any, costs: Any) -> tuple[Any, Any, Any]:
    ranks = np.unique(costs, return_inverse=True)[1]
    order = np.lexsort((ranks, ends, sets))
    keys = (ranks - sets * len(ranks))[order]  # a new set begins with a new least key
    kept = order[np.unique(np.minimum.accumulate(keys), return_index=True)[1]]
    return sets[kept], ends[kept], costs[kept]
