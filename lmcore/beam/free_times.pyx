"""States for placing jobs from the last due date to the first.

A state is the rising vector of the times by which each machine must finish the jobs that are
left. Machines end with different jobs, so the k-th largest load is at most the k-th latest due
date left, and free time beyond that is cut off. This clamping shows idle time as soon as it
arises, and makes many states equal.
"""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport TARDY, i64, resort, u64
from lawlermoore._lmcore.lagrangian cimport PriceRow, worth_at

import numpy as np

cdef struct Tally:
    u64 room  # unsigned, so that it may wrap when it is not used
    i64 worth
    double squares


cdef class FreeTimes(Rules):
    """Step s places job n - 1 - s, so a traced assignment is in reverse order of the jobs.

    Due dates must be rising. The array is not copied: it may be changed between passes, and so
    may `shift`. A subclass supplies `judge`, and `may_drop` if jobs may be tardy.
    """

    def __init__(self, const i64[::1] durations, const i64[::1] due_dates, i64 machines):
        self.durations, self.due_dates = durations, due_dates
        self.machines, self.steps = machines, durations.shape[0]
        self.state_work = 20 + 15 * machines

    def root(self, i64 step=0):
        """Return the state before `step` that has all the free time there can be."""
        result = np.empty(self.machines, np.int64)
        cdef i64[::1] loads = result
        self.loosest(step, &loads[0])
        return result

    cdef void loosest(self, i64 step, i64* loads) noexcept nogil:
        cdef i64 i
        for i in range(self.machines):
            loads[i] = time_limit(self, self.steps - step, i)

    cdef bint may_drop(self, i64 job) noexcept nogil:
        return False

    cdef bint judge(
        self, i64 job, const Outlook* outlook, i64 cutoff, Child* child
    ) noexcept nogil:
        """Set the child's bound and rank, and say whether to keep it.

        Its move is set, and its cost is the parent's. The jobs before `job` are left.
        """
        child.bound, child.rank = child.cost, outlook.squares
        return child.bound < cutoff

    cdef i64 apply(self, i64 step, i64* loads, i64 move) noexcept nogil:
        cdef i64 job = self.steps - 1 - step, i
        if move != TARDY:
            move = resort(loads, self.machines, move, loads[move] - self.durations[job])
        for i in range(self.machines):
            loads[i] = min(loads[i], time_limit(self, job, i))
        return move

    cdef i64 expand(
        self, i64 step, const i64* loads, i64 cost, i64 cutoff, Child* children
    ) noexcept nogil:
        # A machine that takes the job sinks from position i to `landing`, and those between
        # rise by one, to a later limit. Both ends only move up, so all children take O(m).
        cdef i64 job = self.steps - 1 - step, count = 0, landing = 0, i, time
        cdef i64 latest = time_limit(self, job, self.machines - 1)
        cdef const PriceRow* row = NULL
        cdef Tally rest = Tally(0, 0, 0), child
        cdef bint vast = False
        if self.prices is not None and 0 <= job - self.first_priced <= self.prices.jobs:
            row = &self.prices.rows[job - self.first_priced]
        for i in range(self.machines):
            add(&rest, 1, min(loads[i], time_limit(self, job, i)), latest, row)
            vast |= rest.room >= <u64>1 << 62
        if self.may_drop(job):
            count += offer(self, job, &rest, vast, TARDY, cost, cutoff, children)
        for i in range(self.machines):
            time = loads[i] - self.durations[job]
            if i:
                lift(self, &rest, 1, job, i - 1, loads[i - 1], latest, row)
            if time < 0 or (i and loads[i] == loads[i - 1]):
                continue
            while landing < i and loads[landing] <= time:
                lift(self, &rest, -1, job, landing, loads[landing], latest, row)
                landing += 1
            child = rest
            add(&child, -1, min(loads[i], time_limit(self, job, i)), latest, row)
            add(&child, 1, min(time, time_limit(self, job, landing)), latest, row)
            count += offer(self, job, &child, vast, i, cost, cutoff, children + count)
        return count


cdef inline void add(
    Tally* tally, i64 sign, i64 time, i64 latest, const PriceRow* row
) noexcept nogil:
    cdef double distance = latest - time
    tally.room += <u64>(sign * time)
    tally.squares += sign * distance * distance
    if row != NULL:
        tally.worth += sign * worth_at(row, time)


cdef inline void lift(
    FreeTimes rules, Tally* tally, i64 sign, i64 job, i64 position, i64 time, i64 latest,
    const PriceRow* row,
) noexcept nogil:
    """Count (or, with sign -1, take back) what a free time gains by rising one position."""
    cdef i64 limit = time_limit(rules, job, position)
    if time > limit:
        add(tally, -sign, limit, latest, row)
        add(tally, sign, min(time, time_limit(rules, job, position + 1)), latest, row)


cdef inline bint offer(
    FreeTimes rules, i64 job, const Tally* tally, bint vast, i64 move, i64 cost, i64 cutoff,
    Child* child,
) noexcept nogil:
    cdef Outlook outlook = Outlook(<i64>tally.room, tally.worth, tally.squares)
    if vast or outlook.room < 0:
        outlook.room = INT64_MAX
    child.move, child.cost = move, cost
    return rules.judge(job, &outlook, cutoff, child)
