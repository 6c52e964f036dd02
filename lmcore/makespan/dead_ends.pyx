"""A cache of sets of jobs that are known not to fit. Keys are whole, so a hit is a proof."""

from libc.string cimport memcmp, memcpy, memset

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, scramble, u64

cdef enum:
    MOST_BYTES = 1 << 26


cdef class DeadEnds:
    """Follows the jobs in hand through `start` and `change`. No count may pass the first."""

    def __cinit__(self, Control control, const i64[::1] counts):
        cdef i64 kind, bits, used = 32
        self.control, self.kinds, self.words = control, len(counts), 1
        self.field_block, self.key_block = Block(control), Block(control)
        self.slot_block = Block(control)
        self.fields = <Field*>self.field_block.reserve(self.kinds, sizeof(Field))
        for kind in range(self.kinds):
            bits = 1
            while counts[kind] >> bits:
                bits += 1
            if used + bits > 64:
                self.words, used = self.words + 1, 0
            self.fields[kind] = Field(self.words - 1, 1ULL << used)
            used += bits
            poll(control, 5)
        self.key = <u64*>self.key_block.reserve(self.words, sizeof(u64))
        self.slots = <u64*>self.slot_block.reserve(self.words + 1, sizeof(u64))
        self.slot_count = 1
        memset(self.slots, 0, self.slot_block.size)

    cdef int start(self, const i64* counts) except -1 nogil:
        cdef i64 kind
        memset(self.key, 0, self.words * sizeof(u64))
        for kind in range(self.kinds):
            self.change(kind, counts[kind])
        return poll(self.control, 2 * self.kinds)

    cdef void change(self, i64 kind, i64 amount) noexcept nogil:
        self.key[self.fields[kind].word] += amount * self.fields[kind].unit

    cdef bint holds(self, i64 machines, i64 capacity) noexcept nogil:
        """Whether the jobs in hand have failed on so many machines, of this capacity or more."""
        self.key[0] = self.key[0] >> 32 << 32 | machines
        cdef const u64* slot = self.slot_of(self.key)
        return <i64>slot[0] >= capacity and not memcmp(slot + 1, self.key, self.words * sizeof(u64))

    cdef int add(self, i64 machines, i64 capacity) except -1 nogil:
        self.added += 1
        if self.added == self.slot_count:
            self.enlarge()
        self.key[0] = self.key[0] >> 32 << 32 | machines
        cdef u64* slot = self.slot_of(self.key)
        slot[0] = capacity
        memcpy(slot + 1, self.key, self.words * sizeof(u64))
        return poll(self.control, 20 + 3 * self.words)

    cdef u64* slot_of(self, const u64* key) noexcept nogil:
        cdef u64 mixed = 0
        cdef i64 word
        for word in range(self.words):
            mixed = scramble(mixed + key[word])
        return self.slots + (mixed & (self.slot_count - 1)) * (self.words + 1)

    cdef int enlarge(self) except -1 nogil:
        """Double the slots, if memory allows. Each old slot is copied to both of its heirs."""
        cdef i64 size = self.slot_block.size, length = self.words + 1, k
        with gil:
            if 2 * size > MOST_BYTES or not self.control.fits(8 * size):
                return 0
        self.slots = <u64*>self.slot_block.reserve(2 * size, 1)
        for k in range(self.slot_count):
            memcpy(
                self.slots + (self.slot_count + k) * length,
                self.slots + k * length,
                length * sizeof(u64),
            )
            poll(self.control, 3 * length)
        self.slot_count *= 2
        return 0
