"""Jobs of equal duration, taken together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Assignment, Ints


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


def assignment_from(kinds: Ints, machines: Ints) -> Assignment:
    """Turn the kind and the machine of each job, in any order, into an assignment."""
    return machines[kinds.argsort(kind="stable")].astype(np.int32)
