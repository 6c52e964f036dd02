cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64

# The load vectors of one layer, and how they are laid out.
cdef struct Layer:
    i64 total_low, total_high  # limits on the sum of the loads
    i64 low, high  # on each load
    i64 gap  # on the difference of any two
    i64 rows_per_base  # rows that share their least outer load
    i64 rows  # some of them are empty
    i64 stride  # cells from one row to the next, a multiple of 8

# The inner loads that a row holds. If first > last it is empty.
cdef struct Extent:
    i64 first, last
    i64 pair  # without tardy jobs, the inner load and its partner add up to this


@cython.final
cdef class Window:
    cdef readonly i64 jobs, machines
    cdef readonly i64 outer  # the number of outer loads
    cdef readonly bint tardy
    cdef readonly int bits  # in a parent pointer
    cdef const i64[::1] _totals
    cdef i64[::1] _gaps
    cdef const i64[::1] _due_dates
    cdef i64 _horizon, _band_start, _band_width, _band_floor
    cdef i64 _widest_gap
    cdef Block _binomials

    cdef void _limit_loads(self, i64 jobs, Layer* layer) noexcept nogil
    cdef double describe(self, i64 jobs, Layer* layer) noexcept nogil
    cdef double work(self, double rows, double stride, int cell_size) noexcept nogil
    cdef int prepare(self, Control control) except -1
    cdef void find_row(self, const Layer* layer, i64 row, i64* outer) noexcept nogil


cdef inline i64 binomial(Window window, i64 place, i64 difference) noexcept nogil:
    """The number of rising vectors of `place` values below `difference`."""
    return (<i64*>window._binomials.data)[(place - 1) * (window._widest_gap + 2) + difference]


cdef inline i64 row_of(Window window, const Layer* layer, const i64* outer) noexcept nogil:
    """The position of the row with these outer loads. It must not be empty."""
    cdef i64 row = (outer[0] - layer.low) * layer.rows_per_base if window.outer else 0, place
    for place in range(1, window.outer):
        row += binomial(window, place, outer[place] - outer[0])
    return row


cdef inline void next_row(Window window, const Layer* layer, i64* outer) noexcept nogil:
    """Turn the outer loads of one row into those of the next."""
    cdef i64 place, lower
    for place in range(1, window.outer):
        if outer[place] < (outer[place + 1] if place + 1 < window.outer else outer[0] + layer.gap):
            outer[place] += 1
            for lower in range(1, place):
                outer[lower] = outer[0]
            return
    for place in range(window.outer - 1, -1, -1):
        outer[place] = outer[0] + 1


cdef inline Extent extent_of(Window window, const Layer* layer, const i64* outer) noexcept nogil:
    """The inner loads that go with these outer ones."""
    cdef i64 low = layer.low, high = layer.high, used = 0, place
    cdef Extent extent
    if window.outer:
        if outer[0] < low or outer[window.outer - 1] > min(high, outer[0] + layer.gap):
            return Extent(0, -1, 0)
        low, high = max(low, outer[window.outer - 1] - layer.gap), min(high, outer[0] + layer.gap)
        for place in range(window.outer):
            used += outer[place]
    extent.pair = layer.total_high - used
    if window.tardy:
        extent.first, extent.last = max(low, layer.total_low - used), min(high, extent.pair)
    else:
        extent.first = max(low, extent.pair - high, (extent.pair - layer.gap + 1) >> 1)
        extent.last = extent.pair >> 1
    return extent
