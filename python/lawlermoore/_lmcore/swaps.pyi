from lawlermoore._lmcore.control import Control
from lawlermoore._types import Assignment, Ints

class Balancer:
    def __init__(
        self, control: Control, durations: Ints, assignment: Assignment, machines: int
    ) -> None: ...
    def run(self) -> None: ...
