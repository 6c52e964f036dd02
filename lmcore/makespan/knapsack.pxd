cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64


@cython.final
cdef class Knapsack:
    cdef Control control
    cdef const i64[::1] sizes
    cdef const i64[::1] counts
    cdef i64[::1] profits  # in whole numbers; no filling is worth 2**31
    cdef i64[::1] rows  # where each kind's row starts in `cells`
    cdef Block block
    cdef i32* cells
    cdef i64 kinds
    cdef i64 capacity
    cdef i64 total  # the profit of all jobs

    cdef int fill(self, const double* multipliers, i64 capacity) except -1 nogil
    cdef double scale_for(self, const double* multipliers, i64 capacity) noexcept nogil
    cdef i64 copies(self, i64 kind, i64 room) noexcept nogil
    cdef i64 best_with(self, i64 kind, i64 room, i64* taken) noexcept nogil
    cdef i64 best(self, i64 capacity) except -1 nogil
    cdef i64 next_kind(self, i64 kind, i64 room) noexcept nogil


cdef inline i64 worth(Knapsack knapsack, i64 kind, i64 room) noexcept nogil:
    """The most that `kind` and shorter ones are worth in the room beside a job no shorter."""
    return knapsack.cells[knapsack.rows[kind] + room]
