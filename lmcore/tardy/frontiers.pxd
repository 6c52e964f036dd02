cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64

cdef struct Point:
    i64 load
    i64 cost

# Points by rising load and falling cost.
cdef struct Row:
    Point* points
    i64 size

# A row from which the following ones can be worked out again.
cdef struct Checkpoint:
    i64 item
    i64 start
    i64 size


@cython.final
cdef class Frontiers:
    cdef Control control
    cdef readonly Pool pool
    cdef readonly i64 best  # the cost of the cheapest set found, or the cutoff
    cdef readonly i64 escape  # the table is exact for all sets that cost less than this
    cdef i64 _cutoff, _width, _reach, _proximity, _first, _last, _checkpoint_count
    cdef Block _points, _starts, _saved, _checkpoints

    cdef int row(self, i64 item, Row* row) except -1 nogil
    cdef int _sweep(self, i64 segment_points) except -1 nogil
    cdef int _save(self, Row row) except -1 nogil
    cdef int _restart(self, const Checkpoint* checkpoint) except -1 nogil
    cdef int _extend(self) except -1 nogil
    cdef i64 _narrow(self, Point* points, i64 size) except -1 nogil


cdef inline i64 count_up_to(const Row* row, i64 load) noexcept nogil:
    """The number of points with at most this load. The last of them is the cheapest."""
    cdef i64 first = 0, size = row.size, half
    if size == 0:
        return 0
    while size > 1:
        half = size >> 1
        first += half if row.points[first + half].load <= load else 0
        size -= half
    return first + (row.points[first].load <= load)
