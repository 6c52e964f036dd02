"""Simulated annealing on sequences. It finds schedules, and proves nothing.

A move takes out one or two short blocks of jobs and puts each back elsewhere, or exchanges the
ends of two machines. Where late jobs are dropped, a moved job may also change sides.
"""

cimport cython

from lawlermoore._lmcore.base cimport below, i32, i64, poll, scramble, u64

import numpy as np

cdef enum:
    LONGEST_BLOCK = 3
    MOVE_WORK = 110

cdef struct Edit:
    i64 machine, position, size
    const Slot* slots  # to put in before the position; if NULL, so many are taken out

# Random bits, used up from the low end.
cdef struct Dice:
    u64 bits


cdef inline i64 roll(Dice* dice, int bits) noexcept nogil:
    cdef i64 value = dice.bits & ((1ULL << bits) - 1)
    dice.bits >>= bits
    return value


cdef inline i64 stray(Dice* dice, i64 reach) noexcept nogil:
    """Return an offset of either sign and of up to `reach` bits; each length is as likely."""
    cdef i64 sign = 2 * roll(dice, 1) - 1, bits = roll(dice, 4) * (reach + 1) >> 4
    return sign * (1 + (roll(dice, 10) << bits >> 10))


cdef inline i64 bit_length(i64 value) noexcept nogil:
    cdef i64 bits = 0
    while value >> bits:
        bits += 1
    return bits


@cython.final
cdef class Resequencer:
    """`alike` lists the jobs by duration."""

    cdef Shop shop
    cdef Sequences state
    cdef const i64[::1] alike, ranks
    cdef i32[:, ::1] _best
    cdef readonly object best  # the schedule of least true cost since the start
    cdef readonly double loss  # of `best`
    cdef double saving
    cdef bint unsaved  # whether the state is better than `best`
    cdef i64 next_saving, reach, alike_reach, drafted, edited
    cdef u64 draws
    cdef Draft drafts[2]
    cdef Edit edits[4]
    cdef Slot moved[2][LONGEST_BLOCK]

    def __cinit__(self, Shop shop not None, alike, u64 seed):
        self.shop, self.state, self.draws = shop, Sequences(shop), scramble(seed)
        ranks = np.empty_like(alike)
        ranks[alike] = np.arange(shop.count)
        self.alike, self.ranks = alike, ranks
        self.best = shop.control.array(2 * shop.count, np.int32).reshape(2, -1)
        self._best = self.best
        self.reach = min(bit_length(shop.count // shop.machine_count), 7)
        self.alike_reach = min(bit_length(shop.count // 8), 10)

    def start(self, const i32[:, ::1] schedule, double fine_rate=1, i64 delay=0):
        """Begin at this schedule, with every due date `delay` later."""
        self.state.fine_rate, self.state.delay = fine_rate, delay
        self.state.load(schedule)
        self.loss, self.unsaved = self.state.loss, True
        self.save()

    def current(self):
        result = np.empty((2, self.shop.count), np.int32)
        cdef i32[:, ::1] schedule = result
        self.state.store(&schedule[0, 0], &schedule[1, 0])
        return result

    def run(self, i64 work, double temperature, double goal, const i64[::1] focus=None):
        """Move for so much work, or until the true cost is down to `goal`.

        Each move begins with a job of `focus`, if that is given.
        """
        cdef const i64[::1] jobs = self.alike if focus is None else focus
        cdef i64 stop = self.shop.control.work + work
        with nogil:
            while self.shop.control.work < stop and self.loss > goal:
                poll(self.shop.control, MOVE_WORK)
                if self.propose(&jobs[0], jobs.shape[0]):
                    self.judge(temperature)
            self.save()

    cdef inline u64 draw(self) noexcept nogil:
        self.draws += 1
        return scramble(self.draws)

    cdef void save(self) noexcept nogil:
        if self.unsaved:
            self.state.store(&self._best[0, 0], &self._best[1, 0])
            self.shop.control.work += 3 * self.shop.count
            self.unsaved, self.next_saving = False, self.shop.control.work + 30 * self.shop.count

    cdef inline void judge(self, double temperature) noexcept nogil:
        cdef u64 bits = self.draw()
        cdef double allowance = (bits >> 40) * 2.0**-24, change = 0
        cdef i64 k
        while bits & 1:  # each further step is half as likely
            allowance, bits = allowance + 1, bits >> 1
        allowance = temperature * allowance + self.saving
        for k in range(self.drafted):
            change += self.state.least_change(self.drafts + k)
        if change > allowance:
            return
        change = 0
        for k in range(self.drafted):
            change += self.state.change(self.drafts + k)
        if change > allowance:
            return
        if self.unsaved and (change > self.saving or self.shop.late != PAYS):
            # On a long list, saving each record would take most of the work.
            if self.shop.count < 1000 or self.shop.control.work > self.next_saving:
                self.save()
        self.state.apply(self.drafts, self.drafted)
        self.state.loss -= self.saving
        if self.state.loss < self.loss:
            self.loss, self.unsaved = self.state.loss, True

    cdef inline bint propose(self, const i64* jobs, i64 count) noexcept nogil:
        cdef u64 draw = self.draw()
        cdef Dice dice = Dice(self.draw())
        cdef i64 job = jobs[below(draw, count)], shape = roll(&dice, 4)
        cdef Seat one = self.state.seats[job], other
        if shape < 4:
            other = self.state.seats[self.alike[self.within(self.ranks[job], &dice)]]
        else:
            other.machine = below(draw >> 32, self.shop.machine_count)
            if roll(&dice, 3) == 0:
                other.machine = one.machine
            other.position = self.near(one, other.machine, &dice)
        self.saving = self.edited = 0
        if shape == 15 and one.machine != other.machine:
            return self.cross(one, other)
        if shape >= 11:
            return self.move(0, one, self.block_size(one, &dice), other, &dice) and self.compile()
        return self.exchange(one, other, &dice) and self.compile()

    cdef inline i64 within(self, i64 rank, Dice* dice) noexcept nogil:
        return min(max(rank + stray(dice, self.alike_reach), 0), self.shop.count - 1)

    cdef inline i64 near(self, Seat seat, i64 machine, Dice* dice) noexcept nogil:
        """Return a position on `machine`, near where the job is now or where it is due."""
        cdef const Slot* slot = self.state.lines[seat.machine].slots + seat.position
        cdef i64 position = seat.position, choice = roll(dice, 3)
        if choice == 0:
            position = self.state.position_at(machine, slot.due - slot.length)
        elif machine != seat.machine:
            position = self.state.position_at(machine, slot.end - slot.length // 2)
        if choice >= 4 or (choice and machine == seat.machine):
            position += stray(dice, self.reach)
        return min(max(position, 1), self.state.lines[machine].size + 1)

    cdef inline i64 block_size(self, Seat seat, Dice* dice) noexcept nogil:
        cdef i64 choice = roll(dice, 3)
        cdef i64 left = self.state.lines[seat.machine].size + 1 - seat.position
        return min(1 + (choice > 4) + (choice > 6), left)

    cdef inline bint exchange(self, Seat one, Seat other, Dice* dice) noexcept nogil:
        """Each block takes the other's place, or a place on its machine that suits it better."""
        cdef i64 size = self.block_size(one, dice), other_size = self.block_size(other, dice)
        cdef i64 choice = roll(dice, 2)
        cdef Seat there = other, back = one
        cdef Dice more
        if other_size == 0 or (
            one.machine == other.machine
            and -other_size < other.position - one.position < size
        ):
            return False
        if choice < 2:
            more = Dice(self.draw())
            back.position = self.near(other, one.machine, &more)
            if choice:
                there.position = self.near(one, other.machine, &more)
        return self.move(0, one, size, there, dice) and self.move(1, other, other_size, back, dice)

    cdef inline bint move(self, int block, Seat seat, i64 size, Seat to, Dice* dice) noexcept nogil:
        cdef const Slot* slots = self.state.lines[seat.machine].slots + seat.position
        cdef i64 k
        cdef bint dropped
        for k in range(size):
            if not (self.shop.uniform or self.shop.allows(slots[k].job, to.machine)):
                return False
            dropped = slots[k].dropped
            if self.shop.late == DROPS and k == 0 and roll(dice, 2) < 1 + 2 * dropped:
                self.saving += (2.0 * dropped - 1) * self.shop.jobs[slots[k].job].weight
                dropped = not dropped
            self.state.fill(&self.moved[block][k], slots[k].job, to.machine, dropped)
        self.add_edit(Edit(seat.machine, seat.position, size, NULL))
        self.add_edit(Edit(to.machine, to.position, size, &self.moved[block][0]))
        return True

    cdef inline void add_edit(self, Edit edit) noexcept nogil:
        """Keep the edits sorted by machine and position."""
        cdef i64 at = self.edited, key = (edit.machine << 32) + edit.position
        while at and (self.edits[at - 1].machine << 32) + self.edits[at - 1].position > key:
            self.edits[at] = self.edits[at - 1]
            at -= 1
        self.edits[at] = edit
        self.edited += 1

    cdef inline bint compile(self) noexcept nogil:
        """Turn the edits into drafts, and return whether the machines have room for them."""
        cdef const Edit* edit = self.edits
        cdef const Edit* stop = edit + self.edited
        cdef const Line* line
        cdef Draft* draft
        cdef i64 cursor
        self.drafted = 0
        while edit < stop:
            draft, line = self.drafts + self.drafted, self.state.lines + edit.machine
            self.drafted += 1
            draft.machine, draft.size, draft.count = edit.machine, line.size, 0
            draft.kept, cursor = edit.position - 1, edit.position
            while edit < stop and edit.machine == draft.machine:
                add_piece(draft, line.slots + cursor, line.slots + edit.position, True)
                cursor = max(cursor, edit.position)
                if edit.slots == NULL:
                    cursor, draft.size = cursor + edit.size, draft.size - edit.size
                else:
                    add_piece(draft, edit.slots, edit.slots + edit.size, False)
                    draft.size += edit.size
                edit += 1
            add_piece(draft, line.slots + cursor, line.slots + line.size + 1, True)
            if draft.size > line.room:
                return False
        return True

    cdef inline bint cross(self, Seat one, Seat other) noexcept nogil:
        if self.shop.machines[one.machine].pace != self.shop.machines[other.machine].pace:
            return False
        self.drafted = 2
        return self.graft(self.drafts, one, other) and self.graft(self.drafts + 1, other, one)

    cdef inline bint graft(self, Draft* draft, Seat cut, Seat tail) noexcept nogil:
        cdef const Line* line = self.state.lines + tail.machine
        cdef i64 position
        draft.machine, draft.kept, draft.count = cut.machine, cut.position - 1, 0
        draft.size = cut.position + line.size - tail.position
        add_piece(draft, line.slots + tail.position, line.slots + line.size + 1, True)
        if not self.shop.uniform:
            for position in range(tail.position, line.size + 1):
                self.shop.control.work += 2
                if not self.shop.allows(line.slots[position].job, cut.machine):
                    return False
        return draft.size <= self.state.lines[cut.machine].room


cdef inline void add_piece(
    Draft* draft, const Slot* first, const Slot* stop, bint summed
) noexcept nogil:
    if first < stop:
        draft.pieces[draft.count] = Piece(first, stop, summed)
        draft.count += 1
