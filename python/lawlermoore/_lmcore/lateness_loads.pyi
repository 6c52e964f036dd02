from lawlermoore._lmcore.control import Control
from lawlermoore._types import Ints

class Loads:
    def __init__(
        self,
        control: Control,
        durations: Ints,
        deadlines: Ints,
        floors: Ints,
        machines: int,
        entries: int,
    ) -> None: ...
    @property
    def jobs(self) -> int: ...
