"""List scheduling that a limit can stop."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control, list_schedule


def deal(
    control: Control, durations: Ints, loads: Ints, due_dates: Ints | None = None
) -> Assignment:
    """Give each job to the lightest machine, in stretches between which a limit can stop it."""
    assignment, stretch = np.empty(len(durations), np.int32), max(len(loads) // 16, 2**16)
    for start in range(0, len(durations), stretch):
        jobs = durations[start : start + stretch]
        dates = None if due_dates is None else due_dates[start : start + stretch]
        assignment[start : start + stretch] = list_schedule(jobs, loads, dates)
        control.poll(5 * len(loads) + 5 * len(jobs) * len(loads).bit_length())
    return assignment
