"""Improves a schedule by re-splitting two machines at a time."""

cimport cython
from libc.stdlib cimport llabs
from libcpp.algorithm cimport copy_n, sort
from libcpp.utility cimport pair

from lawlermoore._lmcore.common cimport i32, i64, scramble, u8, u32, u64
from lawlermoore._lmcore.control cimport Block, Control, poll
from lawlermoore._lmcore.resplit cimport Goal, Resplitter

import numpy as np

ctypedef pair[i64, i64] Ranked  # a load and its machine

cdef enum:
    WIDEST = 512  # the most jobs that a machine puts into a pool
    MOST_RANKED = 1 << 15  # machines that are sorted at once
    OVER = 0
    UNDER = 1
    NEITHER = 2

cdef struct Machine:
    i64 load
    i64 start  # of its jobs, which have room to grow to `room`
    i32 count
    i32 room
    i32 side  # of the target: OVER, UNDER or NEITHER
    i32 place  # in the list of that side


@cython.final
cdef class Descent:
    """A schedule under repair. Its `work` arguments are budgets, in the units of Control."""

    cdef Control control
    cdef Resplitter splitter
    cdef const i64[::1] durations
    cdef Block machine_block, job_block, scratch
    cdef Machine* machines
    cdef i32* jobs
    cdef i64 machine_count, jobs_end
    cdef u64 draws
    cdef i32* sides[2]
    cdef i64 side_counts[2]

    def __cinit__(
        self,
        Control control,
        const i64[::1] durations,
        const i32[::1] assignment,
        i64 machines,
        u64 seed=0,
    ):
        cdef i64 i, j
        cdef Machine* machine
        self.control, self.durations, self.machine_count = control, durations, machines
        self.splitter, self.draws = Resplitter(control), scramble(seed)
        self.machine_block, self.job_block = Block(control), Block(control)
        self.scratch = Block(control)
        self.scratch.reserve(machines, sizeof(Ranked))
        self.machines = <Machine*>self.machine_block.reserve(machines, sizeof(Machine))
        with nogil:
            for i in range(machines):
                self.machines[i] = Machine(0, 0, 0, 2, NEITHER, 0)
                poll(control, 5)
            for j in range(durations.shape[0]):
                self.machines[assignment[j]].room += 1
                poll(control, 2)
            for i in range(machines):
                self.machines[i].start = self.jobs_end
                self.jobs_end += self.machines[i].room
            self.jobs = <i32*>self.job_block.reserve(self.jobs_end, sizeof(i32))
            for j in range(durations.shape[0]):
                machine = self.machines + assignment[j]
                self.jobs[machine.start + machine.count] = j
                machine.count += 1
                machine.load += durations[j]
                poll(control, 4)

    def assignment(self):
        result = np.empty(self.durations.shape[0], np.int32)
        cdef i32[::1] machine_of = result
        cdef i64 i, k
        with nogil:
            for i in range(self.machine_count):
                for k in range(self.machines[i].count):
                    machine_of[self.jobs[self.machines[i].start + k]] = i
                    poll(self.control, 2)
        return result

    def extremes(self):
        """Return the least load, and the greatest load of a machine that has several jobs."""
        cdef i64 i, least = self.machines[0].load, greatest = 0
        for i in range(self.machine_count):
            least = min(least, self.machines[i].load)
            if self.machines[i].count > 1:
                greatest = max(greatest, self.machines[i].load)
        poll(self.control, 2 * self.machine_count)
        return least, greatest

    def level(self, i64 work, int patience):
        """Even out pairs of machines, in sweeps, until `patience` sweeps in a row change little."""
        cdef i64 stop = self.control.work + work, idle = 0
        self.splitter.effort = self.effort_for(work)
        with nogil:
            while idle < patience and self.control.work < stop:
                idle = 0 if self.sweep(idle, stop) else idle + 1

    def descend(self, i64 target, i64 work):
        """Try to bring every machine that has several jobs down to `target`; say if it worked."""
        cdef i64 stop = self.control.work + work, i, a, b
        self.splitter.effort = self.effort_for(work)
        self.sides[OVER] = <i32*>self.scratch.data
        self.sides[UNDER] = self.sides[OVER] + self.machine_count
        self.side_counts[OVER] = self.side_counts[UNDER] = 0
        with nogil:
            for i in range(self.machine_count):
                self.machines[i].side = NEITHER
                self.file(i, target)
                poll(self.control, 5)
            while self.side_counts[OVER] and self.control.work < stop:
                a = self.draw_from(OVER if self.draw(3) else NEITHER)
                b = self.draw_from(UNDER if self.draw(2) else NEITHER)
                poll(self.control, 30)
                if a != b and not (self.is_alone(a, target) or self.is_alone(b, target)):
                    self.resplit(a, b, self.goal_for(a, b, target), self.draw_width())
                    self.file(a, target)
                    self.file(b, target)
        return self.side_counts[OVER] == 0

    cdef i64 effort_for(self, i64 work) noexcept:
        cdef i64 effort = min(max(work // (32 * self.machine_count), 4000), 1 << 22)
        # A split needs up to 16 bytes for each unit of effort.
        while effort > 4000 and not self.control.fits(16 * effort):
            effort //= 2
        return effort

    cdef inline i64 draw(self, i64 count) noexcept nogil:
        self.draws += 1
        return <u32>scramble(self.draws) * <u64>count >> 32

    cdef inline i64 draw_from(self, int side) noexcept nogil:
        if side == NEITHER or self.side_counts[side] == 0:
            return self.draw(self.machine_count)
        return self.sides[side][self.draw(self.side_counts[side])]

    cdef inline i64 draw_width(self) noexcept nogil:
        """Small pools are split exactly and large ones finely, and each has its blind spots."""
        return WIDEST if self.draw(4) == 0 else 5 + self.draw(8)

    cdef inline bint is_alone(self, i64 i, i64 target) noexcept nogil:
        return self.machines[i].count == 1 and self.machines[i].load >= target

    cdef void file(self, i64 i, i64 target) noexcept nogil:
        """Move a machine to the list of its side of the target."""
        cdef Machine* machine = self.machines + i
        cdef int side = NEITHER
        cdef i32 last
        if machine.load != target and not self.is_alone(i, target):
            side = OVER if machine.load > target else UNDER
        if side == machine.side:
            return
        if machine.side != NEITHER:
            self.side_counts[machine.side] -= 1
            last = self.sides[machine.side][self.side_counts[machine.side]]
            self.sides[machine.side][machine.place] = last
            self.machines[last].place = machine.place
        machine.side = side
        if side != NEITHER:
            machine.place = self.side_counts[side]
            self.sides[side][machine.place] = i
            self.side_counts[side] += 1

    cdef Goal goal_for(self, i64 a, i64 b, i64 target) noexcept nogil:
        """The loads of `a` with the least excess of both. Slack is gathered, excess is spread."""
        cdef i64 rest = self.machines[a].load + self.machines[b].load - target
        if rest <= target:
            return Goal(rest, target, target)
        return Goal(target, target + <i64>(scramble(~self.draws) % <u64>(rest - target + 1)), rest)

    cdef int sweep(self, i64 idle, i64 stop) except -1 nogil:
        """Pair heavy machines with light ones. Return whether that closed much of their gaps."""
        cdef Ranked* ranks = <Ranked*>self.scratch.data
        cdef i64 count = self.machine_count, i, a, b, half, gap, first, size
        cdef double gaps = 0, closed = 0
        for i in range(count):
            ranks[i] = Ranked(self.machines[i].load, i)
        # Many machines are ranked in random groups, to keep each sort short.
        for i in range(count if count > MOST_RANKED else 0):
            a = self.draw(i + 1)
            ranks[i], ranks[a] = ranks[a], ranks[i]
            poll(self.control, 20)
        first = 0
        while first < count:
            size = count - first if count - first < 2 * MOST_RANKED else MOST_RANKED
            sort(ranks + first, ranks + first + size)
            poll(self.control, 50 * size)
            for i in range(size // 2):
                # Partners that could not help each other are changed.
                a = ranks[first + size - 1 - i].second
                b = ranks[first + (self.draw(size - 1 - i) if idle else i)].second
                gap = self.machines[a].load - self.machines[b].load
                if gap > 1 and self.machines[a].count > 1 and self.control.work < stop:
                    half = self.machines[a].load - (gap + 1) // 2
                    self.resplit(a, b, Goal(half, half, half + gap % 2), self.draw_width())
                    gaps += gap
                    closed += gap - llabs(self.machines[a].load - self.machines[b].load)
            first += size
        return 8 * closed > gaps

    cdef int resplit(self, i64 a, i64 b, Goal goal, i64 width) except -1 nogil:
        """Pool up to `width` jobs of each machine, and bring the load of `a` nearer the goal."""
        cdef i32 pool[2 * WIDEST]
        cdef i64 sizes[2 * WIDEST]
        cdef u8 on_first[2 * WIDEST]
        cdef Machine* first = self.machines + a
        cdef Machine* second = self.machines + b
        cdef i64 from_first = self.choose(first, width, pool)
        cdef i64 count = from_first + self.choose(second, width, pool + from_first)
        cdef i64 kept = first.load, k, load
        for k in range(count):
            sizes[k] = self.durations[pool[k]]
            kept -= sizes[k] if k < from_first else 0
        load = kept + self.splitter.split(
            sizes, count, Goal(goal.low - kept, goal.aim - kept, goal.high - kept), NULL, on_first
        )
        poll(self.control, 20 * count)
        if miss(load, goal) > miss(first.load, goal):
            return 0
        first.count -= from_first
        second.count -= count - from_first
        second.load += first.load - load
        first.load = load
        for k in range(count):
            self.append(first if on_first[k] else second, pool[k])
        return 0

    cdef i64 choose(self, Machine* machine, i64 width, i32* pool) noexcept nogil:
        """Move random jobs to the end of the machine's list, and copy them to the pool."""
        cdef i32* jobs = self.jobs + machine.start
        cdef i64 k, last, other
        width = min(width, machine.count)
        for k in range(width):
            last = machine.count - 1 - k
            other = self.draw(last + 1)
            pool[k] = jobs[other]
            jobs[other] = jobs[last]
            jobs[last] = pool[k]
        return width

    cdef inline int append(self, Machine* machine, i32 job) except -1 nogil:
        if machine.count == machine.room:
            machine.room += machine.room // 2
            self.jobs = <i32*>self.job_block.grow(self.jobs_end + machine.room, sizeof(i32))
            copy_n(self.jobs + machine.start, machine.count, self.jobs + self.jobs_end)
            machine.start = self.jobs_end
            self.jobs_end += machine.room
        self.jobs[machine.start + machine.count] = job
        machine.count += 1
        return 0


cdef inline i64 miss(i64 load, Goal goal) noexcept nogil:
    return max(goal.low - load, load - goal.high, 0)
