cimport cython

from lawlermoore._lmcore.base cimport Block, i32, i64

# A load before a job, with its two ways on. A missing arc weighs 0, and leads to the next
# layer's first node.
cdef struct Node:
    i32 skip, take
    float skip_weight, take_weight

cdef struct Place:
    i64 load
    i64 regret  # how much the best path through here costs more than the best of all

cdef enum:
    ROOT = 0


@cython.final
cdef class Paths:
    cdef readonly PricingTable table
    cdef readonly i64 jobs, machines, size
    cdef readonly double temperature
    cdef i64* starts  # the nodes before job j are starts[j] up to starts[j + 1]
    cdef Node* nodes
    cdef Place* places
    cdef double* onward  # the weight of all paths from each node to the end, scaled by layer
    cdef double* stiffness  # by job: how firmly the paths hold the load after it in place
    cdef Block _starts, _nodes, _places, _onward, _stiffness

    cdef int _extend(self, i64 job, i64 slack) except -1 nogil
    cdef float _weight(self, i64 extra_cost) noexcept nogil
    cdef int _weigh(self) except -1 nogil
    cdef int _measure_stiffness(self) except -1 nogil


cdef double exponential(double x) noexcept nogil
cpdef double logarithm(double x) noexcept nogil
