from lawlermoore._lmcore.control import Control
from lawlermoore._types import Ints

class Window:
    def __init__(
        self,
        durations: Ints,
        machines: int,
        balanced: bool,
        due_dates: Ints | None = ...,
        band: tuple[int, int, int] | None = ...,
    ) -> None: ...
    @property
    def jobs(self) -> int: ...
    @property
    def machines(self) -> int: ...
    @property
    def outer(self) -> int: ...
    @property
    def tardy(self) -> bool: ...
    @property
    def bits(self) -> int: ...
    def survey(
        self, control: Control
    ) -> tuple[int, float, int, list[tuple[float, float]]]: ...
