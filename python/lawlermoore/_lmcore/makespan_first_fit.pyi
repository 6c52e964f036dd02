from lawlermoore._lmcore.control import Control
from lawlermoore._types import Assignment, Ints

def first_fit(control: Control, durations: Ints, loads: Ints, capacity: int) -> Assignment: ...
