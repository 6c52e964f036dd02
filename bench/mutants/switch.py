"""Python's side of the switch, which lives in the kernels of the scratch copy."""

import ctypes
from importlib.util import find_spec
from pathlib import Path

from mutants.generation import MOST_MUTANTS

_spec = find_spec("lawlermoore")  # not imported, since its code asks for this module
assert _spec and _spec.origin
_kernel = ctypes.PyDLL(str(next(Path(_spec.origin).parent.glob("_lmcore/base.*.so"))))
chosen = (ctypes.c_bool * MOST_MUTANTS).in_dll(_kernel, "lm_chosen")
reached = (ctypes.c_bool * MOST_MUTANTS).in_dll(_kernel, "lm_reached")


def on(number: int) -> bool:
    reached[number] = True
    return bool(chosen[number])
