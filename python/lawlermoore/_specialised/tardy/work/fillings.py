"""Lists the sets of jobs that nearly fill one machine by a date, by meeting in the middle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._search.ordering import stable_order
from lawlermoore._specialised.tardy.core import CALL_WORK

Sets = NDArray[np.uint64]


class Candidate(NamedTuple):
    duration: int
    due_date: int
    part: int
    bit: int  # or 0, if every set has this job


class Fillings(NamedTuple):
    """All sets that waste less than `window`."""

    wastes: Ints
    sets: Sets
    window: int


class _Half(NamedTuple):
    """Sets of the first or the last jobs, and by when they end or must start."""

    times: Ints
    parts: Ints
    sets: Sets

    @classmethod
    def empty(cls, time: int) -> _Half:
        return cls(np.array([time], np.int64), np.zeros(1, np.int64), np.zeros(1, np.uint64))

    def extended(self, job: Candidate, times: Ints, room: int) -> _Half:
        """`times` are those with the job."""
        fit = (times >= 0) & (times <= job.due_date) & (self.parts <= room - job.part)
        new = _Half(times[fit], self.parts[fit] + job.part, self.sets[fit] | np.uint64(job.bit))
        return _Half._make(map(np.append, self, new)) if job.bit else new


def fillings(
    control: Control, jobs: list[Candidate], room: int, window: int, most: int
) -> Fillings | None:
    """List the sets whose parts fit in `room`. The jobs are by rising due date.

    The window shrinks until there are at most `most` sets. If that fails, return None.
    """
    front, back, first, stop = _Half.empty(0), _Half.empty(2**62), 0, len(jobs)
    while first < stop:
        control.poll(CALL_WORK + 20 * min(len(front.sets), len(back.sets)))
        if len(front.sets) <= len(back.sets):
            job, first = jobs[first], first + 1
            front = front.extended(job, front.times + job.duration, room)
        else:
            job, stop = jobs[stop - 1], stop - 1
            back = back.extended(job, np.minimum(back.times, job.due_date) - job.duration, room)
        if max(len(front.sets), len(back.sets)) > most:
            return None

    front, back = _by_parts(control, front), _by_parts(control, back)
    ends = back.parts.searchsorted(room - front.parts, "right")
    while True:
        control.poll(CALL_WORK + 25 * len(ends))
        counts = ends - back.parts.searchsorted(room - window - front.parts, "right")
        if counts.sum() <= most:
            break
        window = min(window // 2, window * most // int(counts.sum()))
    control.poll(CALL_WORK + 30 * int(counts.sum()))
    early = np.arange(len(counts)).repeat(counts)
    late = np.arange(len(early)) + (ends - counts.cumsum())[early]
    fit = front.times[early] <= back.times[late]
    early, late = early[fit], late[fit]
    wastes = room - front.parts[early] - back.parts[late]
    return Fillings(wastes, front.sets[early] | back.sets[late], window) if window else None


def _by_parts(control: Control, half: _Half) -> _Half:
    control.poll(CALL_WORK + 60 * len(half.parts))
    order = stable_order(half.parts)
    return _Half(half.times[order], half.parts[order], half.sets[order])
