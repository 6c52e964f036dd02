"""A start for annealing, built from the last due date back."""

from libcpp.algorithm cimport pop_heap, push_heap

from lawlermoore._lmcore.base cimport TARDY, Block, Control, i32, i64, poll

import numpy as np

cdef struct Keyed:
    i64 key, index


cdef inline bint lesser(const Keyed& a, const Keyed& b) noexcept nogil:
    return a.key < b.key or (a.key == b.key and a.index < b.index)


def fill_backwards(
    Control control, const i64[::1] durations, const i64[::1] due_dates, const i64[::1] keys,
    const i64[::1] free_times,
):
    """The machine that is free the latest takes the job of greatest key that may end so late.

    A job stays TARDY if its key is 0, or if no time is left for it.
    """
    cdef i64 count = durations.shape[0], machines = free_times.shape[0]
    cdef i64 waiting = 0, j = count - 1, k
    result = np.full(count, TARDY, np.int32)
    cdef i32[::1] assignment = result
    cdef Block block = Block(control)
    cdef Keyed* free = <Keyed*>block.reserve(machines + count, sizeof(Keyed))
    cdef Keyed* jobs = free + machines
    cdef Keyed* freest = free + machines - 1
    with nogil:
        for k in range(machines):
            free[k] = Keyed(free_times[k], k)
            push_heap(free, free + k + 1, lesser)
            poll(control, 20)
        while j >= 0 or waiting:
            pop_heap(free, jobs, lesser)
            while j >= 0 and (not waiting or due_dates[j] >= freest.key):
                if keys[j]:
                    freest.key = min(freest.key, due_dates[j])
                    jobs[waiting] = Keyed(keys[j], j)
                    waiting += 1
                    push_heap(jobs, jobs + waiting, lesser)
                j -= 1
                poll(control, 30)
            if waiting:
                pop_heap(jobs, jobs + waiting, lesser)
                waiting -= 1
                k = jobs[waiting].index
                if durations[k] <= freest.key:
                    assignment[k] = freest.index
                    freest.key = min(freest.key, due_dates[k]) - durations[k]
            push_heap(free, jobs, lesser)
            poll(control, 100)
    return result
