import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import Control

class DuePrices:
    def __init__(
        self,
        control: Control,
        durations: Ints,
        due_dates: Ints,
        machines: int,
        prices: Floats,
        scales: Floats,
        ceilings: Floats | None = ...,
        floors: Ints | None = ...,
        coarseness: int = ...,
        head_work: int = ...,
        head_due: int = ...,
    ) -> None: ...
    @property
    def jobs(self) -> int: ...
    @property
    def machines(self) -> int: ...
    @property
    def cells(self) -> int: ...
    @property
    def prices(self) -> Floats: ...
    @property
    def usage(self) -> Floats: ...
    @property
    def point(self) -> float: ...
    @property
    def shortfall(self) -> float: ...
    def best_jobs(self) -> NDArray[np.bool_]: ...
    def improve(self, steps: int, step: float, decay: float, enough: float = ...) -> float: ...

def count_cells(
    due_dates: Ints, floors: Ints | None = ..., coarseness: int = ..., head_due: int = ...
) -> int: ...
