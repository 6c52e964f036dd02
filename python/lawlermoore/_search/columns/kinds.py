"""Machines that are interchangeable, taken together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import ProblemData
from lawlermoore._problem.features import machine_keys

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


def machine_kinds(control: Control, data: ProblemData) -> list[Kind]:
    """Return the kinds of the machines that can take a job; none if there are too many to price."""
    keys, jobs, caps, allowed = machine_keys(data), data.jobs, data.caps, data.allowed
    if not keys:
        return [Kind(np.arange(data.machines))]
    alike: dict[tuple[object, ...], list[int]] = {}
    work = sum([500 + 5 * key.size // data.machines for key in keys])
    marks = [key.tolist() if key.ndim == 1 else map(np.ndarray.tobytes, key.T) for key in keys]
    for machine, mark in enumerate(zip(*marks, strict=True)):
        control.poll(work)
        if caps is None or caps[machine]:
            alike.setdefault(mark, []).append(machine)
        if len(alike) * jobs > _MOST_PAIRS:
            return []
    return [
        Kind(
            np.array([first, *others]),
            0 if data.starts is None else int(data.starts[first]),
            1 if data.paces is None else int(data.paces[first]),
            None if caps is None or caps[first] >= jobs else int(caps[first]),
            None if allowed is None else allowed.permits[allowed.groups, first],
        )
        for first, *others in alike.values()
    ]
