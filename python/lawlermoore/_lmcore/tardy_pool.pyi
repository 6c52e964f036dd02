import numpy as np
from numpy.typing import NDArray

from lawlermoore._lmcore.control import Control
from lawlermoore._types import Floats, Ints

class Pool:
    def __init__(
        self,
        control: Control,
        durations: Ints,
        weights: Ints,
        due_dates: Ints,
        machines: int,
        fates: NDArray[np.int8],
    ) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def offset(self) -> int: ...
    @property
    def longest(self) -> int: ...
    @property
    def bound(self) -> int: ...
    def settle(self, cutoff: int) -> int: ...
    def shares(self) -> Ints: ...
    def time_prices(self) -> Floats: ...
