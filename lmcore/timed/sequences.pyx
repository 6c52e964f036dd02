"""Each machine's jobs in order, with sums that price most edits in a few steps.

Costs are doubles, and only guide the search. Where being late is not allowed, it is fined.
"""

cimport cython
from libc.string cimport memcpy

from lawlermoore._lmcore.base cimport Block, i32, i64, poll

cdef struct Slot:
    i32 job
    i32 dropped
    i64 release, length, due
    double rate
    # Up to and including this slot:
    i64 end, idle
    double cost, slope  # the slope adds up the rates of the late jobs

cdef struct Line:
    Slot* slots  # from 1 on; slot 0 is the machine's start
    i64 size, room
    double loss  # the true cost of its jobs, but for those that are dropped

cdef struct Piece:
    const Slot* first
    const Slot* stop
    bint summed  # whether it lies in a line

# A line as it would be: its slots up to `kept`, and then these pieces.
cdef struct Draft:
    i64 machine, kept, size, count
    Piece pieces[6]

cdef struct Seat:
    i32 machine, position


cdef inline double fine(const Slot* slot, i64 end) noexcept nogil:
    return slot.rate * <double>max(end - slot.due, 0)


@cython.final
cdef class Sequences:
    cdef Shop shop
    cdef Line* lines
    cdef Seat* seats
    cdef Slot* _spare
    cdef double fine_rate  # for each unit of lateness, unless late jobs pay their weight
    cdef i64 delay  # of all due dates
    cdef double loss  # the true cost; where lateness fails, how many jobs are late
    cdef Block _lines, _seats, _slots

    def __cinit__(self, Shop shop not None):
        self.shop, self._slots = shop, Block(shop.control)
        self._lines, self._seats = Block(shop.control), Block(shop.control)
        self.lines = <Line*>self._lines.reserve(shop.machine_count, sizeof(Line))
        self.seats = <Seat*>self._seats.reserve(shop.count, sizeof(Seat))

    cdef int load(self, const i32[:, ::1] schedule) except -1:
        cdef i64 count = self.shop.count, machines = self.shop.machine_count
        cdef i64 k, at, total = 0, longest = 0, end
        cdef Line* line
        cdef Slot* slot
        for k in range(machines):
            self.lines[k].size = 0
        for at in range(count):
            self.lines[schedule[1, at]].size += 1
        for k in range(machines):
            line = self.lines + k
            line.room = min(2 * max(line.size, count // machines) + 16, self.shop.machines[k].cap)
            total, longest = total + line.room + 1, max(longest, line.room)
        slot = <Slot*>self._slots.reserve(total + 2 * longest, sizeof(Slot))
        self._spare, self.loss = slot + total, 0
        for k in range(machines):
            line = self.lines + k
            line.slots, line.size, line.loss = slot, 0, 0
            slot[0] = Slot(-1, 0, 0, 0, 0, 0, self.shop.machines[k].start, 0, 0, 0)
            slot += line.room + 1
            poll(self.shop.control, 100)
        for at in range(count):
            k = schedule[1, at]
            self.lines[k].size += 1
            slot = self.lines[k].slots + self.lines[k].size
            self.fill(slot, schedule[0, at], k, False)
            end = max((slot - 1).end, slot.release) + slot.length
            if self.shop.late == DROPS and end > slot.due:
                self.fill(slot, slot.job, k, True)
                self.loss += self.shop.jobs[slot.job].weight
                end = (slot - 1).end
            slot.end = end
            poll(self.shop.control, 100)
        for k in range(machines):
            self.sum_up(k, 0)
            poll(self.shop.control, 20 * self.lines[k].size)
        return 0

    cdef void store(self, i32* jobs, i32* machines) noexcept nogil:
        """The dropped jobs go last."""
        cdef i64 at = 0, back = self.shop.count, k, position
        cdef const Slot* slot
        for k in range(self.shop.machine_count):
            for position in range(1, self.lines[k].size + 1):
                slot = self.lines[k].slots + position
                if slot.dropped:
                    back -= 1
                    jobs[back], machines[back] = slot.job, k
                else:
                    jobs[at], machines[at] = slot.job, k
                    at += 1

    cdef inline void fill(self, Slot* slot, i64 job, i64 machine, bint dropped) noexcept nogil:
        cdef const Job* given = self.shop.jobs + job
        slot.job, slot.dropped, slot.due = job, dropped, given.due + self.delay
        if dropped:
            slot.release, slot.length, slot.rate = 0, 0, 0
        else:
            slot.release = given.release
            slot.length = given.duration * self.shop.machines[machine].pace
            slot.rate = given.weight if self.shop.late == PAYS else self.fine_rate

    cdef inline i64 position_at(self, i64 machine, i64 time) noexcept nogil:
        """Return the first position that ends after `time`; it may lie past the last."""
        cdef const Slot* slots = self.lines[machine].slots
        cdef i64 low = 1, size = self.lines[machine].size + 1, half
        while size > 1:
            half = size >> 1
            low += half * (slots[low + half - 1].end <= time)
            size -= half
        return low

    cdef inline double least_change(self, const Draft* draft) noexcept nogil:
        """Bound what a draft adds to the cost. A piece's cost is convex in its start."""
        cdef const Line* line = self.lines + draft.machine
        cdef const Slot* slot
        cdef const Slot* last
        cdef i64 time = line.slots[draft.kept].end, k, shift
        cdef double cost = line.slots[draft.kept].cost - line.slots[line.size].cost
        for k in range(draft.count):
            slot, last = draft.pieces[k].first, draft.pieces[k].stop - 1
            if draft.pieces[k].summed:
                slot -= 1
                shift = time - slot.end
                shift -= min(max(shift, 0), last.idle - slot.idle)
                cost += last.cost - slot.cost + (last.slope - slot.slope) * <double>shift
                time = last.end + shift
                continue
            while slot <= last:
                time = max(time, slot.release) + slot.length
                cost += fine(slot, time)
                slot += 1
        return cost

    cdef inline double change(self, const Draft* draft) noexcept nogil:
        cdef const Line* line = self.lines + draft.machine
        cdef const Slot* slot
        cdef const Slot* last
        cdef i64 time = line.slots[draft.kept].end, k
        cdef double cost = line.slots[draft.kept].cost - line.slots[line.size].cost
        for k in range(draft.count):
            slot, last = draft.pieces[k].first, draft.pieces[k].stop - 1
            while slot <= last:
                if draft.pieces[k].summed and time == (slot - 1).end:
                    cost, time = cost + last.cost - (slot - 1).cost, last.end
                    break
                time = max(time, slot.release) + slot.length
                cost += fine(slot, time)
                slot += 1
            self.shop.control.work += 2 * (slot - draft.pieces[k].first)
        return cost

    cdef void apply(self, const Draft* drafts, i64 count) noexcept nogil:
        cdef Slot* spare = self._spare
        cdef const Draft* draft
        cdef i64 d, k, size
        for d in range(count):
            for k in range(drafts[d].count):
                size = drafts[d].pieces[k].stop - drafts[d].pieces[k].first
                memcpy(spare, drafts[d].pieces[k].first, size * sizeof(Slot))
                spare += size
        spare = self._spare
        for d in range(count):
            draft = drafts + d
            size = draft.size - draft.kept
            memcpy(self.lines[draft.machine].slots + draft.kept + 1, spare, size * sizeof(Slot))
            spare += size
            self.lines[draft.machine].size = draft.size
            self.sum_up(draft.machine, draft.kept)
            self.shop.control.work += 30 + 6 * size + draft.size

    cdef void sum_up(self, i64 machine, i64 kept) noexcept nogil:
        cdef Line* line = self.lines + machine
        cdef Slot* slot
        cdef i64 position, wait
        for position in range(kept + 1, line.size + 1):
            slot = line.slots + position
            wait = max(slot.release - (slot - 1).end, 0)
            slot.end, slot.idle = (slot - 1).end + wait + slot.length, (slot - 1).idle + wait
            slot.cost = (slot - 1).cost + fine(slot, slot.end)
            slot.slope = (slot - 1).slope + slot.rate * (slot.end > slot.due)
            self.seats[slot.job] = Seat(machine, position)
        self.loss -= line.loss
        line.loss = line.slots[line.size].cost
        if self.shop.late != PAYS and line.loss > 0:
            line.loss = 0
            for position in range(1, line.size + 1):
                slot = line.slots + position
                if slot.end > slot.due and not slot.dropped:
                    line.loss += self.shop.jobs[slot.job].weight if self.shop.late == DROPS else 1
        self.loss += line.loss
