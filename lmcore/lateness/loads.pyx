"""The loads that one machine can have after each of the first jobs.

When durations are large, few times are sums of them. Free time above the nearest sum is lost,
so these lists meet the backward search in the middle.
"""

from lawlermoore._lmcore.base cimport Block, Control, i64, poll

import numpy as np

cdef i64 BEYOND = 1LL << 62  # more than any load; it ends each list


cdef class Loads:
    """Sorted lists for as many of the jobs as `entries` allows.

    A load counts if it meets the deadlines, and after k jobs is at least floors[k].
    """

    def __init__(
        self, Control control not None, const i64[::1] durations, const i64[::1] deadlines,
        const i64[::1] floors, i64 machines, i64 entries,
    ):
        cdef i64 job, end = 2, size, load, duration
        cdef const i64* without
        cdef const i64* within
        self._cells, self._starts = Block(control), np.empty(durations.shape[0] + 2, np.int64)
        cdef i64* cells = <i64*>self._cells.reserve(2, sizeof(i64))
        cells[0], cells[1] = 0, BEYOND
        self._starts[0], self._starts[1] = 0, end
        with nogil:
            for job in range(durations.shape[0]):
                size, duration = end - self._starts[job], durations[job]
                if end + 2 * size > entries or deadlines[job] >= BEYOND // machines:
                    break  # the second, so that the loads of all machines can be added up
                cells = <i64*>self._cells.grow(end + 2 * size, sizeof(i64))
                without = within = cells + self._starts[job]
                load = without[0]
                while load <= deadlines[job]:
                    cells[end] = load
                    end += load >= floors[job + 1]
                    without += without[0] == load
                    within += within[0] + duration == load
                    load = min(without[0], within[0] + duration)
                    poll(control, 4)
                cells[end] = BEYOND
                end += 1
                self.jobs, self._starts[job + 2] = job + 1, end
