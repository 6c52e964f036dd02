"""The dearest fillings of a few kinds, by meeting in the middle. Large numbers cost no more."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._specialised.makespan.kinds import Kinds

_SIDES = slice(0, None, 2), slice(1, None, 2)


class Halves:
    """Two lists of part fillings, for the even and the odd kinds. A row counts each kind's jobs."""

    def __init__(self, control: Control, sizes: Ints, capacity: int, lists: list[Ints]) -> None:
        """Each list has the empty row. Rows beyond the capacity are dropped."""
        self._control, self._lists, loads = control, [], []
        for side, rows in zip(_SIDES, lists, strict=True):
            control.poll(60 * len(rows) + 3 * rows.size)
            load = rows @ sizes[side]
            order = load.argsort(kind="stable")[: np.count_nonzero(load <= capacity)]
            self._lists.append(rows[order])
            loads.append(load[order])
        self._last_partner = np.searchsorted(loads[1], capacity - loads[0], "right") - 1

    @classmethod
    def whole(cls, control: Control, kinds: Kinds, capacity: int, most: int) -> Halves | None:
        """List all that fit, unless one side has more than `most`."""
        lists = []
        for side in _SIDES:
            rows, rooms = np.zeros((1, 0), np.int64), np.array([capacity], np.int64)
            for size, count in zip(kinds.sizes[side], kinds.counts[side], strict=True):
                choices = np.minimum(rooms // size, count) + 1
                if (length := int(choices.sum())) > most:
                    return None
                control.poll(20_000 + length * (20 + 3 * rows.shape[1]))
                copies = np.arange(length) - (choices.cumsum() - choices).repeat(choices)
                rows = np.column_stack([rows.repeat(choices, axis=0), copies])
                rooms = rooms.repeat(choices) - copies * size
            lists.append(rows)
        return cls(control, kinds.sizes, capacity, lists)

    @classmethod
    def near(
        cls, control: Control, kinds: Kinds, capacity: int, means: Floats, most: int, seed: int
    ) -> Halves:
        """Draw `most` rows for each side, whose counts scatter around the means."""
        random, lists = np.random.RandomState(seed % 2**32), []
        for side in _SIDES:
            counts = kinds.counts[side]
            rows = np.zeros((most, len(counts)), np.int64)
            for kind, mean in enumerate(means[side]):
                control.poll(20_000 + 25 * most)
                rows[1:, kind] = random.poisson(mean, most - 1).clip(0, counts[kind])
            control.poll(60 * most + 2 * rows.size)
            hashes = rows @ random.randint(1, 2**40, len(counts), np.int64)
            lists.append(rows[np.unique(hashes, return_index=True)[1]])
        return cls(control, kinds.sizes, capacity, lists)

    def dearest(self, multipliers: Ints, count: int) -> Ints:
        """Return up to so many dear fillings. The first is the dearest that the lists can make."""
        left, right = self._lists
        self._control.poll(50_000 + 8 * (len(left) + len(right)) + left.size + right.size)
        worth = right @ multipliers[_SIDES[1]]
        best = np.maximum.accumulate(worth)
        totals = left @ multipliers[_SIDES[0]] + best[self._last_partner]
        cut = max(len(totals) - count, 0)
        chosen = np.flatnonzero(totals >= np.partition(totals, cut)[cut])
        chosen = chosen[np.argsort(-totals[chosen], kind="stable")[:count]]
        fillings = np.empty((len(chosen), len(multipliers)), np.int64)
        fillings[:, _SIDES[0]] = left[chosen]
        fillings[:, _SIDES[1]] = right[np.searchsorted(best, best[self._last_partner[chosen]])]
        return fillings
