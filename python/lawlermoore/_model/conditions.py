"""Caps and allowed lists: whether any schedule meets them, and whether a given one does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import MOST_LISTED, counted, listed, shown
from lawlermoore._base.types import Ints
from lawlermoore._problem.data import Fleet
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


def check_seats(fleet: Fleet, labels: Labels) -> None:
    """Refuse a fleet on which no schedule exists."""
    jobs, places = len(fleet.groups), int(fleet.caps.sum())
    if places < jobs:
        names = labels.machine_names
        whose = labels.machines(np.arange(len(names))) if all(names) else "all machines"
        raise InputError(
            f"no schedule exists: max_jobs leaves room for {places:,} of {counted(jobs, 'job')} "
            f"on {whose}; raise it, or add a machine"
        )
    capped = fleet.caps < jobs
    if not capped.any() or fleet.permits.all():
        return
    counts = np.bincount(fleet.groups, minlength=len(fleet.permits))
    if not capped.all():  # jobs that may use a machine without a cap crowd nobody
        counts[fleet.permits.any(axis=1, where=~capped)] = 0
    try:
        seat(counts, fleet.permits, fleet.caps)
    except CrowdedError as error:
        crowd = np.flatnonzero(np.isin(fleet.groups, error.groups))
        machines = np.flatnonzero(fleet.permits[error.groups].any(axis=0))
        raise InputError(
            f"no schedule exists: {labels.jobs(crowd)} may only use {labels.machines(machines)}, "
            f"where max_jobs leaves room for {fleet.caps[machines].sum():,} of "
            f"{counted(len(crowd), 'job')}; raise it, or allow another machine"
        ) from None


def breach(fleet: Fleet, assignment: Ints, labels: Labels) -> str | None:
    """Return how a schedule breaks a condition, as the rest of a sentence about it."""
    barred = np.flatnonzero(~fleet.permits[fleet.groups, assignment])[:1]
    if len(barred):
        allowed = np.flatnonzero(fleet.permits[fleet.groups[barred[0]]])
        return (
            f"puts {labels.jobs(barred)} on {labels.machines(assignment[barred])}, "
            f"but it is only allowed on {labels.machines(allowed)}"
        )
    sizes = np.bincount(assignment, minlength=len(fleet.caps))
    full = np.flatnonzero(sizes > fleet.caps)[:1]
    if len(full):
        return (
            f"puts {counted(int(sizes[full[0]]), 'job')} on {labels.machines(full)}, "
            f"whose max_jobs is {fleet.caps[full[0]]:,}"
        )
    return None
