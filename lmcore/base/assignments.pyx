"""Single passes over an assignment: the machine of each job, with jobs in running order.

They finish in time proportional to the input, so they neither poll nor count memory.
"""

from libc.stdint cimport INT64_MAX

import numpy as np


def list_schedule(
    const i64[::1] durations, i64[::1] loads, const i64[::1] due_dates=None,
    const i64[::1] releases=None,
):
    """Give each job in turn to the least loaded machine, and return the assignment.

    `loads` is updated. With `due_dates`, a job that would be late is marked TARDY instead.
    """
    cdef i64 machines = loads.shape[0], j, node, machine, rival, end
    cdef bint may_skip = due_dates is not None, may_wait = releases is not None, swap
    result = np.empty(durations.shape[0], np.int32)
    cdef i32[::1] assignment = result
    # A tournament: each node holds the lightest machine below it, and machine i is a leaf.
    cdef i32[::1] lightest = np.empty(2 * machines, np.int32)
    with nogil:
        for machine in range(machines):
            lightest[machines + machine] = machine
        for node in range(machines - 1, 0, -1):
            machine, rival = lightest[2 * node], lightest[2 * node + 1]
            lightest[node] = rival if loads[rival] < loads[machine] else machine
        for j in range(durations.shape[0]):
            machine = lightest[1]
            end = durations[j] + (max(loads[machine], releases[j]) if may_wait else loads[machine])
            if may_skip and end > due_dates[j]:
                assignment[j] = TARDY
                continue
            assignment[j], loads[machine] = machine, end
            node = machines + machine
            while node > 1:
                rival = lightest[node ^ 1]
                swap = loads[rival] < loads[machine] + (node & 1)  # ties go left
                machine = rival if swap else machine
                node >>= 1
                lightest[node] = machine
    return result


def end_times(const i64[::1] durations, const i32[::1] assignment, i64[::1] loads):
    """Return when each job ends, or the largest integer if it is TARDY. `loads` is updated."""
    cdef i64 j, machine = 0, count = durations.shape[0]
    if assignment.shape[0] != count:
        raise ValueError(f"an assignment of {assignment.shape[0]} jobs, not {count}")
    result = np.empty(count, np.int64)
    cdef i64[::1] ends = result
    with nogil:
        for j in range(count):
            machine = assignment[j]
            if machine == TARDY:
                ends[j] = INT64_MAX
            elif 0 <= machine < loads.shape[0]:
                loads[machine] += durations[j]
                ends[j] = loads[machine]
            else:
                raise ValueError(f"an assignment to machine {machine} of {loads.shape[0]}")
    return result


def employ_idle_machines(i32[::1] assignment, i64 machines):
    """Move last jobs to empty machines for as long as some machine has two. No job ends later."""
    cdef i64[::1] held = np.zeros(machines, np.int64)
    cdef i64 j, idle = 0
    with nogil:
        for j in range(assignment.shape[0]):
            held[assignment[j]] += 1
        for j in range(assignment.shape[0] - 1, -1, -1):
            while idle < machines and held[idle]:
                idle += 1
            if idle == machines:
                break
            if held[assignment[j]] > 1:
                held[assignment[j]] -= 1
                held[idle] = 1
                assignment[j] = idle


def group_by_machine(const i64[::1] jobs, const i32[::1] assignment, i64 machines):
    """Return the jobs machine by machine, and where each machine's jobs begin and end."""
    sequence_array, offsets_array = np.empty(jobs.shape[0], np.int64), np.zeros(machines + 2, "i8")
    cdef i64[::1] sequence = sequence_array, offsets = offsets_array
    cdef i64 j, machine
    with nogil:
        for j in range(jobs.shape[0]):
            offsets[assignment[j] + 2] += 1
        for machine in range(machines):
            offsets[machine + 2] += offsets[machine + 1]
        for j in range(jobs.shape[0]):
            sequence[offsets[assignment[j] + 1]] = jobs[j]
            offsets[assignment[j] + 1] += 1
    return sequence_array, offsets_array[:machines + 1]
