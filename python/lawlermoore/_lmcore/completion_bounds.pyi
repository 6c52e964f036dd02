from lawlermoore._lmcore.control import Control
from lawlermoore._types import Ints

class PricedTable:
    def __init__(
        self,
        control: Control,
        durations: Ints,
        weights: Ints,
        machines: int,
        low: Ints,
        high: Ints,
        fraction_bits: int,
        grid_bits: int,
    ) -> None: ...
    @property
    def machines(self) -> int: ...
    @property
    def jobs(self) -> int: ...
    @property
    def cells(self) -> int: ...
    @property
    def fraction_bits(self) -> int: ...
    @property
    def grid_bits(self) -> int: ...
    def fill(self, prices: Ints) -> int: ...
    def narrow(self, slack: int) -> None: ...
