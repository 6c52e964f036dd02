"""The children of a layer, waiting for a place in the next one."""

from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element

from lawlermoore._lmcore.base cimport Block, Control, ceil_div, i64, poll, swap_contents, u64

cdef struct Cut:
    double rank
    u64 lot


cdef Cut cut_after(const Child* pool, i64 size, i64 count) noexcept nogil:
    """Return the rank and lot of the child at about place `count`, going by a sample."""
    cdef double ranks[SAMPLE]
    cdef u64 lots[SAMPLE]
    cdef i64 sampled = min(size, <i64>SAMPLE), stride = (size << 16) // sampled, ties = 0, k
    cdef i64 place = ceil_div(count * sampled, size) - 1
    cdef const Child* child
    for k in range(sampled):
        ranks[k] = pool[k * stride >> 16].rank
    nth_element(ranks, ranks + place, ranks + sampled)
    cdef double rank = ranks[place]
    for k in range(sampled):
        child = pool + (k * stride >> 16)
        place -= child.rank < rank
        if child.rank == rank:
            lots[ties] = lot(child[0])
            ties += 1
    nth_element(lots, lots + place, lots + ties)
    return Cut(rank, lots[place])


cdef class Children:
    """Gives out its best children by a cut through a sample, so no pass is long unpolled."""

    def __cinit__(self, Control control not None):
        self.control = control
        self._children, self.taken = Block(control), Block(control)

    cdef int add(self, const Child* children, i64 count) except -1 nogil:
        cdef Child* pool = <Child*>self._children.grow(self.size + count, sizeof(Child))
        memcpy(pool + self.size, children, count * sizeof(Child))
        self.size += count
        return 0

    cdef i64 take(self, i64 count) except -1 nogil:
        """Move about `count` of the best children to `taken`, and return how many."""
        cdef i64 size = self.size, taken = 0, left = 0, k
        if count >= size:
            swap_contents(self._children, self.taken)
            self.size = 0
            return size
        cdef Child* pool = <Child*>self._children.data
        cdef Child* best = <Child*>self.taken.grow(size, sizeof(Child))
        cdef Cut cut = cut_after(pool, size, count)
        cdef bint good
        for k in range(size):
            good = pool[k].rank < cut.rank
            if pool[k].rank == cut.rank:
                good = lot(pool[k]) <= cut.lot
            best[taken] = pool[k]  # written to both sides, since a branch would be mispredicted
            pool[left] = pool[k]
            taken += good
            left += not good
            if k % POLL_STRIDE == POLL_STRIDE - 1:
                poll(self.control, 4 * POLL_STRIDE)
        self.size = left
        poll(self.control, 10 * min(size, <i64>SAMPLE) + 4 * (size % POLL_STRIDE))
        return taken

    cdef int drop(self, i64* least_bound) except -1 nogil:
        """Discard all children, lowering `least_bound` to theirs."""
        cdef const Child* pool = <Child*>self._children.data
        cdef i64 least = least_bound[0], k
        for k in range(self.size):
            least = min(least, pool[k].bound)
            if k % POLL_STRIDE == POLL_STRIDE - 1:
                poll(self.control, POLL_STRIDE)
        least_bound[0], self.size = least, 0
        return 0

    cdef int thin(self, i64 count, i64* least_bound) except -1 nogil:
        """Like drop, but keep about `count` of the best."""
        count = self.take(count)
        self.drop(least_bound)
        swap_contents(self._children, self.taken)
        self.size = count
        return 0
