cimport cython

from lawlermoore._lmcore.base cimport Control, i64


@cython.final
cdef class RAlgorithm:
    cdef Control control
    cdef i64 size, strides
    cdef double stride
    cdef double[:, ::1] basis  # row k is the k-th axis of the shrunken space
    cdef double[::1] point  # multipliers are its absolute values
    cdef double[::1] slope  # a subgradient at those multipliers, for `step`
    cdef double[::1] direction, seen, change

    cdef int step(self) except -1 nogil
    cdef int turn(self, const double* slope) except -1 nogil
    cdef void combine(self, const double* amounts, double factor) noexcept nogil
