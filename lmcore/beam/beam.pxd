cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, u32, u64


cdef class Rules:
    cdef readonly i64 machines
    cdef readonly i64 steps
    cdef public i64 rivals
    cdef i64 state_work

    cdef i64 expand(
        self, i64 step, const i64* loads, i64 cost, i64 cutoff, Child* children
    ) noexcept nogil
    cdef i64 apply(self, i64 step, i64* loads, i64 move) noexcept nogil


@cython.final
cdef class Beam:
    cdef Control control
    cdef Rules rules
    cdef readonly i64 step  # the layer in hand is the one before this step
    cdef readonly i64 size  # its number of states
    cdef i64* loads  # state s has loads[s * machines:(s + 1) * machines]
    cdef i64* costs
    cdef public i64 dropped  # the least bound dropped for lack of width; INT64_MAX if none
    cdef readonly i64 widest

    cdef i64 _first_step, _cutoff, _next_size, _batch_start, _batch_size, _slot_mask
    cdef i64 _chunk_states
    cdef Block _root, _loads, _costs, _next_loads, _next_costs, _slots
    cdef Block _children, _counts, _built, _hashes, _trail, _layer_starts
    cdef Children _waiting

    cdef int start(self, i64 step, const i64* loads, i64 cost) except -1 nogil
    cdef int advance(self, i64 width, i64 cutoff) except -1 nogil
    cdef int trace(self, i64 state, i32* assignment) except -1 nogil

    cdef int _gather(self, i64 width) except -1 nogil
    cdef int _admit(self, i64 count) except -1 nogil
    cdef int _size_slots(self, i64 states) except -1 nogil
    cdef void _insert(self, const Child* child, const i64* loads, u64 code) noexcept nogil
    cdef u32* _pointers(self, i64 step) noexcept nogil
