"""Shares the jobs of two machines anew, by the Lawler-Moore program on about their present order.

That finds the exact fits before a due date which need many moves at once. It proves nothing.
"""

cimport cython
from libc.math cimport INFINITY

from lawlermoore._lmcore.base cimport Block, i32, i64, poll

cdef enum:
    LEADS = 512  # of one machine over the other that are told apart

cdef struct Split:
    i64 times[2]
    double cost


@cython.final
cdef class PairSharer:
    """Late jobs must pay, and caps are ignored. No machine gets much more than `reach` ahead."""

    cdef Shop shop
    cdef int bits
    cdef Block _moves
    cdef Split splits[2][LEADS]

    def __cinit__(self, Shop shop not None, i64 reach):
        self.shop, self._moves = shop, Block(shop.control)
        self.bits = bit_length(reach // (LEADS // 2))

    def split(self, const i64[::1] jobs, i64 one, i64 other, i32[::1] seats):
        """Fill in the machine of each of these jobs, and return whether there was a way."""
        cdef i64 count = jobs.shape[0], at, lead, best = 0
        cdef i64[2] machines = [one, other]
        cdef short* moves = <short*>self._moves.grow(count * LEADS, sizeof(short))
        cdef Split* last = self.splits[count & 1]
        with nogil:
            for lead in range(LEADS):
                self.splits[0][lead].cost = INFINITY if lead else 0
            for at in range(2):
                self.splits[0][0].times[at] = self.shop.machines[machines[at]].start
            for at in range(count):
                self.add(jobs[at], machines, self.splits[at & 1], self.splits[~at & 1], moves)
                moves += LEADS
                poll(self.shop.control, 7 * LEADS)
            for lead in range(LEADS):
                best = lead if last[lead].cost < last[best].cost else best
        if last[best].cost == INFINITY:
            return False
        for at in range(count - 1, -1, -1):
            moves -= LEADS
            seats[at], best = machines[moves[best] & 1], moves[best] >> 1
        return True

    cdef void add(
        self, i64 j, const i64* machines, const Split* before, Split* after, short* moves
    ) noexcept nogil:
        cdef const Job* job = self.shop.jobs + j
        cdef i64 side, lead, to, length
        cdef Split split
        for lead in range(LEADS):
            after[lead].cost = INFINITY
        for side in range(2):
            if not self.shop.allows(j, machines[side]):
                continue
            length = job.duration * self.shop.machines[machines[side]].pace
            for lead in range(LEADS):
                if before[lead].cost == INFINITY:
                    continue
                split = before[lead]
                split.times[side] = max(split.times[side], job.release) + length
                split.cost += <double>job.weight * max(split.times[side] - job.due, 0)
                to = ((split.times[0] - split.times[1]) >> self.bits) + LEADS // 2
                if 0 <= to < LEADS and split.cost < after[to].cost:
                    after[to], moves[to] = split, 2 * lead + side
