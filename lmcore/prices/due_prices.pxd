cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64

# The most that one machine can collect from the jobs before some job, by its free time.
cdef struct PriceRow:
    i32* cells  # cells[0] is for the time `floor`
    i64 floor
    i64 top
    i64 demand  # the prices of those jobs, added up
    int coarseness


@cython.final
cdef class DuePrices:
    cdef Control control
    cdef readonly i64 jobs
    cdef readonly i64 machines
    cdef readonly i64 cells
    cdef readonly object prices
    cdef readonly object usage  # how often m best machines took each job, lately on average
    cdef readonly double point  # what one unit of the table is worth: a power of two
    cdef PriceRow* rows  # rows[k] is for the first k jobs
    cdef i64 _head_work, _paths
    cdef i64[::1] _lengths
    cdef double[::1] _prices, _ceilings, _scales, _drift, _usage
    cdef i32[::1] _points
    cdef Block _rows, _cells

    cdef double _fill(self) except? -1 nogil
    cdef inline bint _takes(self, i64 job, i64* time) noexcept nogil
    cdef void _round_prices(self) noexcept nogil
    cdef void _follow_best_path(self, double step) noexcept nogil


cdef inline i64 worth_at(const PriceRow* row, i64 time) noexcept nogil:
    """Look up a free time. One below the floor leads to no schedule, and gets a huge loss."""
    time = min(time >> row.coarseness, row.top) - row.floor
    return row.cells[time] if time >= 0 else -(<i64>1 << 35)
