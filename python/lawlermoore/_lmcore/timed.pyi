from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._base.workload import Fleet
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.prices import WindowedPath

class Late(IntEnum):
    PAYS = 0
    DROPS = 1
    FAILS = 2

class Shop:
    def __init__(
        self, control: Control, late: Late, columns: tuple[Ints, Ints, Ints, Ints], fleet: Fleet
    ) -> None: ...

def ends_in_order(
    schedule: Assignment,
    durations: Ints,
    releases: Ints,
    starts: Ints,
    paces: Ints,
    deadlines: Ints | None = ...,
) -> Ints: ...
def dispatch(times: Floats, releases: Ints, arrivals: Ints) -> Ints: ...

class Annealer:
    def __init__(self, shop: Shop, alike: Ints, seed: int) -> None: ...
    @property
    def best(self) -> Assignment: ...
    @property
    def loss(self) -> float: ...
    def start(self, schedule: Assignment, fine_rate: float = ..., delay: int = ...) -> None: ...
    def current(self) -> Assignment: ...
    def run(self, work: int, temperature: float, goal: float) -> None: ...

class TimePrices:
    def __init__(
        self,
        shop: Shop,
        pool_of: Ints,
        permits: NDArray[np.bool_],
        width: int,
        rates: Floats,
        scales: Floats,
    ) -> None: ...
    @property
    def bound(self) -> float: ...
    @property
    def rates(self) -> Floats: ...
    @property
    def paid(self) -> Floats: ...
    @property
    def starts(self) -> Floats: ...
    @property
    def kept(self) -> Floats: ...
    def ascend(self, work: int, cutoff: float, precision: float) -> bool: ...
    def settle(self) -> None: ...

class TimedPath(WindowedPath):
    def __init__(
        self,
        control: Control,
        machines: int,
        columns: tuple[Ints, Ints, Ints, Ints, Ints],
        unit: int,
        least_tick: int,
        cap: int | None,
    ) -> None: ...
    def build(self, slack: int, most_arcs: int) -> bool: ...
    def narrow(self, slack: int, for_good: bool = ...) -> None: ...
    def widen(self) -> None: ...

class Enumeration:
    def __init__(
        self, shop: Shop, kinds: Ints, ties: Ints, twins: Ints, most_bytes: int
    ) -> None: ...
    @property
    def finished(self) -> bool: ...
    def use(self, prices: TimePrices) -> None: ...
    def resume(self, work: int, cutoff: int) -> Assignment | None: ...
