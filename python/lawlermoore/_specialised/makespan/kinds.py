"""Jobs of equal duration, taken together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Assignment, Ints

Fixed = tuple[list[int], int]  # the kind of each job of a filling, and how many machines get it


class Kinds(NamedTuple):
    """There are counts[i] jobs of sizes[i]. Sizes fall."""

    sizes: Ints
    counts: Ints

    @classmethod
    def of(cls, durations: Ints) -> Kinds:
        edges = np.concatenate([[True], durations[1:] != durations[:-1], [True]]).nonzero()[0]
        return cls(durations[edges[:-1]], edges[1:] - edges[:-1])

    def rounded_down(self, shift: int) -> Kinds:
        """Drop the last bits of each size, and the jobs of which nothing is left."""
        sizes, merged = Kinds.of(self.sizes >> shift)
        counts = np.add.reduceat(self.counts, merged.cumsum() - merged)
        return Kinds(sizes[sizes > 0], counts[sizes > 0])


def assignment_from(kinds: Ints, machines: Ints, fixed: Sequence[Fixed] = ()) -> Assignment:
    """Turn the kind and the machine of each job, in any order, into an assignment.

    The `fixed` fillings hold the other jobs, on further machines.
    """
    parts, first = [(kinds, machines)], int(machines.max(initial=-1)) + 1
    for filling, times in fixed:
        numbers = np.arange(first, first + times, dtype=np.int64).repeat(len(filling))
        parts.append((np.array(filling * times, np.int64), numbers))
        first += times
    kinds, machines = map(np.concatenate, zip(*parts, strict=True))
    return machines[kinds.argsort(kind="stable")].astype(np.int32)
