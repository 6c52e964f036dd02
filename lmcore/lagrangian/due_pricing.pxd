cimport cython

from lawlermoore._lmcore.base cimport Block, i32, i64

# The most that one machine can collect from the jobs before some job, by its free time.
cdef struct PriceRow:
    i32* cells  # cells[0] is for the time `floor`
    i64 floor
    i64 top
    i64 demand  # the multipliers of those jobs, added up
    int coarseness


@cython.final
cdef class DuePricing(Pricing):
    cdef readonly i64 jobs
    cdef readonly i64 cells
    cdef readonly double point  # what one unit of the table is worth: a power of two
    cdef PriceRow* rows  # rows[k] is for the first k jobs
    cdef i64 _head_work
    cdef i64[::1] _lengths
    cdef Block _rows, _cells


cdef inline i64 worth_at(const PriceRow* row, i64 time) noexcept nogil:
    """Look up a free time. One below the floor leads to no schedule, and gets a huge loss."""
    time = min(time >> row.coarseness, row.top) - row.floor
    return row.cells[time] if time >= 0 else -(<i64>1 << 35)
