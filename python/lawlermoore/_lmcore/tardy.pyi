import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.beam import Beam, FreeTimes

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

class Frontiers:
    def __init__(self, pool: Pool, cutoff: int, width: int, one_optimum: bool = ...) -> None: ...
    @property
    def best(self) -> int: ...
    @property
    def escape(self) -> int: ...
    @property
    def bound(self) -> int: ...
    def cheapest(self) -> NDArray[np.int8]: ...
    def settle(self) -> int: ...
    def least_loads(self) -> Ints: ...

def fullest(pool: Pool, reach: int) -> NDArray[np.int8]: ...
def deal_backwards(durations: Ints, due_dates: Ints, shares: Ints, machines: int) -> Assignment: ...
def moore_hodgson(
    durations: Ints, weights: Ints, due_dates: Ints, assignment: Assignment, machines: int
) -> None: ...
def exchange(
    durations: Ints,
    weights: Ints,
    due_dates: Ints,
    assignment: Assignment,
    machines: int,
    visits: int,
) -> None: ...

class TardyRules(FreeTimes):
    def __init__(
        self, durations: Ints, weights: Ints, due_dates: Ints, machines: int, frontiers: Frontiers
    ) -> None: ...
    def dies_out(
        self, beam: Beam, first_step: int, last_step: int, width: int, cutoff: int
    ) -> bool: ...

def best_tolls(
    control: Control,
    durations: Ints,
    weights: Ints,
    due_dates: Ints,
    machines: int,
    dates: Ints,
    guess: Floats,
    scales: Floats,
    steps: int,
) -> tuple[Floats, Floats]: ...
def least_waste(
    control: Control,
    wastes: Ints,
    sets: NDArray[np.uint64],
    weights: Ints,
    rests: Ints,
    anchors: int,
    machines: int,
    cutoff: int,
    upper: int,
    work: int,
) -> tuple[int, list[int]]: ...
