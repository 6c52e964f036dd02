"""Multipliers on the jobs, as exact as the work at hand allows."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Floats
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.makespan import FillingLP
from lawlermoore._specialised.makespan.kinds import Kinds

_MOST_CELLS = 2**23  # in one row of a knapsack table
_MOST_BYTES = 2**29


class RoundedLP:
    """Fractional fillings, with the last `shift` bits of every duration and capacity dropped.

    What fits a capacity still fits after that, so a refutation holds for the true durations.
    """

    def __init__(self, control: Control, kinds: Kinds, shift: int) -> None:
        self.shift = shift
        self._coarse = kinds.rounded_down(shift)
        self._coarse_kind = np.searchsorted(-self._coarse.sizes, -(kinds.sizes >> shift))
        self.lp = FillingLP(control, self._coarse.sizes)

    def climb(self, machines: int, lowest: int, highest: int, work: int) -> int:
        """Return a capacity below which all are refuted, having tried these."""
        counts, shift = self._coarse.counts, self.shift
        ceiling = (highest >> shift) + 1
        return self.lp.climb(counts, machines, lowest >> shift, ceiling, work) << shift

    def multipliers_at(self, machines: int, capacity: int, work: int) -> Floats:
        """Return a multiplier for each kind, made to suit this capacity."""
        self.climb(machines, capacity, capacity, work)
        return np.append(self.lp.multipliers(), 0.0)[self._coarse_kind]


def affordable_shift(
    control: Control, kinds: Kinds, capacity: int, blur: int, work: int
) -> int | None:
    """Return the fewest bits to drop for `work` to go some way; None if that blurs too much."""
    longest = int(kinds.sizes[0])
    for shift in range(0, min(longest.bit_length(), max(blur.bit_length(), 1)), 2):
        rows, cells = min(len(kinds.sizes), longest >> shift), capacity >> shift
        size = 4 * (rows + len(kinds.sizes) + 6) * cells + 8 * rows**2  # with the Filler's table
        cheap = 2 * (len(kinds.sizes) + 8) * cells + rows**3 // 8 <= work
        if cheap and cells <= _MOST_CELLS and size <= _MOST_BYTES and control.fits(2 * size):
            return shift
    return None
