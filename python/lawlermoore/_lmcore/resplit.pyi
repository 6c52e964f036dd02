import numpy as np
from numpy.typing import NDArray

from lawlermoore._lmcore.control import Control
from lawlermoore._types import Ints

class Resplitter:
    effort: int
    def __init__(self, control: Control, effort: int = ...) -> None: ...
    @property
    def exact(self) -> bool: ...
    def split_array(
        self, durations: Ints, low: int, aim: int, high: int, limits: Ints | None = ...
    ) -> NDArray[np.bool_] | None: ...
