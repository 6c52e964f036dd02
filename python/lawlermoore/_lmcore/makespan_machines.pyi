from lawlermoore._lmcore.control import Control
from lawlermoore._types import Assignment, Ints

class Machines:
    def __init__(
        self,
        control: Control,
        durations: Ints,
        assignment: Assignment,
        machines: int,
        seed: int = ...,
    ) -> None: ...
    def assignment(self) -> Assignment: ...
    def extremes(self) -> tuple[int, int]: ...
