cimport cython

from lawlermoore._lmcore.common cimport i32, i64
from lawlermoore._lmcore.completion_paths cimport Paths
from lawlermoore._lmcore.control cimport Block

cdef enum:
    MEMORY = 12  # past steps that shape the next one


@cython.final
cdef class Descent:
    cdef Paths paths
    cdef i64 first, count  # the jobs whose prices move
    cdef const i32* roots  # each machine's node before the first of them
    cdef double value
    cdef double imbalance, first_imbalance  # root mean square of the gradient
    cdef double* onward  # like Paths.onward, at the shifted prices
    cdef i64 work  # since begin
    cdef double* _gradient
    cdef double* _factors  # exp(shifts)
    cdef double* _trial
    cdef double* _trial_gradient
    cdef double* _direction
    cdef double* _scales
    cdef double* _arrivals
    cdef double* _history
    cdef double _curvatures[MEMORY]
    cdef double _step_scale
    cdef bint _polls
    cdef i64 _remembered
    cdef Block _vectors, _weights

    cdef void begin(self, i64 first, i64 count, const i32* roots) noexcept nogil
    cdef int minimise(self, double* shifts, double tolerance, i64 iterations) except -1 nogil
    cdef int _improve(self, double* shifts) except -1 nogil
    cdef double _evaluate(self, const double* shifts, double* gradient) except? -1 nogil
    cdef int _count(self, i64 work) except -1 nogil
    cdef void _aim(self) noexcept nogil
    cdef void _precondition(self, double* vector) noexcept nogil
    cdef void _remember(self, const double* shifts) noexcept nogil
