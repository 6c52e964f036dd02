"""A first schedule on machines that differ. It takes a bounded time, so it does not poll."""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport TARDY, i32, i64, scramble

import numpy as np

cdef enum:
    MOST_LOOKS = 100_000_000  # for all jobs together; beyond that, each sees only some machines


def deal_by_end(
    const i64[::1] durations, const i64[::1] groups, const i64[::1] due_dates,
    const i64[::1] paces, i64[::1] times, i64[::1] places, i32[:, ::1] shares,
    const i64[::1] releases=None,
):
    """Give each job in turn to the machine that ends it first, or else mark it TARDY.

    A machine needs a place, and a share for the job's group; it uses up one of each. The job must
    end by its due date, if there are any. `times` are when the machines are free, and are updated.
    """
    cdef i64 count = durations.shape[0], machines = times.shape[0], j, k, machine, best, end, first
    cdef i64 looks = max(MOST_LOOKS // max(count, 1), 16), release = 0
    cdef bint dated = due_dates is not None, may_wait = releases is not None
    cdef i32* share
    result = np.empty(count, np.int32)
    cdef i32[::1] assignment = result
    with nogil:
        for j in range(count):
            best, first, share = TARDY, INT64_MAX, &shares[groups[j], 0]
            machine = scramble(j) % machines if looks < machines else 0
            if may_wait:
                release = releases[j]
            for k in range(machines):
                end = max(times[machine], release) + paces[machine] * durations[j]
                if end < first and places[machine] > 0 and share[machine] > 0:
                    best, first = machine, end
                if k >= looks and best != TARDY:
                    break
                machine = machine + 1 if machine + 1 < machines else 0
            assignment[j] = TARDY if dated and first > due_dates[j] else best
            if assignment[j] != TARDY:
                times[best] = first
                places[best] -= 1
                share[best] -= 1
    return result
