from lawlermoore._lmcore.control import Control
from lawlermoore._types import Assignment, Ints

class Repair:
    def __init__(
        self, control: Control, durations: Ints, deadlines: Ints, machines: int
    ) -> None: ...
    def improve(self, assignment: Assignment, budget: int) -> None: ...
