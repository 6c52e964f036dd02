"""Local search: re-splits the jobs of two machines until all jobs meet their deadlines.

A machine's excess is the most by which one of its jobs misses its deadline, or 0. No move raises
the total excess, and moves that keep it shift idle time to where it may be of use.
"""

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, scramble, u64, u8
from lawlermoore._lmcore.makespan cimport NO_SPLIT, Goal, Interval, Resplitter

import numpy as np

cdef enum:
    END = 0x7FFFFFFF  # of a machine's list of jobs
    LARGEST_POOL = 128
    LEAST_EFFORT = 10_000
    MOST_EFFORT = 1 << 27
    BYTES_PER_EFFORT = 24  # rows of bits, in a block that may have to move
    POOLED = 2  # in place of a side

# A job of the two machines in hand. Side 0 is the machine that the move is meant to help.
cdef struct Entry:
    i32 job
    u8 side
    u8 new_side


@cython.final
cdef class Repair:
    """The array of deadlines is not copied, and may be changed between calls."""

    cdef Control _control
    cdef Resplitter _resplitter
    cdef const i64[::1] _durations, _deadlines
    cdef i32[::1] _assignment, _heads, _next, _late_first, _places
    cdef i64[::1] _excess
    cdef i64 _machines, _late, _largest_excess, _size, _pooled, _entry_work
    cdef u64 _draws
    cdef Block _entry_block
    cdef Entry* _entries
    cdef i64[LARGEST_POOL] _pool
    cdef Interval[LARGEST_POOL] _limits
    cdef u8[LARGEST_POOL] _on_first

    def __init__(self, Control control not None, durations, deadlines, i64 machines):
        self._control, self._resplitter = control, Resplitter(control)
        self._durations, self._deadlines, self._machines = durations, deadlines, machines
        self._next, self._excess = np.empty(len(durations), "i4"), np.empty(machines, "i8")
        self._heads, self._late_first, self._places = np.empty((3, machines), "i4")
        self._entry_block = Block(control)
        # For all passes of a move. The jobs of a machine may lie far apart, and out of the cache.
        self._entry_work = 100 if len(durations) > 100_000 and machines > 32 else 20

    def improve(self, i32[::1] assignment, i64 budget):
        """Change `assignment` in place for about `budget` work. Its largest excess never rises."""
        cdef i64 end, first, second
        cdef i64 effort = min(max(budget // 8, <i64>LEAST_EFFORT), <i64>MOST_EFFORT)
        while effort > LEAST_EFFORT and not self._control.fits(BYTES_PER_EFFORT * effort):
            effort //= 2
        self._assignment = assignment
        with nogil:
            self._link()
            end = self._control.work + budget
            while self._late and self._control.work < end:
                first = self._draw(self._late if self._draw(8) else self._machines)
                second = (first + 1 + self._draw(self._machines - 1)) % self._machines
                # Each doubling of the effort gets about the same share of the time.
                self._resplitter.effort = min(
                    LEAST_EFFORT * effort // (1 + self._draw(effort)), effort
                )
                self._move(self._late_first[first], self._late_first[second])

    cdef i64 _draw(self, i64 count) noexcept nogil:
        self._draws += 1
        return (scramble(self._draws) >> 1) % count

    cdef int _link(self) except -1 nogil:
        """List the jobs of each machine, and find its excess."""
        cdef i64 job, machine, excess
        for machine in range(self._machines):
            self._heads[machine], self._excess[machine] = END, INT64_MIN // 2
            self._late_first[machine] = self._places[machine] = machine
        for job in range(self._durations.shape[0] - 1, -1, -1):
            machine = self._assignment[job]
            self._next[job], self._heads[machine] = self._heads[machine], job
            self._excess[machine] = (
                max(self._excess[machine], -self._deadlines[job]) + self._durations[job]
            )
            poll(self._control, 3)
        self._late = self._largest_excess = 0
        for machine in range(self._machines):
            excess, self._excess[machine] = max(self._excess[machine], 0), 0
            self._set_excess(machine, excess)
            self._largest_excess = max(self._largest_excess, excess)
        return 0

    cdef void _set_excess(self, i64 machine, i64 excess) noexcept nogil:
        """Keep the machines with an excess at the front of `_late_first`."""
        cdef i64 change = <i64>(excess > 0) - <i64>(self._excess[machine] > 0), border, other
        self._excess[machine] = excess
        if change:
            border = self._late - (change < 0)
            other = self._late_first[border]
            self._late_first[self._places[machine]], self._late_first[border] = other, machine
            self._places[other], self._places[machine] = self._places[machine], border
            self._late += change

    cdef int _move(self, i64 first, i64 second) except -1 nogil:
        cdef i64 worst = self._merge(first, second), longest
        poll(self._control, 200)
        if worst < 0:
            return 0
        longest = self._choose_pool(worst)
        if self._pooled == 0:
            return 0
        cdef Goal goal = self._set_limits(self._excess[first] * self._draw(3) // 2)
        cdef const Interval* limits = self._limits
        # Large numbers split far more finely without limits, and often meet them all the same.
        if longest // 64 > self._resplitter.effort // (self._pooled * self._pooled):
            if self._draw(3):
                limits = NULL
        if self._resplitter.split(
            self._pool, self._pooled, goal, limits, self._on_first
        ) != NO_SPLIT:
            self._settle(first, second)
        return 0

    cdef i64 _merge(self, i64 first, i64 second) except -2 nogil:
        """List the jobs of both machines in order; return where the first is the tightest."""
        cdef i64 mine = self._heads[first], theirs = self._heads[second], size = 0
        cdef i64 load = 0, lateness = INT64_MIN, worst = -1
        cdef Entry* entries = <Entry*>self._entry_block.grow(
            self._durations.shape[0], sizeof(Entry)
        )
        while mine != theirs:
            if mine < theirs:
                entries[size] = Entry(mine, 0, 0)
                load += self._durations[mine]
                if load - self._deadlines[mine] > lateness:
                    lateness, worst = load - self._deadlines[mine], size
                mine = self._next[mine]
            else:
                entries[size] = Entry(theirs, 1, 1)
                theirs = self._next[theirs]
            size += 1
            poll(self._control, self._entry_work)
        self._entries, self._size = entries, size
        return worst

    cdef i64 _choose_pool(self, i64 worst) noexcept nogil:
        """Mark a random pool of jobs near or before `worst`, and return the longest duration."""
        cdef i64 wanted = LARGEST_POOL >> self._draw(5) if self._draw(2) else 16
        cdef i64 stop = worst + 1, start, k, longest = 0
        cdef Entry* entries = self._entries
        if self._draw(2):
            stop = min(stop + self._draw(wanted), self._size)
        else:
            stop -= self._draw(stop) * self._draw(2)
        start = max(stop - (wanted << self._draw(2) * self._draw(16)), 0)
        if stop - start <= wanted and self._draw(4) == 0:
            for k in range(stop, self._size):  # the machines trade all their later jobs
                entries[k].new_side ^= 1
        self._pooled = 0
        for k in range(start, stop):
            if stop - k <= wanted or self._draw(stop - k) < wanted:
                entries[k].new_side = POOLED
                self._pool[self._pooled] = self._durations[entries[k].job]
                longest = max(longest, self._pool[self._pooled])
                self._pooled, wanted = self._pooled + 1, wanted - 1
        return longest

    cdef Goal _set_limits(self, i64 tolerated) noexcept nogil:
        """Turn deadlines into limits on the first machine's share of each prefix of the pool.

        Within the pool, a machine may stay as late as it is, up to `tolerated`. After it,
        the deadlines are the goal, and the limit is the largest excess.
        """
        cdef i64[2] old = [0, 0]
        cdef i64[3] new = [0, 0, 0]
        cdef i64 item = -1, k, deadline, low, high
        cdef Interval* limit = self._limits
        cdef Entry entry
        for k in range(self._size):
            entry = self._entries[k]
            old[entry.side] += self._durations[entry.job]
            new[entry.new_side] += self._durations[entry.job]
            if entry.new_side == POOLED:
                item += 1
                limit = &self._limits[item]
                limit[0] = Interval(INT64_MIN, INT64_MAX)
            if item >= 0:
                deadline = self._deadlines[entry.job]
                low, high = new[1] + new[POOLED] - deadline, deadline - new[0]
                if item < self._pooled - 1:
                    low -= min(max(old[1] - deadline, 0), tolerated)
                    high += min(max(old[0] - deadline, 0), tolerated)
                limit.low, limit.high = max(limit.low, low), min(limit.high, high)
        low, high = limit.low, limit.high
        limit[0] = Interval(low - self._largest_excess, high + self._largest_excess)
        # A machine that is filled to the brim leaves all the idle time, or excess, to the other.
        cdef i64 aim = high if self._draw(8) else low // 2 + high // 2
        low, high = min(low, high), max(low, high)
        return Goal(low, min(max(aim, low), high), high)

    cdef void _settle(self, i64 first, i64 second) noexcept nogil:
        """Adopt the new split, unless it is worse."""
        cdef i64[2] loads = [0, 0]
        cdef i64[2] excess = [0, 0]
        cdef i64[2] machines = [first, second]
        cdef i64 item = 0, k, side, job
        cdef Entry* entries = self._entries
        for k in range(self._size):
            if entries[k].new_side == POOLED:
                entries[k].new_side = not self._on_first[item]
                item += 1
            side, job = entries[k].new_side, entries[k].job
            loads[side] += self._durations[job]
            excess[side] = max(excess[side], loads[side] - self._deadlines[job])
        if max(excess[0], excess[1]) > self._largest_excess or (
            excess[0] + excess[1] > self._excess[first] + self._excess[second]
        ):
            return
        for side in range(2):
            self._heads[machines[side]] = END
            self._set_excess(machines[side], excess[side])
        for k in range(self._size - 1, -1, -1):
            job, side = entries[k].job, entries[k].new_side
            self._assignment[job] = machines[side]
            self._next[job], self._heads[machines[side]] = self._heads[machines[side]], job
