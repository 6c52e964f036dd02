"""One machine, where the pooled problem is the problem itself."""

from __future__ import annotations

import math

import numpy as np

from lawlermoore._lmcore.columns import total
from lawlermoore._lmcore.control import Control
from lawlermoore._lmcore.tardy_bits import fullest
from lawlermoore._lmcore.tardy_frontiers import Frontiers
from lawlermoore._lmcore.tardy_pool import Pool
from lawlermoore._tardy.core import DROPPED, KEPT, OPEN, Core, Fates, Outcome
from lawlermoore._types import TARDY

_FEWEST_BIT_ROWS = 48  # so many jobs have far more sums than there are loads in a band


def probe_one_machine(control: Control, core: Core, cutoff: int, width: int) -> Outcome:
    """Look for the cheapest schedule below `cutoff`, with about `width` points in a row."""
    core, pool = core.reduced(cutoff, control)
    bound = min(core.offset + pool.bound, cutoff)
    if bound == cutoff:
        return Outcome(core, bound)
    if np.array_equal(core.durations, core.weights):
        outcome = _by_bit_sets(control, core, pool, cutoff, width)
        if outcome:
            return outcome
    frontiers = Frontiers(pool, cutoff - core.offset, width, one_optimum=True)
    bound = core.offset + frontiers.bound
    if core.offset + frontiers.best == cutoff:
        return Outcome(core, bound)
    return _outcome(core, bound, frontiers.cheapest(), cutoff)


def _by_bit_sets(
    control: Control, core: Core, pool: Pool, cutoff: int, width: int
) -> Outcome | None:
    """Fill the machine as well as that much work allows, unless the durations are too long."""
    words = 4 * width * max(pool.size, 1000)
    longest, bound = pool.longest, core.offset + pool.bound
    exact_reach = min(2 * longest**2, total(core.durations))
    reach = min(max(32 * words // max(pool.size, 1), 2 * longest), exact_reach)
    rows = words // (reach // 32 + 2)
    if rows < min(pool.size, _FEWEST_BIT_ROWS):
        return None
    if not control.fits(8 * (reach // 32 + 6) * (min(rows, pool.size) + 1)):
        return None
    if rows < pool.size:
        return _outcome(core, bound, fullest(_sample(control, core, pool, rows), reach), cutoff)
    return _outcome(core, math.inf if reach == exact_reach else bound, fullest(pool, reach), cutoff)


def _sample(control: Control, core: Core, pool: Pool, count: int) -> Pool:
    """Return a pool in which about `count` jobs stay open, and the rest follow the fractions."""
    is_open = core.fates == OPEN
    sealed = np.where(pool.shares() == core.durations[is_open], KEPT, DROPPED)
    for alike in (np.flatnonzero(sealed == KEPT), np.flatnonzero(sealed == DROPPED)):
        sealed[alike[:: -(2 * len(alike) // count + 1)]] = OPEN
    fates = core.fates.copy()
    fates[is_open] = sealed
    return core._replace(fates=fates).pool(control)


def _outcome(core: Core, bound: float, fates: Fates, cutoff: int) -> Outcome:
    assignment = np.where(fates == KEPT, np.int32(0), np.int32(TARDY))
    cost = core.cost(assignment)
    return Outcome(core, int(min(bound, cost, cutoff)), assignment if cost < cutoff else None)
