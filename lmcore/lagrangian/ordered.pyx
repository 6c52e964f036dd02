"""The pricing of a machine that takes or skips each job in a fixed order.

A table on a coarse grid bounds what the jobs to come can earn. A search then lists the loads that
earn more than all smaller ones, and that the table does not rule out. The table is as fine as it
pays to be, so the work need not grow with the size of the numbers.
"""

cimport cython
from libc.math cimport ldexp

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, scramble, swap_contents, u64

import numpy as np

cdef enum:
    LOW_CAP = 4

cdef double TOLL_STEP = 0.2

cdef struct Label:
    i64 load, earned
    i32 jobs  # counted only under a cap
    i32 step  # the last one that took an item, or -1

cdef struct Step:
    i32 item, before


@cython.final
cdef class OrderedPricing(OrderedTable):
    """Row j runs between the loads releases[j] and deadlines[j]; the machine may idle for it.

    Ending at load L, it costs weights[j] * L + charges[j]. The machine takes `cap` jobs at most,
    and pays `overtime` for each unit of its last load above `closing`. No column may cost 2**62.
    `time_price` is a guess of what a unit of load is worth; it only sharpens coarse tables.
    The search keeps about `width` loads at a time, and the table has `most_cells` at most.
    """

    cdef i64[::1] _taken
    cdef double toll, excess
    cdef u64 draws
    cdef i64 patience, waited
    cdef Block _labels, _merged, _steps, _chosen

    def __init__(
        self, Control control not None, i64 machines, durations, deadlines, releases=0, weights=0,
        charges=0, cap=None, i64 closing=0, i64 overtime=0, double time_price=0,
    ):
        super().__init__(control, durations, releases, deadlines, weights, charges)
        self.machines, self.cap = machines, -1 if cap is None else cap
        self.closing, self.overtime, self.time_price = closing, overtime, time_price
        self.width, self._taken = 1000, np.zeros(len(durations), np.int64)
        self._labels, self._merged = Block(control), Block(control)
        self._steps, self._chosen = Block(control), Block(control)

    def ends(self, entries):
        """Return the load after each entry of a column."""
        cdef i64 load = 0, row, copies
        result = []
        for row, copies in entries:
            load = max(load, self._releases[row]) + copies * self._durations[row]
            result.append(load)
        return result

    def allows(self, entries):
        ends = self.ends(entries)
        return not 0 <= self.cap < sum([copies for _, copies in entries]) and all(
            [end <= self.deadlines[row] for (row, _), end in zip(entries, ends)]
        )

    def cost(self, entries):
        cdef i64 cost = 0, load = 0, row, copies
        for (row, copies), load in zip(entries, self.ends(entries)):
            cost += copies * self._weights[row] * load + self.charge_for(row, copies)
        return cost + self.overtime * max(load - self.closing, 0)

    cdef i64 collect(self, const Quote* quote, Columns columns) except -1 nogil:
        """For steps, a toll on each job stands in for a high cap, and is refunded for each place.

        That bounds every column within the cap, whatever the toll, and spares the table its counts.
        """
        cdef i64 cap = self.cap, jobs = 0, worth = 0, most, e
        cdef const Column* column
        if quote.step == 0 or cap <= LOW_CAP:
            return self.collect_plans(quote, 0, columns)
        cdef i64 toll = <i64>min(ldexp(self.toll, quote.shift), 2.0**QUOTE_BITS / cap)
        cdef i64 first = columns.count
        self.cap = -1
        try:
            most = self.collect_plans(quote, toll, columns) + toll * cap
        finally:
            self.cap = cap
        column = columns.columns + first
        for e in range(column.start, column.start + column.size):
            jobs += columns.entries[e].copies
            worth += columns.entries[e].copies * quote.points[columns.entries[e].kind]
        self.excess += (1 - MOMENTUM) * (<double>(jobs - cap) / max(jobs, cap) - self.excess)
        worth = worth // jobs if jobs else toll
        self.toll += TOLL_STEP * quote.step * self.excess * ldexp(worth, -quote.shift)
        self.toll = max(self.toll, 0.0)
        return most

    cdef i64 collect_plans(self, const Quote* quote, i64 toll, Columns columns) except -1 nogil:
        cdef i64 started = self.control.work, filled, searched, found, most, k
        self.shift, self.cramped = quote.shift, False
        self.list_items(quote, toll)
        self.fill()
        filled = self.control.work
        cdef i32* chosen = <i32*>self._chosen.grow(self.count + 1, sizeof(i32))
        for k in range(self._taken.shape[0]):
            self._taken[k] = 0
        found, most = self.walk(quote, chosen, 0), self.hope(0, 0, 0)
        if most > found + quote.tolerance:
            most = min(most, self.search(found, quote.tolerance, chosen))
        searched = self.control.work
        self.record(chosen, columns)
        for _ in range(1, quote.wanted):
            self.walk(quote, chosen, 2.0 * min(quote.tolerance, most))
            self.record(chosen, columns)
        self.choose_grid(filled - started, searched - filled)
        return most

    cdef void choose_grid(self, i64 table_work, i64 search_work) noexcept nogil:
        """A finer table shortens the search. After a grid has failed, wait before a retry."""
        self.waited += 1
        if self.cramped or search_work > 2 * table_work:
            self.coarseness = max(self.coarseness - 1, 0)
            self.patience, self.waited = min(2 * self.patience + 4, 1000), 0
        elif self.waited > self.patience and 8 * search_work < table_work:
            self.coarseness += self.cell_count > FIRST_CELLS * (self.count + 1) * self.places

    cdef i64 cost_of(self, const Entry* entries, i64 size, const i64* demand) noexcept nogil:
        cdef i64 load = 0, cost = 0, row, copies, e
        for e in range(size):
            row, copies = entries[e].kind, entries[e].copies
            if demand[row]:
                load = max(load, self._releases[row]) + copies * self._durations[row]
                if copies > demand[row] or load > self._deadlines[row]:
                    return BARRED
                cost += copies * self._weights[row] * load + self.charge_for(row, copies)
        return cost + self.overtime * max(load - self.closing, 0)

    cdef i64 walk(self, const Quote* quote, i32* chosen, double nudge) except? -1 nogil:
        """Follow the table, avoiding the jobs that are taken. List the items, and end with -1."""
        cdef i64 load = 0, jobs = 0, earned = 0, end, gain, surcharge, k
        cdef double share
        cdef const Item* item
        for k in range(self.count):
            item = self.items + k
            end = max(load, item.release) + item.duration
            if end > item.deadline or 0 <= self.cap < jobs + item.copies:
                continue
            gain, surcharge = self.gain(item, end), 0
            if quote.spread:
                share = quote.spread * self._taken[item.row] / quote.demand[item.row]
                surcharge = <i64>(share * item.prize)
            elif nudge:
                self.draws += 1
                surcharge = <i64>(nudge * ((scramble(self.draws) >> 48) / 65536.0 - 0.5))
                if self._taken[item.row] + item.copies > quote.demand[item.row]:
                    surcharge += <i64>nudge
            surcharge += self.hope(k + 1, load, jobs) - self.hope(k + 1, end, jobs + item.copies)
            if gain > surcharge:
                load, jobs, earned, chosen[0] = end, jobs + item.copies, earned + gain, k
                chosen += 1
        chosen[0] = -1
        poll(self.control, 12 * self.count)
        return earned - self.last_cost(load)

    cdef int record(self, const i32* chosen, Columns columns) except -1 nogil:
        cdef i64 load = 0, cost = 0
        cdef const Item* item
        while chosen[0] >= 0:
            item, chosen = self.items + chosen[0], chosen + 1
            load = max(load, item.release) + item.duration
            cost += item.weight * load + item.charge
            self._taken[item.row] += item.copies
            columns.add(item.row, item.copies)
        return columns.close(cost + self.overtime * max(load - self.closing, 0))

    cdef i64 search(self, i64 found, i64 tolerance, i32* chosen) except -1 nogil:
        """Return a bound on all columns, and list the best in `chosen` if it beats `found`."""
        cdef i64 least = max(found, 0) + tolerance, size = 1, steps = 0, skipping, taking, kept, k
        cdef i64 most = max(found, 0), hope, best
        cdef Label* labels = <Label*>self._labels.grow(1, sizeof(Label))
        cdef Label* merged
        cdef const Label* rival
        cdef Step* trail = NULL
        cdef const Item* item
        cdef Label label, taken
        cdef bint takes
        labels[0] = Label(0, 0, 0, -1)
        for k in range(self.count):
            item, skipping, taking, kept = self.items + k, 0, 0, 0
            merged = <Label*>self._merged.grow(2 * size, sizeof(Label))
            trail = <Step*>self._steps.grow(steps + size, sizeof(Step))
            while True:
                while taking < size:
                    taken = labels[taking]
                    taken.load = max(taken.load, item.release) + item.duration
                    taken.jobs += item.copies if self.cap >= 0 else 0
                    if taken.load <= item.deadline and not 0 <= self.cap < taken.jobs:
                        break
                    taking += 1
                takes = taking < size and (
                    skipping == size or taken.jobs < labels[skipping].jobs
                    or (taken.jobs == labels[skipping].jobs and taken.load < labels[skipping].load)
                )
                if takes:
                    label, taking = taken, taking + 1
                    label.earned += self.gain(item, label.load)
                elif skipping < size:
                    label, skipping = labels[skipping], skipping + 1
                else:
                    break
                rival = merged + kept - 1 if kept and merged[kept - 1].jobs == label.jobs else NULL
                if rival and rival.earned >= label.earned:
                    continue
                hope = self.prospect(k + 1, &label)
                if hope <= least:
                    most = max(most, hope)
                    continue
                if takes:
                    trail[steps] = Step(k, label.step)
                    label.step, steps = steps, steps + 1
                kept -= rival != NULL and rival.load == label.load
                merged[kept] = label
                kept += 1
            poll(self.control, 20 + 14 * size)
            if kept > 2 * self.width or steps > 1 << 30:
                kept = self.thin(k + 1, merged, kept, &most)
            swap_contents(self._labels, self._merged)
            labels, size = merged, kept
            if size == 0:
                return most
        best = 0
        for k in range(size):
            labels[k].earned -= self.last_cost(labels[k].load)
            best = k if labels[k].earned > labels[best].earned else best
        size, k = 0, labels[best].step
        while k >= 0:
            size, k = size + 1, trail[k].before
        chosen[size], k = -1, labels[best].step
        while k >= 0:
            size -= 1
            chosen[size], k = trail[k].item, trail[k].before
        return max(most, labels[best].earned)

    cdef inline i64 prospect(self, i64 k, const Label* label) noexcept nogil:
        return label.earned + self.hope(k, label.load, label.jobs)

    cdef i64 thin(self, i64 k, Label* labels, i64 size, i64* most) except -1 nogil:
        """Keep the better of each two neighbours, and raise `most` to the hopes of the others."""
        cdef i64 pair, one, other
        for pair in range(size // 2):
            one = self.prospect(k, labels + 2 * pair)
            other = self.prospect(k, labels + 2 * pair + 1)
            labels[pair] = labels[2 * pair + (other > one)]
            most[0] = max(most[0], min(one, other))
        labels[size // 2] = labels[size - 1]
        self.cramped = True
        poll(self.control, 5 * size)
        return (size + 1) // 2
