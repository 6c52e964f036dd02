cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, scramble, u32, u64

# A move out of a state. Most children are dropped, so their loads are built only later.
cdef struct Child:
    double rank  # lower is more promising; a guess, on which no proof depends
    i64 bound  # no schedule through this child costs less
    i64 cost  # of the moves so far; between equal loads the lower cost wins
    i32 parent  # set by the engine
    i32 move  # the position in the parent's loads that takes the job, or TARDY

cdef enum:
    SAMPLE = 256  # children that are ranked exactly, to estimate a cut through more
    POLL_STRIDE = 1 << 16


@cython.final
cdef class Children:
    cdef Control control
    cdef i64 size
    cdef Block taken
    cdef Block _children

    cdef int add(self, const Child* children, i64 count) except -1 nogil
    cdef i64 take(self, i64 count) except -1 nogil
    cdef int drop(self, i64* least_bound) except -1 nogil
    cdef int thin(self, i64 count, i64* least_bound) except -1 nogil


cdef inline u64 lot(const Child& child) noexcept nogil:
    return scramble(<u64>child.parent << 32 | <u32>child.move)


cdef inline bint ranks_before(const Child& a, const Child& b) noexcept nogil:
    # Drawing lots among ties keeps the beam diverse, and makes the order total.
    return a.rank < b.rank or (a.rank == b.rank and lot(a) < lot(b))
