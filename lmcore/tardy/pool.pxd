cimport cython
from libc.stdint cimport int8_t

from lawlermoore._lmcore.base cimport Block, Control, i64

# What is known about a job, in every schedule that is still of interest.
ctypedef int8_t Fate
cdef enum:
    DROPPED = -1
    OPEN = 0
    KEPT = 1

# An open job, and the point just before it. One more entry stands for the end.
cdef struct Item:
    i64 job
    i64 duration
    i64 weight
    i64 capacity  # for the open jobs up to and including this one
    i64 guide  # the load of the earlier open jobs in the fractional optimum
    double price  # of a unit of time
    double rest  # with load L here, this job and the later ones cost at least rest + price * L


@cython.final
cdef class Pool:
    cdef Control control
    cdef readonly i64 size  # the number of open jobs
    cdef readonly i64 offset  # the weight of the dropped jobs
    cdef readonly i64 longest
    cdef readonly i64 bound
    cdef bint exact_ratios  # whether doubles tell all ratios of weight to duration apart
    cdef double margin  # more than the rounding error of any bound from `rest` and `price`
    cdef Item* items
    cdef Fate[::1] fates
    cdef Block _items, _heap

    cdef bint _collect(
        self, const i64[::1] durations, const i64[::1] weights, const i64[::1] due_dates,
        i64 machines,
    ) except -1 nogil
    cdef bint _leave_room(
        self, const i64[::1] durations, const i64[::1] due_dates, i64 machines, i64 kept_work
    ) except -1 nogil
    cdef int _solve_fractions(self) except -1 nogil
    cdef int _add_up_bounds(self) except -1 nogil


cdef inline i64 whole_cost(double bound) noexcept nogil:
    """Round a bound up, and keep it between 0 and 2**62, which no schedule costs."""
    cdef double capped = min(max(bound, 0.0), 4611686018427387904.0)
    cdef i64 cost = <i64>capped
    return cost + (cost < capped)
