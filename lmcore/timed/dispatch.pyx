"""Single passes over a schedule. Their time is bounded by the input, so they do not poll."""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport i32, i64, u8

import numpy as np


def ends_in_order(
    const i32[:, ::1] schedule, const i64[::1] durations, const i64[::1] releases,
    const i64[::1] starts, const i64[::1] paces, const i64[::1] deadlines=None,
):
    """Return when each job ends. One that would miss its deadline is skipped, and never ends."""
    cdef i64[::1] times = np.array(starts)
    cdef i64 at, job, machine, end
    cdef bint skips = deadlines is not None
    result = np.full(durations.shape[0], INT64_MAX, np.int64)
    cdef i64[::1] ends = result
    with nogil:
        for at in range(schedule.shape[1]):
            job, machine = schedule[0, at], schedule[1, at]
            end = max(times[machine], releases[job]) + paces[machine] * durations[job]
            if not skips or end <= deadlines[job]:
                ends[job] = times[machine] = end
    return result


def dispatch(const double[::1] times, const i64[::1] releases, const i64[::1] arrivals):
    """Return the order in which one machine runs the jobs, if it takes the first that has arrived.

    `times` are how long they take, and `arrivals` lists them by release date.
    """
    cdef i64 count = times.shape[0], arrived = 0, size = 0, done, at, child, job
    cdef double clock = 0
    result = np.empty(count, np.int64)
    cdef i64[::1] order = result, heap = np.empty(count + 1, np.int64)
    with nogil:
        for done in range(count):
            if size == 0:
                clock = max(clock, <double>releases[arrivals[arrived]])
            while arrived < count and <double>releases[arrivals[arrived]] <= clock:
                size += 1
                job, at = arrivals[arrived], size
                while at > 1 and heap[at // 2] > job:
                    heap[at], at = heap[at // 2], at // 2
                heap[at], arrived = job, arrived + 1
            order[done], job, at = heap[1], heap[size], 1
            size -= 1
            while 2 * at <= size:
                child = 2 * at + (2 * at < size and heap[2 * at + 1] < heap[2 * at])
                if heap[child] > job:
                    break
                heap[at], at = heap[child], child
            heap[at] = job
            clock += times[order[done]]
    return result


def order_from_end(
    const double[::1] times, const double[::1] latest, const i64[::1] relaxed,
    const i64[::1] meek,
):
    """Return an order for one machine, built from its end. `times` are how long the jobs take.

    It takes the first of `relaxed` that may end there, by `latest`; or else the first of `meek`.
    """
    cdef i64 count = times.shape[0], free = 0, late = 0, at, job
    cdef double clock = 0
    result = np.empty(count, np.int64)
    cdef i64[::1] order = result
    cdef u8[::1] placed = np.zeros(count, np.uint8)
    with nogil:
        for job in range(count):
            clock += times[job]
        for at in range(count - 1, -1, -1):
            while placed[relaxed[free]]:
                free += 1
            while placed[meek[late]]:
                late += 1
            job = relaxed[free] if latest[relaxed[free]] >= clock else meek[late]
            order[at], placed[job] = job, True
            clock -= times[job]
    return result
