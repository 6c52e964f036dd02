"""The Moore-Hodgson rule, carried over to weights and to several machines.

It finishes in time n log n, so it neither polls nor counts memory.
"""

from libc.stdint cimport INT64_MAX
from libcpp.algorithm cimport pop_heap, push_heap
from libcpp.vector cimport vector

from lawlermoore._lmcore.common cimport TARDY, i32, i64

import numpy as np

cdef struct Held:
    double ratio
    i64 duration
    i64 job


cdef struct Machine:
    i64 load
    i64 number


cdef inline bint stays_longer(const Held& a, const Held& b) noexcept nogil:
    # With equal weights this is the order of durations, however the ratios were rounded.
    if a.ratio != b.ratio:
        return a.ratio > b.ratio
    return a.duration < b.duration or (a.duration == b.duration and a.job < b.job)


cdef inline bint is_busier(const Machine& a, const Machine& b) noexcept nogil:
    return a.load > b.load or (a.load == b.load and a.number > b.number)


def moore_hodgson(
    const i64[::1] durations, const i64[::1] weights, const i64[::1] due_dates, i64 machines
):
    """Return an assignment of jobs in order of due date; optimal for equal weights on one machine.

    Each job goes to the least loaded machine. While that machine is late, it drops its job of
    least weight per time. At the end, dropped jobs return wherever they still fit.
    """
    cdef i64 count = durations.shape[0], j, i
    result = np.empty(count, np.int32)
    cdef i32[::1] assignment = result
    cdef vector[vector[Held]] held = vector[vector[Held]](machines)
    cdef vector[Machine] queue = vector[Machine](machines)
    cdef vector[Held]* jobs
    cdef Machine* machine = &queue[machines - 1]
    with nogil:
        for i in range(machines):
            queue[i] = Machine(0, i)
        for j in range(count):
            pop_heap(queue.begin(), queue.end(), is_busier)
            jobs = &held[machine.number]
            jobs.push_back(Held(<double>weights[j] / durations[j], durations[j], j))
            push_heap(jobs.begin(), jobs.end(), stays_longer)
            assignment[j] = machine.number
            machine.load += durations[j]
            while machine.load > due_dates[j]:
                pop_heap(jobs.begin(), jobs.end(), stays_longer)
                machine.load -= jobs.back().duration
                assignment[jobs.back().job] = ~machine.number
                jobs.pop_back()
            push_heap(queue.begin(), queue.end(), is_busier)
        _take_back(durations, due_dates, assignment, machines)
    return result


cdef int _take_back(
    const i64[::1] durations, const i64[::1] due_dates, i32[::1] assignment, i64 machines
) except -1 nogil:
    """Put each job marked ~machine back on that machine if it fits, and else mark it TARDY."""
    cdef i64 count = durations.shape[0], j, machine
    cdef vector[i64] loads, latest_start, latest_end
    loads.resize(machines)
    latest_start.resize(machines, INT64_MAX)
    latest_end.resize(count)
    for j in range(count - 1, -1, -1):
        machine = max(assignment[j], ~assignment[j])
        latest_end[j] = min(latest_start[machine], due_dates[j])
        if assignment[j] >= 0:
            latest_start[machine] = latest_end[j] - durations[j]
    for j in range(count):
        machine = max(assignment[j], ~assignment[j])
        if loads[machine] + durations[j] <= latest_end[j]:
            loads[machine] += durations[j]
            assignment[j] = machine
        else:
            assignment[j] = TARDY
    return 0
