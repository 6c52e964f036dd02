"""First-fit decreasing. Jobs run from longest to shortest."""

from lawlermoore._lmcore.base cimport Control, i32, i64, poll

import numpy as np


def first_fit(Control control, const i64[::1] durations, i64[::1] loads, i64 capacity):
    """Fill each machine in turn with the longest jobs that fit, and return the assignment.

    `loads` is updated. Jobs that are left over get -1.
    """
    cdef i64 count = durations.shape[0], machine, job, beyond, middle
    result = np.full(count, -1, np.int32)
    cdef i32[::1] assignment = result
    # From any job, these links lead to the next that is still free, which links to itself.
    cdef i32[::1] links = np.arange(count + 1, dtype=np.int32)
    with nogil:
        for machine in range(loads.shape[0]):
            job = 0
            while job < count:
                beyond = count
                while job < beyond:
                    middle = (job + beyond) // 2
                    if loads[machine] + durations[middle] > capacity:
                        job = middle + 1
                    else:
                        beyond = middle
                while links[job] != job:
                    links[job] = links[links[job]]
                    job = links[job]
                if job < count:
                    assignment[job], links[job] = machine, job + 1
                    loads[machine] += durations[job]
                    job += 1
                poll(control, 60)
    return result
