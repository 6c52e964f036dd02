"""A depth-first search through all schedules, in exact times and costs of any size.

The machine that is free first takes any job, or closes. Among schedules of equal cost it prefers
the least *disorder*, a weighted sum of ends that falls when neighbours are put in the jobs' order.
"""

cimport cython

from lawlermoore._lmcore.base cimport Block, Wide, i32, i64, poll, scramble, u64, wide_product

import numpy as np

cdef i64 CLOSED = 1LL << 62  # in place of a time

cdef enum:
    FRESH = -2  # a frame that has not been looked at
    OFFERED = -1

cdef struct Bay:  # a machine
    i64 time, places
    i64 last, before  # its last job or -1, and when it was free for that

cdef struct Frame:
    Wide cost
    i64 disorder
    u64 hash  # of the jobs that have run
    i64 next  # job to try; after the last one, the machine closes
    i64 machine, latest_start
    Bay bay  # the machine as it was
    i64 job  # that it has taken since, or -1 if it has closed


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    return Wide(a.high + b.high + (a.low + b.low < a.low), a.low + b.low)


cdef inline bint less(Wide a, Wide b) noexcept nogil:
    return a.high < b.high or (a.high == b.high and a.low < b.low)


cdef inline double as_double(Wide a) noexcept nogil:
    return a.high * 2.0**64 + a.low


@cython.final
cdef class Enumeration:
    """Jobs are sorted by due date, and `twins` marks those that equal the one before.

    Machines of one of the `kinds` differ in nothing but their start. `ties` weigh the ends in the
    disorder, which stays below 2**63.
    """

    cdef Shop shop
    cdef TimePrices prices
    cdef Memo memo
    cdef const i64[::1] kinds, ties, twins
    cdef i64 depth, words, placed, fastest
    cdef Frame* frames
    cdef Bay* bays
    cdef u64* entry  # its first words hold the jobs that have run, from bit 1 on
    cdef i64[::1] sorted_bays
    cdef double[:, ::1] least_prices
    cdef Wide cutoff
    cdef Block _frames, _bays, _entry

    def __cinit__(self, Shop shop not None, kinds, ties, twins, i64 most_bytes):
        cdef i64 machines = shop.machine_count, k
        self.shop, self.kinds, self.ties, self.twins = shop, kinds, ties, twins
        self.words, self.fastest = shop.count // 64 + 1, shop.machines[0].pace
        cdef i64 size = self.words + 3 + machines * (1 + shop.capped)
        self.memo = Memo(shop.control, self.words, 3, size, most_bytes)
        self._frames, self._bays = Block(shop.control), Block(shop.control)
        self._entry = Block(shop.control)
        self.sorted_bays = np.argsort(kinds, kind="stable").astype(np.int64)
        self.frames = <Frame*>self._frames.reserve(shop.count + machines + 1, sizeof(Frame))
        self.bays = <Bay*>self._bays.reserve(machines, sizeof(Bay))
        self.entry = <u64*>self._entry.reserve(size, sizeof(u64))
        for k in range(self.words):
            self.entry[k] = k == 0
        for k in range(machines):
            self.bays[k] = Bay(shop.machines[k].start, shop.machines[k].cap, -1, 0)
            self.fastest = min(self.fastest, shop.machines[k].pace)
        self.frames.cost, self.frames.disorder, self.frames.hash = Wide(0, 0), 0, 0
        self.frames.next = FRESH

    @property
    def finished(self):
        return self.depth < 0

    def use(self, TimePrices prices not None):
        """Prune by these prices, whose rates in hand may not change until the next call."""
        cdef i64 j
        cdef Pick pick
        self.prices = None
        table = self.shop.control.array(self.shop.count * (prices.cells + 1), np.float64)
        self.least_prices = table.reshape(self.shop.count, -1)
        for j in range(self.shop.count):
            prices.cheapest(j, &pick, &self.least_prices[j, 0])
        self.prices = prices

    def resume(self, i64 work, cutoff):
        """Return the next schedule that costs less than `cutoff`, without its dropped jobs."""
        cdef i64 stop = self.shop.control.work + work, at = 0, k
        cdef bint found = False
        self.cutoff = Wide(cutoff >> 64, cutoff % 2**64)
        with nogil:
            while self.depth >= 0 and not found and self.shop.control.work < stop:
                found = self.advance()
        if not found:
            return None
        result = np.empty((2, self.placed), np.int32)
        cdef i32[:, ::1] schedule = result
        for k in range(self.depth):
            if self.frames[k].job >= 0:
                schedule[0, at], schedule[1, at] = self.frames[k].job, self.frames[k].machine
                at += 1
        return result

    cdef inline bint has_run(self, i64 job) noexcept nogil:
        return self.entry[(job + 1) >> 6] >> ((job + 1) & 63) & 1

    cdef inline void flip(self, i64 job) noexcept nogil:
        self.entry[(job + 1) >> 6] ^= 1ULL << ((job + 1) & 63)

    cdef inline Wide cost_at(self, i64 job, i64 end) noexcept nogil:
        return wide_product(self.shop.jobs[job].weight, max(end - self.shop.jobs[job].due, 0))

    cdef int advance(self) except -1 nogil:
        """Take one step, and return whether the frames now hold a better schedule."""
        cdef Frame* frame = self.frames + self.depth
        cdef i64 count = self.shop.count, job
        if frame.next == FRESH:
            frame.next = OFFERED
            if self.is_better(frame):
                return True
        if frame.next == OFFERED:
            poll(self.shop.control, 60 + 5 * count + 20 * self.shop.machine_count)
            frame.next = 0 if self.is_worth_it(frame) else count + 1
        while frame.next < count:
            job, frame.next = frame.next, frame.next + 1
            if not self.has_run(job) and self.take(frame, job):
                return False
        if frame.next == count and not self.shop.uniform:  # else any other job could run here
            frame.next, frame.job = count + 1, -1
            self.bays[frame.machine].time = CLOSED
            self.descend(frame.cost, frame.disorder, frame.hash)
            return False
        self.depth -= 1
        if self.depth >= 0:
            frame -= 1
            self.bays[frame.machine] = frame.bay
            if frame.job >= 0:
                self.flip(frame.job)
                self.placed -= 1
        return False

    cdef inline void descend(self, Wide cost, i64 disorder, u64 hash) noexcept nogil:
        self.depth += 1
        cdef Frame* frame = self.frames + self.depth
        frame.cost, frame.disorder, frame.hash, frame.next = cost, disorder, hash, FRESH

    cdef inline bint is_better(self, const Frame* frame) noexcept nogil:
        cdef u64 dropped = 0
        cdef i64 j
        if self.shop.late != DROPS:
            return self.placed == self.shop.count and less(frame.cost, self.cutoff)
        for j in range(self.shop.count):
            dropped += 0 if self.has_run(j) else self.shop.jobs[j].weight
        return less(Wide(0, dropped), self.cutoff)

    cdef int is_worth_it(self, Frame* frame) except -1 nogil:
        """Choose the frame's machine, and return whether a better schedule may lie below."""
        cdef i64 k
        frame.machine = 0
        for k in range(self.shop.machine_count):
            if self.bays[k].time < self.bays[frame.machine].time:
                frame.machine = k
        frame.bay = self.bays[frame.machine]
        if self.placed == self.shop.count or frame.bay.time == CLOSED or not self.has_hope(frame):
            return False
        # After a machine has closed, the entry of the frame before would beat this one.
        return not (self.depth and (frame - 1).job >= 0 and self.is_beaten(frame))

    cdef inline int has_hope(self, Frame* frame) except -1 nogil:
        cdef Wide cost = frame.cost
        cdef double priced = as_double(cost), size
        cdef i64 j, k, end, cell = 0, places = 0
        cdef const Job* job
        cdef bint has_prices = self.prices is not None
        if has_prices:
            cell = min(frame.bay.time // self.prices.width, self.prices.cells)
        frame.latest_start = CLOSED
        for j in range(self.shop.count):
            if self.has_run(j):
                continue
            job = self.shop.jobs + j
            end = max(frame.bay.time, job.release) + self.fastest * job.duration
            if end > job.due and self.shop.late != PAYS:
                if self.shop.late == FAILS:
                    return False
                cost, priced = plus(cost, Wide(0, job.weight)), priced + job.weight
                continue
            if end > job.due:
                cost = plus(cost, self.cost_at(j, end))
            if self.shop.uniform:  # no job waits so long that another fits before it
                frame.latest_start = min(frame.latest_start, end)
            if has_prices:
                priced += self.least_prices[j, cell]
        size = priced
        for k in range(self.shop.machine_count):
            if self.bays[k].time < CLOSED:
                places += self.bays[k].places
                if has_prices:
                    priced -= self.prices.price_after(k, self.bays[k].time)
        if self.shop.late != DROPS and places < self.shop.count - self.placed:
            return False
        if has_prices:
            priced -= self.prices.error + 2.0**-50 * (self.shop.count + 8) * size
            if priced > as_double(self.cutoff) * (1 + 2.0**-50) - 1:
                return False
        return less(cost, self.cutoff) and (self.shop.late != FAILS or self.work_fits())

    cdef int work_fits(self) except -1 nogil:
        """Whether the machines together can do the jobs that are due by each date."""
        cdef i64 work = 0, k = 0, j, left, room
        for j in range(self.shop.count):
            if self.has_run(j):
                continue
            work += self.shop.jobs[j].duration
            left = work
            for k in range(self.shop.machine_count):
                room = self.shop.jobs[j].due - self.bays[k].time
                left -= max(room, 0) // self.shop.machines[k].pace
                if left <= 0:
                    break
            poll(self.shop.control, 5 * (k + 1))
            if left > 0:
                return False
        return True

    cdef int is_beaten(self, const Frame* frame) except -1 nogil:
        """Whether the same jobs have run before, no worse and leaving every machine as free."""
        cdef i64 machines = self.shop.machine_count, k, at, bay
        cdef u64* ranked = self.entry + self.words
        cdef u64 hash = frame.hash
        cdef i64* order = &self.sorted_bays[0]
        for k in range(1, machines):
            bay, at = order[k], k
            while at and self.kinds[order[at - 1]] == self.kinds[bay] and (
                self.bays[order[at - 1]].time > self.bays[bay].time
            ):
                order[at], at = order[at - 1], at - 1
            order[at] = bay
        ranked[0], ranked[1], ranked[2] = frame.cost.high, frame.cost.low, frame.disorder
        for k in range(machines):
            ranked[3 + k] = self.bays[order[k]].time
            hash = scramble(hash + ranked[3 + k])
            if self.shop.capped:
                ranked[3 + machines + k] = self.shop.count - self.bays[order[k]].places
        poll(self.shop.control, 100 + 10 * machines)
        # Without releases, no machine is free sooner unless another is free later.
        return self.memo.knows_better(self.entry, hash, frame.hash if self.shop.released else hash)

    cdef inline bint take(self, Frame* frame, i64 j) noexcept nogil:
        cdef const Job* job = self.shop.jobs + j
        cdef i64 pace = self.shop.machines[frame.machine].pace
        cdef i64 start = max(frame.bay.time, job.release), end = start + pace * job.duration
        self.shop.control.work += 8
        if start > frame.latest_start or (self.twins[j] and not self.has_run(j - 1)):
            return False
        if not frame.bay.places or not self.shop.allows(j, frame.machine):
            return False
        if end > job.due and self.shop.late != PAYS:
            return False
        if frame.bay.last >= 0 and self.swap_improves(&frame.bay, pace, j, end):
            return False
        frame.job, self.bays[frame.machine] = j, Bay(end, frame.bay.places - 1, j, frame.bay.time)
        self.flip(j)
        self.placed += 1
        self.descend(
            plus(frame.cost, self.cost_at(j, end)),
            frame.disorder + self.ties[j] * end,
            frame.hash ^ scramble(j),
        )
        return True

    cdef inline bint swap_improves(self, const Bay* bay, i64 pace, i64 j, i64 end) noexcept nogil:
        cdef const Job* last = self.shop.jobs + bay.last
        cdef i64 sooner = max(bay.before, self.shop.jobs[j].release)
        sooner += pace * self.shop.jobs[j].duration
        cdef i64 later = max(sooner, last.release) + pace * last.duration
        if later > end or (later > last.due and self.shop.late != PAYS):
            return False
        cdef Wide now = plus(self.cost_at(bay.last, bay.time), self.cost_at(j, end))
        cdef Wide swapped = plus(self.cost_at(j, sooner), self.cost_at(bay.last, later))
        return less(swapped, now) or (
            not less(now, swapped)
            and self.ties[bay.last] * (later - bay.time) < self.ties[j] * (end - sooner)
        )
