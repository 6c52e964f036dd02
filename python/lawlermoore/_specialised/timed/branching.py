"""Splits on when a job ends. Jobs on time can trade places freely, so only costs tell."""

from __future__ import annotations

from collections import defaultdict
from math import fsum

from lawlermoore._search.columns.branching import Rule, split_time
from lawlermoore._search.columns.relaxation import Relaxation
from lawlermoore._specialised.timed.grid import Grid

Ends = dict[int, dict[int, float]]  # for each row, how much of it ends at each time

_LEAST_MERIT = 1e-3


def ends_in_mix(relaxation: Relaxation, grid: Grid) -> Ends:
    ends: Ends = defaultdict(lambda: defaultdict(float))
    for amount, kind, entries in relaxation.master.solution():
        relaxation.control.poll(3000 + 1500 * len(entries))
        for (row, _), tick in zip(entries, relaxation.pricings[kind].ends(entries), strict=True):
            ends[row][grid.kinds[kind].start + grid.units[kind] * tick] += amount
    return ends


def costs_in_doubt(relaxation: Relaxation, ends: Ends, grid: Grid) -> list[Rule]:
    """Find the job and the moment that best part the mix into a cheap and a dear side."""
    best = _LEAST_MERIT, -1, 0
    for row, shares in ends.items():
        weight, due, times = int(grid.weights[row]), int(grid.due_dates[row]), sorted(shares)
        costs = [shares[time] * weight * max(time - due, 0) for time in times]
        whole, whole_cost, part, part_cost = fsum(shares.values()), fsum(costs), 0.0, 0.0
        for time, later, cost in zip(times, times[1:], costs, strict=False):
            part, part_cost = part + shares[time], part_cost + cost
            moment = (max(time, min(due, later - 1)) + later - 1) // 2
            best = max(best, (part * whole_cost - whole * part_cost, row, moment))
    _, row, moment = best
    if row < 0:
        return []
    ticks = {
        k: max((moment - kind.start) // grid.units[k], -1) for k, kind in enumerate(grid.kinds)
    }
    return split_time(relaxation, row, ticks)
