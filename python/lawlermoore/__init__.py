"""Schedule jobs on identical parallel machines, to proven optimality."""

from lawlermoore._batch import solve_many
from lawlermoore._errors import (
    BatchError,
    BatchInterrupted,
    InputError,
    InputTypeError,
    SolveInterrupted,
    TableTooLargeError,
)
from lawlermoore._instance import Instance
from lawlermoore._objectives import evaluate
from lawlermoore._plot import plot_gantt
from lawlermoore._read import read
from lawlermoore._rebalance import rebalance
from lawlermoore._result import Progress, Result
from lawlermoore._schedule import Schedule
from lawlermoore._solve import solve
from lawlermoore._version import VERSION

__version__ = VERSION

__all__ = [
    "BatchError",
    "BatchInterrupted",
    "InputError",
    "InputTypeError",
    "Instance",
    "Progress",
    "Result",
    "Schedule",
    "SolveInterrupted",
    "TableTooLargeError",
    "evaluate",
    "plot_gantt",
    "read",
    "rebalance",
    "solve",
    "solve_many",
]
