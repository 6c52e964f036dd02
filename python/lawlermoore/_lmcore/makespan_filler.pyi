from lawlermoore._lmcore.control import Control
from lawlermoore._types import Floats, Ints

class Filler:
    def __init__(self, control: Control, sizes: Ints, counts: Ints) -> None: ...
    def fits(
        self,
        counts: Ints,
        machines: int,
        capacity: int,
        work: int,
        prices: Floats | None = ...,
        shift: int = ...,
    ) -> bool | None: ...
    def placed(self) -> tuple[Ints, Ints]: ...
