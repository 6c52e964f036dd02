"""A program over subsets of the jobs: the quickest way through a dozen of them."""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport TARDY, Block, Control, i32, i64, poll

import numpy as np


def best_split(
    Control control,
    str recurrence,
    const i64[::1] durations,
    const i64[::1] weights,
    const i64[::1] due_dates,
    i64 machines,
):
    """Return an optimum on two or more machines, and its cost. All costs must fit in 63 bits."""
    cdef i64 count = durations.shape[0], subsets = <i64>1 << count, jobs, rest, part, used, j
    cdef i64 least = -INT64_MAX if recurrence == "lateness" else 0, cost
    cdef bint completion = recurrence == "completion", lateness = recurrence == "lateness"
    cdef Block block = Block(control)
    # best[k * subsets + jobs] is the least cost of `jobs` on k + 1 machines.
    cdef i64* work = <i64*>block.reserve(machines * subsets, sizeof(i64))
    cdef i64* best = work + subsets
    result = np.empty(count, np.int32)
    cdef i32[::1] assignment = result
    with nogil:
        work[0], best[0] = 0, -INT64_MAX if lateness else 0
        for j in range(count):
            for rest in range(<i64>1 << j):
                jobs = rest | <i64>1 << j
                work[jobs] = work[rest] + durations[j]
                if completion:
                    best[jobs] = best[rest] + weights[j] * work[jobs]
                elif lateness:
                    best[jobs] = max(best[rest], weights[j] * work[jobs] - due_dates[j])
                elif best[rest] == 0 and work[jobs] <= due_dates[j]:
                    best[jobs] = 0
                else:
                    best[jobs] = cheapest_drop(best, &weights[0], jobs, &part)
            poll(control, <i64>8 << j)

        # Each machine takes the last job left, so the fewer machines, the fewer jobs remain.
        for used in range(1, machines - 1):
            best[used * subsets] = best[0]
            for jobs in range(1, subsets >> (machines - 1 - used)):
                best[used * subsets + jobs] = cheapest_part(
                    best, best + (used - 1) * subsets, jobs, lateness, &part
                )
                poll(control, <i64>1 << (count // 2))

        jobs = subsets - 1
        for used in range(machines - 1, -1, -1):
            part = jobs
            if used and jobs:
                cheapest_part(best, best + (used - 1) * subsets, jobs, lateness, &part)
            jobs, cost = jobs ^ part, best[part]
            least = max(least, cost) if lateness else least + cost
            while not (completion or lateness) and best[part]:
                cheapest_drop(best, &weights[0], part, &j)
                assignment[j], part = TARDY, part ^ <i64>1 << j
            for j in range(count):
                if part >> j & 1:
                    assignment[j] = used
    return result, least


cdef inline i64 cheapest_drop(
    const i64* alone, const i64* weights, i64 jobs, i64* dropped
) noexcept nogil:
    """The least tardy weight of `jobs` on one machine, given that one of them is tardy."""
    cdef i64 least = INT64_MAX, choice = 0, j = 0, cost
    while jobs >> j:
        cost = alone[jobs & ~(<i64>1 << j)] + weights[j] if jobs >> j & 1 else INT64_MAX
        choice = j if cost < least else choice
        least = min(least, cost)
        j += 1
    dropped[0] = choice
    return least


cdef inline i64 cheapest_part(
    const i64* alone, const i64* others, i64 jobs, bint bottleneck, i64* part
) noexcept nogil:
    """The least cost of giving the last of `jobs`, and any others of them, to one machine."""
    cdef i64 last = 1, least = INT64_MAX, choice = 0, cost
    while 2 * last <= jobs:
        last *= 2
    cdef i64 movable = jobs ^ last, rest = movable
    while True:
        if bottleneck:
            cost = max(alone[jobs ^ rest], others[rest])
        else:
            cost = alone[jobs ^ rest] + others[rest]
        choice = rest if cost < least else choice
        least = min(least, cost)
        if rest == 0:
            part[0] = jobs ^ choice
            return least
        rest = (rest - 1) & movable
