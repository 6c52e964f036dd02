"""Guesses multipliers for the cuts on the work that must be done before a few dates."""

from libc.math cimport INFINITY, fabs

from lawlermoore._lmcore.base cimport Control, i64, poll
from lawlermoore._lmcore.lagrangian cimport RAlgorithm

import numpy as np

# The time between two dates, and what a unit of it costs.
cdef struct Stretch:
    double start, rate
    double before  # the price of all earlier time
    double edges, moments  # of the jobs on time: +1 and +t for a start here, and minus for an end


def cut_multipliers(
    Control control, const i64[::1] durations, const i64[::1] weights, const i64[::1] due_dates,
    i64 machines, const i64[::1] dates, guess, const double[::1] scales, i64 steps,
):
    """Return each date's multiplier, and how often each job has lately been worth its charge."""
    cdef i64 count = durations.shape[0], size = dates.shape[0], step, j, k
    cdef RAlgorithm r_algorithm = RAlgorithm(control, guess, scales)
    cdef const i64[::1] firsts = np.searchsorted(dates, np.subtract(due_dates, durations))
    cdef const i64[::1] lasts = np.searchsorted(dates, due_dates)
    result, kept = np.zeros(size), np.zeros(count)
    cdef double[::1] multipliers = result, shares = kept
    cdef double[:, ::1] table = np.zeros((size + 1, sizeof(Stretch) // sizeof(double)))
    cdef Stretch* stretches = <Stretch*>&table[0, 0]
    cdef Stretch* first
    cdef Stretch* last
    cdef double best = -INFINITY, value, start, end, price, worth, recency, edges, moments
    with nogil:
        for step in range(steps):
            for k in range(size - 1, -1, -1):
                stretches[k].rate = stretches[k + 1].rate + min(fabs(r_algorithm.point[k]), 1e30)
                stretches[k].edges = stretches[k].moments = 0
            for k in range(size):
                first, last = stretches + k, stretches + k + 1
                last.start = dates[k]
                last.before = first.before + first.rate * (last.start - first.start)
            value, recency = -machines * stretches[size].before, 8.0 / (step + 8)
            for j in range(count):
                first, last = stretches + firsts[j], stretches + lasts[j]
                start, end = due_dates[j] - durations[j], due_dates[j]
                price = last.before + last.rate * (end - last.start)
                price -= first.before + first.rate * (start - first.start)
                value, worth = value + min(price, <double>weights[j]), price < weights[j]
                shares[j] += recency * (worth - shares[j])
                first.edges, first.moments = first.edges + worth, first.moments + worth * start
                last.edges, last.moments = last.edges - worth, last.moments - worth * end
            edges = moments = 0
            for k in range(size):
                edges, moments = edges + stretches[k].edges, moments + stretches[k].moments
                r_algorithm.slope[k] = (edges - machines) * dates[k] - moments
                if value > best:
                    multipliers[k] = stretches[k].rate - stretches[k + 1].rate
            best = max(best, value)
            poll(control, 6 * count)
            r_algorithm.step()
    return result, kept
