from lawlermoore._lmcore.control import Control
from lawlermoore._types import Ints

def counting_bound(durations: Ints, machines: int) -> tuple[int, int]: ...
def wastes_too_much(
    control: Control, sizes: Ints, counts: Ints, machines: int, capacity: int
) -> bool: ...
