"""Weighted completion on the sparse engine. A state is the sorted loads."""

from lawlermoore._lmcore.base cimport i64, resort
from lawlermoore._lmcore.beam cimport Child, Rules


cdef inline i64 value(PricingTable table, i64 job, i64 load) noexcept nogil:
    return value_between(table, job, load) if table.grid_bits else value_at(table, job, load)


cdef class CompletionRules(Rules):
    """Prunes by a filled table, and lets no two loads differ by more than `window`."""

    cdef PricingTable table
    cdef i64 window

    def __cinit__(self, PricingTable table, i64 window):
        self.table, self.window = table, window
        self.machines, self.steps = table.machines, table.jobs
        self.state_work = 30 + (12 if table.grid_bits else 4) * self.machines

    cdef i64 expand(
        self, i64 step, const i64* loads, i64 cost, i64 cutoff, Child* children
    ) noexcept nogil:
        cdef int bits = self.table.fraction_bits
        cdef i64 duration = self.table.durations[step], weight = self.table.weights[step]
        cdef i64 first = 0, last = self.machines - 1, count = 0, i, skipping, taking, end, bound
        cdef bint forced = False  # one machine has no way on but to take the job
        cdef i64 all_skip = (cost << bits) + self.table.multipliers_from[step + 1]
        for i in range(self.machines):
            skipping = value(self.table, step + 1, loads[i])
            if skipping < UNREACHABLE // 2:
                all_skip += skipping
            elif forced:
                return 0
            else:
                forced, first, last = True, i, i
        for i in range(first, last + 1):
            end = loads[i] + duration
            if end - loads[0] > self.window:
                break
            if i > first and loads[i] == loads[i - 1]:
                continue
            taking = value(self.table, step + 1, end)
            skipping = 0 if forced else value(self.table, step + 1, loads[i])
            bound = all_skip - skipping + taking + (weight * end << bits)
            if taking < UNREACHABLE // 2 and bound <= (cutoff - 1) << bits:
                children[count].rank, children[count].bound = bound, -(-bound >> bits)
                children[count].cost, children[count].move = cost + weight * end, i
                count += 1
        return count

    cdef i64 apply(self, i64 step, i64* loads, i64 move) noexcept nogil:
        return resort(loads, self.machines, move, loads[move] + self.table.durations[step])
