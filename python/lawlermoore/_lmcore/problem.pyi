from typing import Any

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints

TERMS: tuple[str, ...]

def fields_in_use(record: tuple[Any, ...], names: tuple[str, ...]) -> frozenset[str]: ...

class Evaluator:
    source: Any
    def __init__(self, source: Any, machines: int = 0) -> None: ...

class Timeline:
    ends: Ints
    order: Ints | None
    breaches: int
    overrun: int
    fault: tuple[str, int, int] | None
    def __init__(
        self,
        evaluator: Evaluator,
        jobs: NDArray[np.int32],
        machines: NDArray[np.int32],
        part: bool = False,
    ) -> None: ...
    def total(self, name: str) -> int: ...
    def details(self) -> Ints: ...
