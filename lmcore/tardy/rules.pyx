"""The backward search for tardy jobs, pruned by the pooled and the priced bound."""

from libc.stdint cimport INT64_MAX

from lawlermoore._lmcore.base cimport TARDY, i64
from lawlermoore._lmcore.beam cimport Beam, Child, FreeTimes, Outlook, time_limit

# What ranks a state beside its bounds, as parts of the mean weight: free times that are uneven,
# or that are large, both run into clamping later.
cdef double UNEVENNESS_SHARE = 0.003
cdef double ROOM_SHARE = 0.001


cdef class TardyRules(FreeTimes):
    """Rules for the jobs of a table of frontiers, none of which may have been dropped yet."""

    cdef const i64[::1] weights
    cdef const Fate[::1] fates
    cdef Frontiers frontiers
    cdef Pool pool
    cdef double unevenness_rank, room_rank
    # About the jobs before the one in hand:
    cdef i64 jobs_left, open_jobs, kept_work
    cdef Row row
    cdef double full_room

    def __init__(self, durations, weights, due_dates, i64 machines, Frontiers frontiers not None):
        super().__init__(durations, due_dates, machines)
        self.weights, self.frontiers, self.pool = weights, frontiers, frontiers.pool
        self.fates = self.pool.fates
        self.state_work = 20 + 25 * machines
        cdef double longest = 1, mean_weight = 0
        cdef i64 job
        for job in range(self.steps):
            longest = max(longest, <double>self.durations[job])
            mean_weight += <double>self.weights[job] / self.steps
        self.unevenness_rank = UNEVENNESS_SHARE * mean_weight / (longest * longest * machines)
        self.room_rank = ROOM_SHARE * mean_weight / longest

    def dies_out(self, Beam beam not None, i64 first_step, i64 last_step, i64 width, i64 cutoff):
        """Whether an exact search of these steps dies, though it starts with all time free.

        Then no schedule is cheaper than `cutoff`, however the later jobs are placed.
        """
        cdef const i64[::1] root = self.root(first_step)
        with nogil:
            beam.start(first_step, &root[0], 0)
            last_step = min(last_step, self.steps)
            while beam.size and beam.step < last_step and beam.dropped == INT64_MAX:
                beam.advance(width, cutoff)
        return beam.size == 0 and beam.dropped == INT64_MAX

    cdef int prepare(self, i64 step) except -1 nogil:
        cdef i64 job = self.steps - 1 - step, sign, passed
        while self.jobs_left != job:
            sign = 1 if self.jobs_left < job else -1
            passed = self.jobs_left - (sign < 0)
            if self.may_drop(passed):
                self.open_jobs += sign
            else:
                self.kept_work += sign * self.durations[passed]
            self.jobs_left += sign
        self.frontiers.row(self.open_jobs, &self.row)
        self.full_room = <double>self.machines * time_limit(self, job, self.machines - 1)
        return 0

    cdef bint may_drop(self, i64 job) noexcept nogil:
        return self.fates[job] == OPEN

    cdef bint judge(
        self, i64 job, const Outlook* outlook, i64 cutoff, Child* child
    ) noexcept nogil:
        cdef i64 room = outlook.room - self.kept_work, fitting, pooled = cutoff
        cdef double shortfall, taken = self.full_room - outlook.room
        if room < 0:
            return False
        if child.move == TARDY:
            child.cost += self.weights[job]
        child.bound, child.rank = child.cost, 0
        if self.prices is not None:
            # Exact: a count of the table's units, times a power of two.
            shortfall = (self.prices.rows[job].demand - outlook.worth) * self.prices.point
            child.bound, child.rank = child.cost + whole_cost(shortfall), child.cost + shortfall
            if child.bound >= cutoff:
                return False
        fitting = count_up_to(&self.row, room)
        if fitting:
            pooled = child.cost + self.row.points[fitting - 1].cost
        child.rank += (
            pooled
            + self.unevenness_rank * (outlook.squares - taken * taken / self.machines)
            - self.room_rank * taken
        )
        if pooled > self.frontiers.escape:  # a narrowed table may have missed something cheaper
            pooled = min(
                pooled, max(self.frontiers.escape, child.cost + self._fractional_cost(room))
            )
        child.bound = max(child.bound, pooled)
        return child.bound < cutoff

    cdef inline i64 _fractional_cost(self, i64 room) noexcept nogil:
        """Bound the cost of the jobs that are left by the pool's prices of time."""
        cdef const Item* item = &self.pool.items[self.open_jobs]
        return whole_cost(
            self.pool.items[0].rest - item.rest - self.pool.margin
            - item.price * min(room, item.capacity)
        )
