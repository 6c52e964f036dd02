cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64, u64

# Where the count of one kind stands in a key.
cdef struct Field:
    i64 word
    u64 unit


@cython.final
cdef class DeadEnds:
    cdef Control control
    cdef Block field_block, key_block, slot_block
    cdef Field* fields
    cdef u64* key  # the number of machines, then the counts of the jobs in hand
    cdef u64* slots  # each is a capacity, then a key
    cdef i64 kinds, words, slot_count, added

    cdef int start(self, const i64* counts) except -1 nogil
    cdef void change(self, i64 kind, i64 amount) noexcept nogil
    cdef bint holds(self, i64 machines, i64 capacity) noexcept nogil
    cdef int add(self, i64 machines, i64 capacity) except -1 nogil
    cdef u64* slot_of(self, const u64* key) noexcept nogil
    cdef int enlarge(self) except -1 nogil
