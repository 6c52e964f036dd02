"""Jobs without a priority order: weighted tardiness, and every objective under release dates."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import dot
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.problem import required_due_dates

TARDINESS = "weighted_tardiness"


def weighted_tardiness(data: ProblemData, ends: Ints) -> int:
    due_dates = required_due_dates(data, TARDINESS)
    return dot(data.weights, np.maximum(ends, due_dates) - due_dates)
