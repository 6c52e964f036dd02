"""Priority orders. All are total on everything that tells two jobs apart, names included,
so shuffling the input changes no schedule."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import extremes, sort_by_ratio
from lawlermoore._problem.data import ProblemData

_FEW_JOBS = 1000  # below this, comparing whole keys beats sorting digit by digit


def sorted_jobs(data: ProblemData, *keys: Ints) -> Ints:
    """Return all jobs by rising keys, the first key first, and then by name."""
    by_name = data.name_order
    if by_name is None:
        return stable_order(*keys)
    return by_name[stable_order(*(key[by_name] for key in keys))]


def stable_order(*keys: Ints) -> Ints:
    """Return the positions that sort by rising keys, the first key first."""
    if len(keys[0]) < _FEW_JOBS:
        return np.lexsort(keys[::-1])
    # NumPy sorts 16-bit keys in linear time, and most keys have few such digits.
    digits = [np.zeros(len(keys[0]), np.uint16)]
    spare_bits = 16
    for key in reversed(keys):
        least, greatest = extremes(key)
        bits = (greatest - least).bit_length()
        rest = (key - least).view(np.uint64)  # right even if the subtraction wraps
        if 0 < bits <= spare_bits:
            digits[-1] |= rest.astype(np.uint16) << (16 - spare_bits)
            spare_bits -= bits
        elif bits:
            digits += [(rest >> np.uint64(k)).astype(np.uint16) for k in range(0, bits, 16)]
            spare_bits = -bits % 16
    return np.lexsort(digits)


def jobs_by_ratio(data: ProblemData, weights: Ints, durations: Ints, *ties: Ints) -> Ints:
    """Return all jobs by falling weight / duration, exactly. A duration of 0 counts as 1."""
    shortest, longest = extremes(durations)
    if shortest == 0:
        durations = np.maximum(durations, 1)
    heaviest = extremes(weights)[1]
    # Distinct ratios differ by at least 1 / longest**2, so this scale keeps them apart.
    if heaviest * longest**2 < 2**63 and longest < 2**31:
        return sorted_jobs(data, weights * longest**2 // -durations, *ties)
    jobs = sorted_jobs(data, *ties)
    sort_by_ratio(jobs, weights, durations)
    return jobs
