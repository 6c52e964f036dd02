"""Remembers partial schedules in a cache, and so may forget any of them."""

cimport cython
from libc.string cimport memcpy, memset

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, u64

cdef enum:
    WAYS = 4
    FIRST_BUCKETS = 64


@cython.final
cdef class Memo:
    """An entry is `exact` words that must be equal, then `ranked` ones that compare in order, and
    then words that must each be no greater. Its first word is never 0.
    """

    cdef Control control
    cdef i64 exact, ranked, size, buckets, stored, most_bytes
    cdef u64* entries
    cdef Block _entries

    def __cinit__(self, Control control not None, i64 exact, i64 ranked, i64 size, i64 most_bytes):
        self.control, self.exact, self.ranked, self.size = control, exact, ranked, size
        self._entries, self.most_bytes = Block(control), most_bytes
        self.resize(FIRST_BUCKETS)

    cdef int resize(self, i64 buckets) except -1 nogil:
        cdef i64 words = WAYS * self.size, bucket
        self._entries.release()
        self.entries = <u64*>self._entries.reserve(buckets * words, sizeof(u64))
        self.buckets, self.stored = buckets, 0
        for bucket in range(buckets):
            memset(self.entries + bucket * words, 0, words * sizeof(u64))
            poll(self.control, 2 * words)
        return 0

    cdef inline u64* bucket(self, u64 hash) noexcept nogil:
        return self.entries + (hash & (self.buckets - 1)) * WAYS * self.size

    cdef inline int knows_better(self, const u64* entry, u64 hash, u64 broad) except -1 nogil:
        """Return whether an entry is as good, or else store this one.

        Those under the `broad` hash, which may be the same, can differ in their last words.
        """
        if self.beats(entry, hash):
            return True
        if broad != hash:
            if self.beats(entry, broad):
                return True
            self.store(entry, broad)
        return self.store(entry, hash)

    cdef bint beats(self, const u64* entry, u64 hash) noexcept nogil:
        """Return whether an entry under this hash is as good."""
        cdef i64 way
        for way in range(WAYS):
            if self.is_no_worse(self.bucket(hash) + way * self.size, entry):
                return True
        return False

    cdef int store(self, const u64* entry, u64 hash) except -1 nogil:
        cdef u64* bucket = self.bucket(hash)
        cdef i64 way, free = self.stored % WAYS
        for way in range(WAYS):
            if bucket[way * self.size] == 0 or self.is_no_worse(entry, bucket + way * self.size):
                free = way
        memcpy(bucket + free * self.size, entry, self.size * sizeof(u64))
        self.stored += 1
        if self.stored > WAYS * self.buckets and 4 * self._entries.size < self.most_bytes:
            with gil:
                self.most_bytes *= self.control.fits(4 * self._entries.size)
            if self.most_bytes:
                self.resize(4 * self.buckets)
        return 0

    cdef inline bint is_no_worse(self, const u64* one, const u64* other) noexcept nogil:
        cdef i64 k
        for k in range(self.exact):
            if one[k] != other[k]:
                return False
        for k in range(self.exact + self.ranked, self.size):
            if one[k] > other[k]:
                return False
        for k in range(self.exact, self.exact + self.ranked):
            if one[k] != other[k]:
                return one[k] < other[k]
        return True
