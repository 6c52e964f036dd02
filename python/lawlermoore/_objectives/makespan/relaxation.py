"""Prices on the jobs, as exact as the work at hand allows."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Floats
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.makespan import Pricer
from lawlermoore._objectives.makespan.kinds import Kinds

_MOST_CELLS = 2**23  # in one row of a knapsack table
_MOST_BYTES = 2**29


class Relaxation:
    """Fractional fillings, with the last `shift` bits of every duration and capacity dropped.

    What fits a capacity still fits after that, so a refutation holds for the true durations.
    """

    def __init__(self, control: Control, kinds: Kinds, machines: int, shift: int) -> None:
        self.shift = shift
        self.ready = False  # whether the bound is as high as these prices can bring it
        self._machines = machines
        self._coarse = kinds.rounded_down(shift)
        self._coarse_kind = np.searchsorted(-self._coarse.sizes, -(kinds.sizes >> shift))
        self.pricer = Pricer(control, self._coarse.sizes)

    def raise_bound(self, run: Run, work: int) -> None:
        run.prove(self._climb(run.lower, run.upper - 1, work))
        self.ready = self.pricer.settled

    def prices_at(self, capacity: int, work: int) -> Floats:
        """Return a price for each kind, made to suit this capacity."""
        self._climb(capacity, capacity, work)
        return np.append(self.pricer.prices(), 0.0)[self._coarse_kind]

    def _climb(self, lowest: int, highest: int, work: int) -> int:
        counts, shift = self._coarse.counts, self.shift
        ceiling = (highest >> shift) + 1
        return self.pricer.climb(counts, self._machines, lowest >> shift, ceiling, work) << shift


def affordable_shift(run: Run, kinds: Kinds, work: int) -> int | None:
    """Return the fewest bits to drop for `work` to go some way; None if that blurs too much."""
    longest, gap = int(kinds.sizes[0]), run.upper - run.lower
    for shift in range(0, longest.bit_length(), 2):
        # Rounding takes half a unit from the average job; that must not swallow the gap.
        if shift and len(run.problem) << shift > 2 * gap * run.problem.machines:
            break
        rows, cells = min(len(kinds.sizes), longest >> shift), run.upper >> shift
        size = 4 * (rows + len(kinds.sizes) + 6) * cells + 8 * rows**2  # with the Filler's table
        cheap = 2 * (len(kinds.sizes) + 8) * cells + rows**3 // 8 <= work
        if cheap and cells <= _MOST_CELLS and size <= _MOST_BYTES and run.control.fits(2 * size):
            return shift
    return None
