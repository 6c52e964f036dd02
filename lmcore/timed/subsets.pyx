"""A program over subsets of the jobs, on any machines, in exact times and costs of any size.

It finds what each subset costs alone on a machine, and adds the machines one by one. Leaving a job
out delays no other, so whatever holds a subset that reaches the cutoff reaches it too.
"""

cimport cython

from lawlermoore._lmcore.base cimport Block, Wide, i32, i64, poll, u64, wide_product

import numpy as np

from lawlermoore._lmcore.base import OutOfMemory

# A way to run a subset, of which no other is both as cheap and as soon over.
cdef struct Way:
    Wide cost
    i64 end
    i32 job, before  # its last job, and the way that this follows

cdef struct Ways:
    i32 first, stop
    i32 size  # of the subset


@cython.final
cdef class SubsetProgram:
    """For up to 20 jobs. If they are `ordered`, each machine runs its own in their order.

    Where lateness fails, the cost is the most by which a job is late.
    """

    cdef Shop shop
    cdef bint ordered
    cdef Wide cutoff
    cdef i64 all_jobs
    cdef Wide* alone  # by subset, on the machine in hand; the cutoff at most
    cdef Ways* ways_of
    cdef Way* ways
    cdef i32* parts  # by machine and subset: its part of the subset, the rest going to earlier ones
    cdef Block _costs, _ways_of, _ways, _parts

    def __cinit__(self, Shop shop not None, bint ordered):
        cdef i64 subsets = 1LL << shop.count
        self.shop, self.ordered, self.all_jobs = shop, ordered, subsets - 1
        self._costs, self._ways_of = Block(shop.control), Block(shop.control)
        self._ways, self._parts = Block(shop.control), Block(shop.control)
        self.alone = <Wide*>self._costs.reserve(3 * subsets, sizeof(Wide))
        self.ways_of = <Ways*>self._ways_of.reserve(subsets, sizeof(Ways))
        self.ways = <Way*>self._ways.reserve(subsets, sizeof(Way))
        self.parts = <i32*>self._parts.reserve(shop.machine_count * subsets, sizeof(i32))

    def solve(self, cutoff):
        """Return a best schedule without its dropped jobs, or None if it reaches `cutoff` > 0."""
        cdef i64 left = self.all_jobs, at = self.shop.count, machine, part
        cdef bint found
        self.cutoff = Wide(cutoff >> 64, cutoff % 2**64)
        result = np.empty((2, at), np.int32)
        cdef i32[:, ::1] schedule = result
        with nogil:
            found = self.share_out()
            for machine in range(self.shop.machine_count - 1 if found else -1, -1, -1):
                part = self.parts[(machine << self.shop.count) + left]
                at, left = self.write(machine, part, schedule, at), left ^ part
        return result[:, at:].copy() if found else None

    cdef int share_out(self) except -1 nogil:
        """Fill `parts`, and return whether all jobs can cost less than the cutoff."""
        cdef i64 subsets = self.all_jobs + 1, last = self.shop.machine_count - 1, alike = last
        cdef i64 machine, held, free
        cdef Wide* before = self.alone + subsets
        cdef Wide* after = before + subsets
        while alike and self.repeats_previous(alike):
            alike -= 1
        self.clear(after)
        after[0] = Wide(0, 0)
        for machine in range(last + 1):
            if machine == 0 or not self.repeats_previous(machine):
                self.run_alone(machine, self.all_jobs)
            before, after = after, before
            self.clear(after)
            for held in range(subsets):
                poll(self.shop.control, 1)
                if less(before[held], self.cutoff):
                    free = self.all_jobs ^ held
                    # Of machines that are all alike, the first may as well take the first job.
                    self.add_parts(
                        machine, held, before[held], after,
                        free if machine == last else free & -free if machine >= alike else 0,
                    )
        return less(after[self.all_jobs], self.cutoff)

    cdef inline int clear(self, Wide* costs) except -1 nogil:
        cdef i64 jobs
        for jobs in range(self.all_jobs + 1):
            costs[jobs] = self.cutoff
            poll(self.shop.control, 1)
        return 0

    cdef int repeats_previous(self, i64 machine) except -1 nogil:
        cdef const Machine* one = self.shop.machines + machine
        cdef const Machine* other = one - 1
        poll(self.shop.control, 4 * self.shop.count)
        return (
            one.start == other.start and one.pace == other.pace and one.cap == other.cap
            and self.allowed(machine) == self.allowed(machine - 1)
        )

    cdef i64 allowed(self, i64 machine) noexcept nogil:
        cdef i64 jobs = 0, j
        for j in range(self.shop.count):
            jobs |= <i64>self.shop.allows(j, machine) << j
        return jobs

    cdef inline int add_parts(
        self, i64 machine, i64 held, Wide cost, Wide* after, i64 forced
    ) except -1 nogil:
        """Give the machine the `forced` jobs, and any others that are not `held`."""
        cdef i64 free = self.all_jobs ^ held ^ forced, more = 0, tried = 0, step
        cdef i32* parts = self.parts + (machine << self.shop.count) + held + forced
        cdef const Wide* alone = self.alone + forced
        cdef Wide together, cutoff = self.cutoff
        cdef bint adds = self.shop.late != FAILS
        after += held + forced
        while more or not tried:
            together = plus(cost, alone[more]) if adds else Wide(0, max(cost.low, alone[more].low))
            if less(together, after[more]):
                after[more], parts[more] = together, forced + more
            # What reaches the cutoff does so with any earlier jobs besides.
            step = 1 if less(together, cutoff) else more & -more
            more, tried = ((more | ~free) + step) & free, tried + 1
        return poll(self.shop.control, 3 * tried)

    cdef int run_alone(self, i64 machine, i64 among) except -1 nogil:
        """Fill `alone` and the ways for all subsets of these jobs."""
        cdef i64 barred = ~self.allowed(machine), jobs = among & -among, stop = 1, fewer
        cdef Ways* ways
        self.ways[0] = Way(Wide(0, 0), self.shop.machines[machine].start, -1, -1)
        self.ways_of[0], self.alone[0] = Ways(0, 1, 0), Wide(0, 0)
        while jobs:
            fewer, ways = jobs & (jobs - 1), self.ways_of + jobs
            ways[0], self.alone[jobs] = Ways(stop, stop, self.ways_of[fewer].size + 1), self.cutoff
            if less(self.alone[fewer], self.cutoff) and not jobs & barred:
                if ways.size <= self.shop.machines[machine].cap:
                    self.find_ways(jobs, self.shop.machines[machine].pace)
            poll(self.shop.control, 4)
            stop, jobs = ways.stop, (jobs - among) & among
        return 0

    cdef inline int find_ways(self, i64 jobs, i64 pace) except -1 nogil:
        cdef Ways* ways = self.ways_of + jobs
        cdef const Job* job
        cdef i64 j, k, end, dropped
        cdef Wide cost
        for j in range(self.shop.count - 1, -1, -1):
            if not jobs >> j & 1:
                continue
            job = self.shop.jobs + j
            for k in range(self.ways_of[jobs ^ 1LL << j].first, self.ways_of[jobs ^ 1LL << j].stop):
                end = max(self.ways[k].end, job.release) + pace * job.duration
                cost = self.ways[k].cost
                if end > job.due and self.shop.late == PAYS:
                    cost = plus(cost, wide_product(job.weight, end - job.due))
                elif end > job.due:
                    cost.low = max(cost.low, <u64>(end - job.due))
                if less(cost, self.cutoff) and (end <= job.due or self.shop.late != DROPS):
                    self.keep(ways, Way(cost, end, j, k))
                poll(self.shop.control, 12 + 2 * (ways.stop - ways.first))
            if self.ordered:
                break
        if ways.first < ways.stop:
            self.alone[jobs] = self.ways[self.cheapest_way(jobs)].cost
        elif self.shop.late == DROPS:
            dropped = self.cheapest_drop(jobs)
            cost = Wide(0, self.alone[jobs ^ 1LL << dropped].low + self.shop.jobs[dropped].weight)
            self.alone[jobs] = cost if less(cost, self.cutoff) else self.cutoff
        return poll(self.shop.control, 3 * self.shop.count)

    cdef inline int keep(self, Ways* ways, Way way) except -1 nogil:
        cdef i64 k = ways.first
        while k < ways.stop:
            if self.ways[k].end <= way.end and not less(way.cost, self.ways[k].cost):
                return 0
            if way.end <= self.ways[k].end and not less(self.ways[k].cost, way.cost):
                ways.stop -= 1
                self.ways[k] = self.ways[ways.stop]
            else:
                k += 1
        if (k + 1) * <i64>sizeof(Way) > self._ways.size:
            if k >= 1 << 30:
                with gil:
                    raise OutOfMemory  # their numbers would not fit
            self.ways = <Way*>self._ways.grow(k + 1, sizeof(Way))
        self.ways[k], ways.stop = way, k + 1
        return 0

    cdef inline i64 cheapest_way(self, i64 jobs) noexcept nogil:
        cdef i64 best = self.ways_of[jobs].first, k
        for k in range(best + 1, self.ways_of[jobs].stop):
            best = k if less(self.ways[k].cost, self.ways[best].cost) else best
        return best

    cdef inline i64 cheapest_drop(self, i64 jobs) noexcept nogil:
        """Return the job to drop, of some that cannot all be on time."""
        cdef u64 least = ~0ULL, cost
        cdef i64 best = 0, j
        for j in range(self.shop.count):
            cost = self.alone[jobs & ~(1LL << j)].low + self.shop.jobs[j].weight
            cost = cost if jobs >> j & 1 else ~0ULL
            best, least = j if cost < least else best, min(cost, least)
        return best

    cdef i64 write(self, i64 machine, i64 jobs, i32[:, ::1] schedule, i64 at) except -1 nogil:
        """Write the machine's best order so that it ends before `at`; return where it begins."""
        self.run_alone(machine, jobs)
        while self.ways_of[jobs].first == self.ways_of[jobs].stop:
            jobs ^= 1LL << self.cheapest_drop(jobs)
        cdef i64 way = self.cheapest_way(jobs)
        while way:
            at -= 1
            schedule[0, at], schedule[1, at] = self.ways[way].job, machine
            way = self.ways[way].before
        return at
