"""Names for the arrays and strings that pass between modules."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
# The machine of each job, or TARDY. Each machine runs its jobs in the order of the array.
Assignment: TypeAlias = NDArray[np.int32]
TARDY = -1

Status: TypeAlias = Literal["optimal", "feasible"]
StopReason: TypeAlias = Literal[
    "proven", "time_limit", "work_limit", "memory_limit", "gap_limit", "callback", "interrupt"
]
