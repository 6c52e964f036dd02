"""What an objective supplies to the pricing engine: the best plans for one machine.

Identical jobs share a *row*, and with it a price.
"""

from lawlermoore._lmcore.base cimport Block, Control, i64


cdef class Plans:
    """A list of plans, each with an entry for every row that it takes."""

    def __cinit__(self, Control control not None):
        self._plans, self._entries = Block(control), Block(control)

    cdef void clear(self) noexcept nogil:
        self.count = self.entry_count = 0

    cdef int add(self, i64 row, i64 copies) except -1 nogil:
        """Extend the plan in hand."""
        cdef const Plan* last = self.plans + self.count - 1 if self.count else NULL
        if self.entry_count > (last.start + last.size if self.count else 0):
            if self.entries[self.entry_count - 1].kind == row:
                self.entries[self.entry_count - 1].copies += copies
                return 0
        self.entries = <Entry*>self._entries.grow(self.entry_count + 1, sizeof(Entry))
        self.entries[self.entry_count] = Entry(row, copies)
        self.entry_count += 1
        return 0

    cdef int close(self, i64 cost) except -1 nogil:
        """End the plan in hand."""
        self.plans = <Plan*>self._plans.grow(self.count + 1, sizeof(Plan))
        cdef i64 start = 0
        if self.count:
            start = self.plans[self.count - 1].start + self.plans[self.count - 1].size
        self.plans[self.count] = Plan(start, self.entry_count - start, cost)
        self.count += 1
        return 0


cdef class Path:
    """One kind of machine, of which there are `machines`. It may always take no job, at no cost.

    A subclass sets `bits`: the prices of all jobs together stay below 2**bits points.
    """

    cdef i64 collect(self, const Quote* quote, Plans plans) except -1 nogil:
        """Return no less than the most that a plan earns: its prices less its cost, in points.

        Adds at least one plan, the best first. Every proof rests on this number, and none on them.
        """
        return 0

    cdef i64 cost_of(self, const Entry* entries, i64 size, const i64* demand) noexcept nogil:
        """Return the cost of a plan without the rows that are no longer in demand, or BARRED."""
        return 0
