"""A first schedule on machines that differ. It takes a bounded time, so it does not poll."""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport TARDY, i32, i64, scramble

import numpy as np

cdef enum:
    MOST_LOOKS = 100_000_000  # for all jobs together; beyond that, each sees only some machines
    SPARSE = 8  # a group with one machine in so many, or fewer, has a list of its own


def deal_by_end(
    const i64[::1] durations, const i64[::1] groups, const i64[::1] due_dates,
    const i64[::1] paces, i64[::1] times, i64[::1] places, i32[:, ::1] shares,
    const i64[::1] releases=None,
):
    """Give each job in turn to the machine that ends it first, or else mark it TARDY.

    A machine needs a place, and a share for the job's group; it uses up one of each. The job must
    end by its due date, if there are any. `times` are when the machines are free, and are updated.
    """
    cdef i64 count = durations.shape[0], j, k, at, size, machine, best, end, first
    cdef i64 looks = max(MOST_LOOKS // max(count, 1), 16), release = 0
    cdef bint dated = due_dates is not None, may_wait = releases is not None
    cdef i32* share
    cdef const i32* own
    cdef const i64[:, ::1] spans
    cdef const i32[::1] listed
    spans, listed = list_machines(shares)
    result = np.empty(count, np.int32)
    cdef i32[::1] assignment = result
    with nogil:
        for j in range(count):
            best, first, share = TARDY, INT64_MAX, &shares[groups[j], 0]
            own, size = &listed[spans[groups[j], 0]], spans[groups[j], 1]
            at = scramble(j) % size if looks < size else 0
            if may_wait:
                release = releases[j]
            for k in range(size):
                machine = own[at]
                end = max(times[machine], release) + paces[machine] * durations[j]
                if end < first and places[machine] > 0 and share[machine] > 0:
                    best, first = machine, end
                if k >= looks and best != TARDY:
                    break
                at = at + 1 if at + 1 < size else 0
            assignment[j] = TARDY if dated and first > due_dates[j] else best
            if assignment[j] != TARDY:
                times[best] = first
                places[best] -= 1
                share[best] -= 1
    return result


cdef tuple list_machines(const i32[:, ::1] shares):
    """Return where each group's list begins and its length, and the lists.

    The first is of all machines, and serves each group that has a share of many.
    """
    cdef i64 groups = shares.shape[0], machines = shares.shape[1], few = machines // SPARSE
    cdef i64 stop = machines, group, machine, size
    cdef i64[:, ::1] spans = np.empty((groups, 2), np.int64)
    cdef i32[::1] listed = np.empty(machines + groups * few + 1, np.int32)
    with nogil:
        for machine in range(machines):
            listed[machine] = machine
        for group in range(groups):
            size = 0
            for machine in range(machines):
                listed[stop + size] = machine
                size += shares[group, machine] > 0
                if size > few:
                    break
            if size > few:
                spans[group, 0], spans[group, 1] = 0, machines
            else:
                spans[group, 0], spans[group, 1], stop = stop, size, stop + size
    return spans, listed
