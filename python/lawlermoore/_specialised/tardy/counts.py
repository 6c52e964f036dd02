"""A bound from the number of tardy jobs, for weights that follow the durations closely.

The fractional optimum drops a fractional number of jobs. If every schedule drops more than that,
that is a cut. Its multiplier is taken off each weight, and charged for that many jobs instead; if
every schedule below the cutoff drops fewer, the multiplier is negative.
"""

from __future__ import annotations

import numpy as np

from lawlermoore._lmcore.base import Control, extremes, total
from lawlermoore._specialised.tardy.core import OPEN, Core

_LONGEST_SORT = 500_000  # a longer one would hold up a time limit


def bound_by_counts(control: Control, core: Core, cutoff: int) -> int:
    """Return a bound on the schedules below `cutoff`, for a core with no dropped jobs."""
    is_open = core.fates == OPEN
    weights, durations = core.weights[is_open], core.durations[is_open]

    def dualised(multiplier: int) -> tuple[int, float]:
        """Return the least fractional cost after the multiplier, and how many jobs it drops."""
        pool = core._replace(weights=np.maximum(core.weights - multiplier, 0)).pool(control)
        control.poll(10 * len(core.jobs))
        worthless = weights < multiplier
        kept = np.where(worthless, 0, pool.shares() / durations).sum()
        return pool.bound - total(multiplier - weights[worthless]), len(weights) - kept

    bound, dropped = dualised(0)
    fewest = core._replace(weights=np.ones_like(core.weights)).pool(control).bound
    most = len(weights)
    if most <= _LONGEST_SORT:
        most = int(np.searchsorted(np.sort(weights).cumsum(), cutoff - core.offset))
    largest = min(extremes(weights)[1], (2**62 - total(core.weights)) // len(core.jobs) - 1)
    if fewest > most:
        return cutoff
    if fewest <= dropped <= most:
        return core.offset + bound
    count, low, high = (fewest, 1, largest) if dropped < fewest else (most, -largest, -1)
    while low <= high:  # the bound is concave in the multiplier, with slope count - dropped
        multiplier = (low + high) // 2
        cost, dropped = dualised(multiplier)
        bound = max(bound, cost + multiplier * count)
        low, high = (multiplier + 1, high) if dropped < count else (low, multiplier - 1)
    return core.offset + bound
