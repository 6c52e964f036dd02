"""What the bounds ask of tables of setups."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._problem.data import FORBIDDEN, SetupTable


def dense(table: SetupTable, families: Ints) -> Ints:
    """Return the times between these families, as a square whose row is the one before."""
    count, before = len(table.entering), families[:, None]
    pairs = before * count + families
    if len(table.times) == count * count:
        return np.asarray(table.times[pairs])
    times = np.maximum(table.leaving[before], table.entering[families]) * (before != families)
    if not len(table.pairs):
        return np.asarray(times)
    at = table.pairs.searchsorted(pairs).clip(None, len(table.pairs) - 1)
    return np.asarray(np.where(table.pairs[at] == pairs, table.times[at], times))


def has_no_shortcut(times: Ints, lengths: Ints) -> bool:
    """Whether no setup is shorter by way of another family, whose jobs take `lengths` at least."""
    for family, length in enumerate(lengths.tolist()):
        there, on = times[:, family, None], times[family]
        detours = np.where((there == FORBIDDEN) | (on == FORBIDDEN), FORBIDDEN, there + length + on)
        if (np.minimum(detours, FORBIDDEN) < times).any():
            return False
    return True
