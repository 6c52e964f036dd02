"""Puts into words why no schedule meets the conditions, or why a given one does not."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import MOST_LISTED, counted, listed, shown
from lawlermoore._base.types import Ints
from lawlermoore._problem.data import ProblemData
from lawlermoore._problem.seating import CrowdedError, seat


class Labels(NamedTuple):
    """What a message calls jobs and machines: their names, or else numbers from `first`."""

    job_names: Sequence[str] | None
    machine_names: Sequence[str | None]
    first: int = 0

    def jobs(self, positions: Ints) -> str:
        return self._several("job", self.job_names, positions)

    def machines(self, positions: Ints) -> str:
        return self._several("machine", self.machine_names, positions)

    def _several(self, noun: str, names: Sequence[str | None] | None, positions: Ints) -> str:
        texts = [
            shown(names[k]) if names and names[k] else str(k + self.first)
            for k in positions[:MOST_LISTED].tolist()
        ]
        return f"{noun}{'s' * (len(positions) > 1)} {listed(texts, len(positions))}"


def check_seats(data: ProblemData, labels: Labels) -> None:
    """Refuse caps and allowed lists under which no schedule exists."""
    jobs, caps = data.jobs, data.caps
    if caps is None:
        return
    if (places := int(caps.sum())) < jobs:
        names = labels.machine_names
        whose = labels.machines(np.arange(len(names))) if all(names) else "all machines"
        raise InputError(
            f"no schedule exists: max_jobs leaves room for {places:,} of {counted(jobs, 'job')} "
            f"on {whose}; raise it, or add a machine"
        )
    if data.allowed is None:
        return
    (groups, permits), capped = data.allowed, caps < jobs
    counts = np.bincount(groups, minlength=len(permits))
    if not capped.all():  # jobs that may use a machine without a cap crowd nobody
        counts[permits.any(axis=1, where=~capped)] = 0
    try:
        seat(counts, permits, caps)
    except CrowdedError as error:
        crowd = np.flatnonzero(np.isin(groups, error.groups))
        machines = np.flatnonzero(permits[error.groups].any(axis=0))
        raise InputError(
            f"no schedule exists: {labels.jobs(crowd)} may only use {labels.machines(machines)}, "
            f"where max_jobs leaves room for {caps[machines].sum():,} of "
            f"{counted(len(crowd), 'job')}; raise it, or allow another machine"
        ) from None


def breach(data: ProblemData, fault: tuple[str, int, int], seats: Ints, labels: Labels) -> str:
    """Return the fault of a Timeline as the rest of a sentence. `seats` are the jobs' machines."""
    feature, job, machine = fault
    where = labels.machines(np.array([machine]))
    if feature == "caps":
        assert data.caps is not None
        held = counted(int((seats == machine).sum()), "job")
        return f"puts {held} on {where}, whose max_jobs is {data.caps[machine]:,}"
    assert feature == "allowed" and data.allowed is not None
    allowed = np.flatnonzero(data.allowed.permits[data.allowed.groups[job]])
    return (
        f"puts {labels.jobs(np.array([job]))} on {where}, "
        f"but it is only allowed on {labels.machines(allowed)}"
    )
