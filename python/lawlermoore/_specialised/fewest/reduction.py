"""Full machines that some schedule has, if there is any schedule."""

from __future__ import annotations

from collections import Counter

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._specialised.makespan.kinds import Fixed, Kinds

_MOST_KINDS = 2000
_MOST_BITS = 2**17  # in a row of subset sums
_MOST_WORK = 500_000_000


class Reduction:
    """`spare` is the room that all machines together have left. Full ones do not change it."""

    def __init__(self, control: Control, kinds: Kinds, capacity: int, spare: int) -> None:
        self.left: Ints = kinds.counts
        self.fixed: list[Fixed] = []
        if len(kinds.sizes) > _MOST_KINDS or 3 * int(kinds.sizes[0]) < capacity:
            return
        self._control, self._capacity, self._spare = control, capacity, spare
        self._kind = {size: kind for kind, size in enumerate(kinds.sizes.tolist())}
        self._jobs = dict(zip(self._kind, kinds.counts.tolist(), strict=True))
        self.left = kinds.counts.copy()
        control.poll(500 * len(self._kind))
        for size in self._kind:  # whatever is beside it can swap places with its complement
            self._fix(size, capacity - size)
        stop, count = control.work + _MOST_WORK, -1
        # With more room to spare, a short job can nearly always be left out. That test only saves
        # time: the subset sums check the room themselves.
        while count < len(self.fixed) and spare < kinds.sizes[-1] and capacity < _MOST_BITS:
            count = len(self.fixed)
            for size in list(self._jobs):
                if size in self._jobs and control.work < stop:
                    self._fix_triple(size)

    def _fix_triple(self, size: int) -> None:
        """If a job needs one of two that fill its machine, the rest can swap with the other."""
        room, jobs, pair = self._capacity - size, self._jobs, None
        self._control.poll(1000 + 40 * len(jobs))
        for other in jobs:
            if 2 * other < room:
                break
            if room - other in jobs:
                if pair:
                    return
                pair = other, room - other
        if pair is None:
            return
        sums, within = 1, (2 << room) - 1
        self._control.poll(len(jobs) * (200 + room // 16))
        for other, count in jobs.items():
            if other not in pair:
                for _ in range(min(count - (other == size), room // other)):
                    sums |= sums << other & within
                    self._control.count(room // 16)
                if sums >> max(room - self._spare, 0):
                    return
        if room > self._spare:
            self._fix(size, *pair)

    def _fix(self, *sizes: int) -> None:
        if not all(size in self._jobs for size in sizes):
            return
        times = min(self._jobs[size] // copies for size, copies in Counter(sizes).items())
        if times:
            self.fixed.append(([self._kind[size] for size in sizes], times))
            for size in sizes:
                self.left[self._kind[size]] -= times
                self._jobs[size] -= times
                if not self._jobs[size]:
                    del self._jobs[size]
