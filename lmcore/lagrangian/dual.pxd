cimport cython

from lawlermoore._lmcore.base cimport Control, i64


@cython.final
cdef class LagrangianDual:
    cdef Control control
    cdef readonly i64 rows
    cdef readonly object multipliers  # the best so far
    cdef readonly double value  # the bound at those multipliers, to within rounding
    cdef readonly i64 bound  # the same, rounded up exactly
    cdef readonly object demand, droppable, weights, scales
    cdef readonly list pricings
    cdef i64 kinds
    cdef Quote quote
    cdef Columns columns
    cdef void** _pricings
    cdef i64[::1] _demand, _droppable, _weights, _points, _spans, _first_columns
    cdef double[::1] _multipliers, _scales, _trial, _drift, _guess
    cdef i64 _total  # the bound of the last quote, in points
    cdef double _worth  # its multipliers, added up
    cdef object _addresses

    cdef double evaluate(self, double* multipliers, double tolerance, i64 wanted) except? -1 nogil
    cdef void forget(self) noexcept nogil
    cdef i64 _machines(self) noexcept nogil
    cdef double _reach(self, i64 row, double multiplier) noexcept nogil
    cdef i64 _rounded_up(self, i64 points) noexcept nogil
    cdef void _round(self, double* multipliers) noexcept nogil
    cdef void _step(self, double length) noexcept nogil
