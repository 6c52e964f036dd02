from lawlermoore._lmcore.control import Control
from lawlermoore._types import Assignment, Ints

def best_split(
    control: Control,
    recurrence: str,
    durations: Ints,
    weights: Ints,
    due_dates: Ints,
    machines: int,
) -> Assignment: ...
