"""Machines that are interchangeable, taken together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints


class Kind(NamedTuple):
    """A path counts these machines' load in work, not in time."""

    machines: Ints
    start: int = 0
    pace: int = 1
    cap: int | None = None
    permitted: NDArray[np.bool_] | None = None  # for each job; None if all are

    def load_at(self, time: int) -> int:
        return max((time - self.start) // self.pace, 0)

    def deadlines(self, jobs: Ints, due_dates: Ints) -> Ints:
        """Return the load by which each of these jobs is due, or -1 if it cannot be on time."""
        loads = np.maximum((due_dates - self.start) // self.pace, -1)
        return loads if self.permitted is None else np.where(self.permitted[jobs], loads, -1)

    def for_jobs(self, jobs: Ints) -> Kind:
        return self if self.permitted is None else self._replace(permitted=self.permitted[jobs])
