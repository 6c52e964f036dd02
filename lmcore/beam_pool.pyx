"""The children of a layer, waiting for a place in the next one."""

from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element

from lawlermoore._lmcore.common cimport ceil_div, i64
from lawlermoore._lmcore.control cimport Block, Control, poll, swap_contents


cdef class Pool:
    """Gives out its best children by a cut through a sample, so no pass is long unpolled."""

    def __cinit__(self, Control control not None):
        self.control = control
        self._children, self._sample, self.taken = Block(control), Block(control), Block(control)

    cdef int add(self, const Child* children, i64 count) except -1 nogil:
        cdef Child* pool = <Child*>self._children.grow(self.size + count, sizeof(Child))
        memcpy(pool + self.size, children, count * sizeof(Child))
        self.size += count
        return 0

    cdef i64 take(self, i64 count) except -1 nogil:
        """Move about `count` of the best children to `taken`, and return how many."""
        cdef i64 size = self.size, sampled = min(size, <i64>SAMPLE), taken = 0, left = 0, k
        if count >= size:
            swap_contents(self._children, self.taken)
            self.size = 0
            return size
        cdef Child* pool = <Child*>self._children.data
        cdef Child* sample = <Child*>self._sample.grow(sampled, sizeof(Child))
        cdef Child* best = <Child*>self.taken.grow(size, sizeof(Child))
        cdef i64 cut = ceil_div(count * sampled, size) - 1
        cdef bint good
        for k in range(sampled):
            sample[k] = pool[k if size == sampled else k * size // sampled]
        nth_element(sample, sample + cut, sample + sampled, ranks_before)
        for k in range(size):
            good = not ranks_before(sample[cut], pool[k])
            best[taken] = pool[k]  # written to both sides, since a branch would be mispredicted
            pool[left] = pool[k]
            taken += good
            left += not good
            if k % POLL_STRIDE == POLL_STRIDE - 1:
                poll(self.control, 4 * POLL_STRIDE)
        self.size = left
        poll(self.control, 16 * sampled + 4 * (size % POLL_STRIDE))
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
