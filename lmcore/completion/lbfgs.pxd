cimport cython

from lawlermoore._lmcore.base cimport Block, i64

cdef enum:
    MEMORY = 12  # past steps that shape the next one


@cython.final
cdef class Lbfgs:
    cdef Flows flows
    cdef double value
    cdef double imbalance, first_imbalance  # root mean square of the gradient
    cdef double* _gradient
    cdef double* _trial
    cdef double* _trial_gradient
    cdef double* _direction
    cdef double* _pull
    cdef double* _history
    cdef double _curvatures[MEMORY]
    cdef double _step_scale
    cdef i64 _count, _remembered
    cdef Block _vectors

    cdef int minimise(self, double* shifts, double tolerance, i64 iterations) except -1 nogil
    cdef int _improve(self, double* shifts) except -1 nogil
    cdef void _aim(self) noexcept nogil
    cdef void _precondition(self, double* vector) noexcept nogil
    cdef void _remember(self, const double* shifts) noexcept nogil
