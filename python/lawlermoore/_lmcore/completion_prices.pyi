from lawlermoore._lmcore.completion_paths import Paths
from lawlermoore._types import Floats

LARGEST_SHIFT: int

def balance(paths: Paths, tolerance: float, iterations: int) -> tuple[Floats, float, float]: ...
