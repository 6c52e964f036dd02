"""A first schedule: deal the jobs out, apply the Moore-Hodgson rule, and exchange jobs.

These passes finish in time n log n, so they neither poll nor count memory.
"""

from libc.stdint cimport INT64_MAX
from libcpp.algorithm cimport fill, lower_bound, pop_heap, push_heap
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from lawlermoore._lmcore.base cimport TARDY, i32, i64

import numpy as np

cdef struct Held:
    double ratio
    i64 duration
    i64 job


cdef inline bint held_longer(const Held& a, const Held& b) noexcept nogil:
    # With equal weights this is the order of durations, however the ratios were rounded.
    if a.ratio != b.ratio:
        return a.ratio > b.ratio
    return a.duration < b.duration or (a.duration == b.duration and a.job < b.job)


def deal_backwards(
    const i64[::1] durations, const i64[::1] due_dates, const i64[::1] shares, i64 machines
):
    """Give each job, from the last due date back, to the machine with the most free time.

    A job whose share is 0 will probably be dropped: it takes no time, and goes round in turn.
    """
    result = np.empty(durations.shape[0], np.int32)
    cdef i32[::1] assignment = result
    cdef vector[pair[i64, i64]] queue
    cdef pair[i64, i64]* freest
    cdef i64 j, turn = 0
    queue.resize(machines)
    with nogil:
        for j in range(machines):
            queue[j].first, queue[j].second = INT64_MAX, machines - 1 - j
        freest = &queue[machines - 1]
        for j in range(durations.shape[0] - 1, -1, -1):
            if shares[j] == 0:
                assignment[j], turn = turn, turn + 1 if turn + 1 < machines else 0
                continue
            pop_heap(queue.begin(), queue.end())
            assignment[j] = freest.second
            freest.first = min(freest.first, due_dates[j]) - durations[j]
            push_heap(queue.begin(), queue.end())
    return result


def moore_hodgson(
    const i64[::1] durations, const i64[::1] weights, const i64[::1] due_dates,
    i32[::1] assignment, i64 machines,
):
    """Mark jobs TARDY until the rest are on time; optimal for equal weights on one machine.

    While a machine is late, it drops its job of least weight per time. At the end, dropped jobs
    return wherever they still fit.
    """
    cdef i64 count = durations.shape[0], j, machine
    cdef vector[vector[Held]] held = vector[vector[Held]](machines)
    cdef vector[i64] loads = vector[i64](machines)
    cdef vector[Held]* jobs
    with nogil:
        for j in range(count):
            machine = assignment[j]
            jobs = &held[machine]
            jobs.push_back(Held(<double>weights[j] / durations[j], durations[j], j))
            push_heap(jobs.begin(), jobs.end(), held_longer)
            loads[machine] += durations[j]
            while loads[machine] > due_dates[j]:
                pop_heap(jobs.begin(), jobs.end(), held_longer)
                loads[machine] -= jobs.back().duration
                assignment[jobs.back().job] = ~machine
                jobs.pop_back()
        _take_back(durations, due_dates, assignment, machines)


cdef int _take_back(
    const i64[::1] durations, const i64[::1] due_dates, i32[::1] assignment, i64 machines
) except -1 nogil:
    """Put each job marked ~machine on that machine if it fits, and else mark it TARDY."""
    cdef i64 count = durations.shape[0], j, machine
    cdef vector[i64] times, latest_end
    times.resize(machines, INT64_MAX)
    latest_end.resize(count)
    for j in range(count - 1, -1, -1):
        machine = max(assignment[j], ~assignment[j])
        latest_end[j] = min(times[machine], due_dates[j])
        if assignment[j] >= 0:
            times[machine] = latest_end[j] - durations[j]
    fill(times.begin(), times.end(), <i64>0)
    for j in range(count):
        machine = max(assignment[j], ~assignment[j])
        if times[machine] + durations[j] <= latest_end[j]:
            times[machine] += durations[j]
            assignment[j] = machine
        else:
            assignment[j] = TARDY
    return 0


def exchange(
    const i64[::1] durations, const i64[::1] weights, const i64[::1] due_dates,
    i32[::1] assignment, i64 machines, i64 visits,
):
    """Put tardy jobs in the place of lighter ones, looking at about `visits` jobs at most."""
    cdef i64 count = durations.shape[0], turn = 0, quiet_turns = 0, j, k, job, machine
    cdef i64 position, load, excess, leaves
    cdef vector[vector[i64]] held = vector[vector[i64]](machines)
    cdef vector[i64]* jobs
    with nogil:
        for j in range(count):
            if assignment[j] != TARDY:
                held[assignment[j]].push_back(j)
        while visits > 0 and quiet_turns < machines:
            turn, quiet_turns, visits = turn + 1, quiet_turns + 1, visits - count - 1
            for j in range(count):
                if assignment[j] != TARDY or visits <= 0:
                    continue
                machine = (j + turn) % machines
                jobs = &held[machine]
                jobs.insert(lower_bound(jobs.begin(), jobs.end(), j), j)
                assignment[j], visits = machine, visits - 10 - 2 * <i64>jobs.size()
                position = load = excess = 0
                for k in range(<i64>jobs.size()):
                    load += durations[jobs[0][k]]
                    position = position if excess else k
                    excess = max(excess, load - due_dates[jobs[0][k]])
                leaves = TARDY
                if excess:  # a job this long, up to the first late one, makes room
                    leaves = j
                    for k in range(position + 1):
                        job = jobs[0][k]
                        if durations[job] >= excess and weights[job] < weights[leaves]:
                            leaves = job
                    jobs.erase(lower_bound(jobs.begin(), jobs.end(), leaves))
                    assignment[leaves] = TARDY
                quiet_turns = quiet_turns if leaves == j else 0
