"""Puts into words why no schedule meets the conditions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import MOST_LISTED, counted, listed, shown
from lawlermoore._base.types import Ints
from lawlermoore._problem.data import Lists, ProblemData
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

    def circle(self, jobs: list[int]) -> str:
        """Each of the jobs waits for the next, and the last for the first."""
        first, *others = self._texts(self.job_names, jobs[: 3 * MOST_LISTED])
        if more := len(jobs) - 1 - len(others):
            others.append(f"a chain of {more:,} more")
        return f"job {first} waits for " + ", which waits for ".join([*others, first])

    def _several(self, noun: str, names: Sequence[str | None] | None, positions: Ints) -> str:
        texts = self._texts(names, positions[:MOST_LISTED].tolist())
        return f"{noun}{'s' * (len(positions) > 1)} {listed(texts, len(positions))}"

    def _texts(self, names: Sequence[str | None] | None, positions: list[int]) -> list[str]:
        return [shown(names[k]) if names and names[k] else str(k + self.first) for k in positions]


def circle_in(later: Ints, earlier: Ints, count: int) -> list[int]:
    """Return jobs that each wait for the next, and the last for the first; or none."""
    if (earlier < later).all() or (earlier > later).all():
        return []
    offsets, followers = (part.tolist() for part in Lists.of(earlier, later, count))
    waits = np.bincount(later, minlength=count).tolist()
    ready = [job for job in range(count) if not waits[job]]
    for job in ready:  # it grows
        for follower in followers[offsets[job] : offsets[job + 1]]:
            waits[follower] -= 1
            if not waits[follower]:
                ready.append(follower)
    if len(ready) == count:
        return []
    # Each job that is left waits for another that is, so a walk among them comes round.
    left = np.array(waits)[earlier] > 0
    awaited = dict(zip(later[left].tolist(), earlier[left].tolist(), strict=True))
    steps: dict[int, int] = {}
    job = min(awaited)
    while job not in steps:
        steps[job], job = len(steps), awaited[job]
    return list(steps)[steps[job] :]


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
