"""First multipliers for the jobs, from a price on each moment of machine time.

A job may start whenever it likes, and its multiplier is the least sum of its cost and that of its
time. This sees that machines start together, and that a long job upsets their balance. It only
guesses.
"""

from libc.math cimport INFINITY

from lawlermoore._lmcore.base cimport Block, Control, i64, poll

import numpy as np

cdef enum:
    MOMENTS_A_JOB = 16
    MOST_MOMENTS = 1 << 18
    MOST_PASSES = 8

cdef double DAMPING = 0.7


cdef inline double between(const double* values, double place) noexcept nogil:
    cdef i64 below = <i64>place
    return values[below] + (place - below) * (values[below + 1] - values[below])


def guess_multipliers(
    Control control, const i64[::1] durations, const i64[::1] weights, i64 machines
):
    """Jobs are in order of falling weight / duration."""
    cdef i64 count = durations.shape[0], j, t, low, high, passes
    cdef double work = 0, longest = 0, length, rest, bound, best = -INFINITY, first = 0, busy
    for j in range(count):
        work, longest = work + durations[j], max(longest, <double>durations[j])
    cdef double horizon = work / machines + longest
    cdef double moment = max(horizon / min(MOMENTS_A_JOB * count, <i64>MOST_MOMENTS), 1.0)
    cdef i64 size = <i64>(horizon / moment) + 4
    cdef Block block = Block(control)
    # The price of each moment, that of all before it, and what the jobs make of them.
    cdef double* rate = <double*>block.reserve(4 * size + count, sizeof(double))
    cdef double* before = rate + size
    cdef double* starts = before + size
    cdef double* shifted = starts + size
    cdef double* tried = shifted + size
    result = np.empty(count)
    cdef double[::1] multipliers = result
    with nogil:
        # If jobs could be spread over all machines, a moment would delay the weight that is left.
        j, rest, busy = count - 1, 0, work / machines
        for t in range(size - 1, -1, -1):
            while j >= 0 and busy - <double>durations[j] / machines >= (t + 0.5) * moment:
                busy, rest, j = busy - <double>durations[j] / machines, rest + weights[j], j - 1
            length = max(busy - (t + 0.5) * moment, 0.0) * machines
            rate[t] = (rest + (length * weights[j] / durations[j] if j >= 0 else 0)) / machines
        poll(control, 5 * (size + count))
        for passes in range(MOST_PASSES):
            before[0] = starts[0] = 0
            for t in range(1, size):
                before[t], starts[t] = before[t - 1] + rate[t - 1] * moment, 0
            bound = -machines * before[size - 1]
            for j in range(count):
                length = durations[j] / moment
                low, high = 0, size - 3 - <i64>length
                while low < high:
                    t = (low + high) // 2
                    if rate[t] - between(rate, t + length) > weights[j]:
                        low = t + 1
                    else:
                        high = t
                tried[j] = weights[j] * (low * moment + durations[j])
                tried[j] += between(before, low + length) - before[low]
                bound += tried[j]
                t = <i64>(low + length)
                starts[low] += 1
                starts[t] -= t + 1 - (low + length)
                starts[t + 1] -= low + length - t
                poll(control, 120)
            if bound <= best:
                break
            for j in range(count):
                multipliers[j] = tried[j]
            first = bound if passes == 0 else first
            if passes > 1 and bound - best < (bound - first) / 16:
                break
            best = bound
            even_out(rate, starts, before, shifted, size, machines)
            poll(control, 20 * size)
    return result


cdef void even_out(
    double* rate, const double* starts, double* places, double* falls, i64 size, i64 machines
) noexcept nogil:
    """Stretch time where more jobs run than there are machines, and shrink it where fewer do."""
    cdef double running = 0, done = 0, total = 0, share
    cdef i64 t, k = size - 2, last = 0
    for t in range(size):
        running += starts[t]
        done += running / machines
        places[t] = t + 1 + DAMPING * (done - t - 1)
        falls[t] = rate[t] - (rate[t + 1] if t + 1 < size else 0)
        last = t if 2 * running >= machines else last
    for t in range(last + 1, size):
        places[t] = places[last] + t - last
    for t in range(size - 1, -1, -1):
        while k > 0 and places[k] > t + 1:
            k -= 1
        share = min(max((t + 1 - places[k]) / (places[k + 1] - places[k] + 1e-9), 0.0), 1.0)
        total += falls[k] + share * (falls[k + 1] - falls[k])
        rate[t] = total
