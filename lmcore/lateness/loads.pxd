cimport cython
from libcpp.algorithm cimport upper_bound

from lawlermoore._lmcore.base cimport Block, i64

cdef enum:
    NO_LOAD = -1


@cython.final
cdef class Loads:
    cdef readonly i64 jobs  # there is a list for the first k jobs, for k = 0..jobs
    cdef i64[::1] _starts
    cdef Block _cells


cdef inline i64 fullest(Loads loads, i64 jobs, i64 time) noexcept nogil:
    """The largest load of at most `time` that a machine can have after so many jobs, or NO_LOAD."""
    cdef i64* cells = <i64*>loads._cells.data
    cdef i64* first = cells + loads._starts[jobs]
    cdef i64* above = upper_bound(first, cells + loads._starts[jobs + 1] - 1, time)
    return (above - 1)[0] if above > first else NO_LOAD
