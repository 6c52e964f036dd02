from lawlermoore._lmcore.beam import Rules
from lawlermoore._lmcore.due_prices import DuePrices
from lawlermoore._types import Ints

class FreeTimes(Rules):
    shift: int
    prices: DuePrices | None
    first_priced: int
    def __init__(self, durations: Ints, due_dates: Ints, machines: int) -> None: ...
    def root(self, step: int = ...) -> Ints: ...
