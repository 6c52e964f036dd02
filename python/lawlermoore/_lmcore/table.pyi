from collections.abc import Sequence

from lawlermoore._lmcore.control import Control
from lawlermoore._lmcore.table_window import Window
from lawlermoore._types import Assignment, Ints

class Table:
    def __init__(
        self,
        control: Control,
        window: Window,
        columns: tuple[Ints, Ints, Ints],
        floor: int | None,
        halves: Sequence[tuple[int, int, int, int]],
        cell_size: int,
        vectors: bool,
    ) -> None: ...
    def fill(self) -> int: ...
    def trace(self) -> Assignment | None: ...
