"""Machines that are interchangeable, taken together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import Fleet

_MOST_PAIRS = 1_000_000  # of a job and a kind of machine


class Kind(NamedTuple):
    """A pricing counts these machines' load in work, not in time."""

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


def machine_kinds(control: Control, fleet: Fleet) -> list[Kind]:
    """Return the kinds of the machines that can take a job; none if there are too many to price."""
    jobs, alike = len(fleet.groups), dict[tuple[int, int, int, bytes], list[int]]()
    for machine in np.flatnonzero(fleet.caps).tolist():
        control.poll(2000 + 2 * len(fleet.permits))
        start, pace, cap = (int(column[machine]) for column in fleet[:3])
        key = start, pace, cap, fleet.permits[:, machine].tobytes()
        alike.setdefault(key, []).append(machine)
        if len(alike) * jobs > _MOST_PAIRS:
            return []
    return [
        Kind(
            np.array(machines),
            start,
            pace,
            cap if cap < jobs else None,
            fleet.permits[fleet.groups, machines[0]],
        )
        for (start, pace, cap, _), machines in alike.items()
    ]
