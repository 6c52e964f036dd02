"""Schedule jobs on parallel machines, to proven optimality."""

from lawlermoore._base.errors import InputError, InputTypeError, InputWarning, TableTooLargeError
from lawlermoore._base.version import VERSION
from lawlermoore._io import frames as _frames
from lawlermoore._io.plot import plot_gantt
from lawlermoore._io.read import read
from lawlermoore._model.failures import (
    BatchError,
    BatchInterrupted,
    NoScheduleError,
    SolveInterrupted,
)
from lawlermoore._model.frame_hooks import HOOKS as _HOOKS
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import Machine
from lawlermoore._model.result import Progress, Result
from lawlermoore._model.schedule import Schedule
from lawlermoore._solving.batch import solve_many
from lawlermoore._solving.evaluate import evaluate
from lawlermoore._solving.fewest import fewest_machines
from lawlermoore._solving.rebalance import rebalance
from lawlermoore._solving.solve import solve

__version__ = VERSION

__all__ = [
    "BatchError",
    "BatchInterrupted",
    "InputError",
    "InputTypeError",
    "InputWarning",
    "Instance",
    "Machine",
    "NoScheduleError",
    "Progress",
    "Result",
    "Schedule",
    "SolveInterrupted",
    "TableTooLargeError",
    "evaluate",
    "fewest_machines",
    "plot_gantt",
    "read",
    "rebalance",
    "solve",
    "solve_many",
]

_HOOKS.instance_from, _HOOKS.frame_of = _frames.instance_from, _frames.frame_of
_HOOKS.page_of = _frames.page_of

# Tracebacks and help() then show the names that users import.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__
