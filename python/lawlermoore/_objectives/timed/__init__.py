"""Jobs without a priority order: weighted tardiness, and every objective under release dates."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._base.workload import Workload
from lawlermoore._engine.problem import required_due_dates
from lawlermoore._lmcore.base import dot

TARDINESS = "weighted_tardiness"


def weighted_tardiness(workload: Workload, ends: Ints) -> int:
    due_dates = required_due_dates(workload, TARDINESS)
    return dot(workload.weights, np.maximum(ends, due_dates) - due_dates)
