"""The loads that one machine can have after each of the first jobs.

When durations are large, few times are sums of them. Free time above the nearest sum is lost,
so these lists meet the backward search in the middle.
"""

from lawlermoore._lmcore.base cimport Block, Control, i64
from lawlermoore._lmcore.makespan cimport BEYOND, merge_shifted

import numpy as np


cdef class Loads:
    """Sorted lists for as many of the jobs as `entries` allows.

    A load counts if it meets the deadlines, and after k jobs is at least floors[k].
    """

    def __init__(
        self, Control control not None, const i64[::1] durations, const i64[::1] deadlines,
        const i64[::1] floors, i64 machines, i64 entries,
    ):
        cdef i64 job, end = 2, size
        self._cells, self._starts = Block(control), np.empty(durations.shape[0] + 2, np.int64)
        cdef i64* cells = <i64*>self._cells.reserve(2, sizeof(i64))
        cells[0], cells[1] = 0, BEYOND
        self._starts[0], self._starts[1] = 0, end
        with nogil:
            for job in range(durations.shape[0]):
                size = end - self._starts[job]
                if end + 2 * size > entries or deadlines[job] >= BEYOND // machines:
                    break  # the second, so that the loads of all machines can be added up
                cells = <i64*>self._cells.grow(end + 2 * size, sizeof(i64))
                end += 1 + merge_shifted(
                    control, cells + self._starts[job], durations[job],
                    floors[job + 1], deadlines[job], cells + end,
                )
                self.jobs, self._starts[job + 2] = job + 1, end
