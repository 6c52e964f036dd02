cimport cython

from lawlermoore._lmcore.base cimport Block, i32, i64

# A pass through the layers, in either direction.
cdef struct Pass:
    i64 layer, goal
    double total  # of the weights in that layer
    double log_scale  # of all that they were divided by
    char[96] padding  # two workers write to one each


@cython.final
cdef class Flows:
    cdef Paths paths
    cdef i64 first, count  # the jobs whose multipliers move
    cdef const i32* roots  # each machine's node before the first of them
    cdef double* onward  # the weight of all paths on from each node, scaled by layer
    cdef double* inward  # the same for the paths that lead to it
    cdef i64 work  # since begin
    cdef bint polls  # never inside a task
    cdef bint _leads
    cdef const double* _shifts
    cdef double* _gradient
    cdef Pass _forwards, _backwards
    cdef Block _weights

    cdef void begin(self, i64 first, i64 count, const i32* roots) noexcept nogil
    cdef double evaluate(self, const double* shifts, double* gradient) except? -1 nogil
    cdef int spend(self, i64 work) except -1 nogil
    cdef double _from_each_root(self) except? -1 nogil
    cdef int _check(self) except -1 nogil
    cdef double _from_both_ends(self) except? -1 nogil
    cdef int _run_both(self, i64 forward_goal, i64 backward_goal) except -1 nogil
    cdef void _go_forwards(self, i64 nodes) noexcept nogil
    cdef void _go_backwards(self, i64 nodes) noexcept nogil
