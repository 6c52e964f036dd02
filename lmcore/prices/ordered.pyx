"""The path of a machine that takes or skips each job in a fixed order.

A table on a coarse grid bounds what the jobs to come can earn. A search then lists the loads that
earn more than all smaller ones, and that the table does not rule out. The table is as fine as it
pays to be, so the work need not grow with the size of the numbers.
"""

cimport cython
from libc.math cimport ldexp
from libc.string cimport memcpy, memset

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, scramble, swap_contents, u64

import numpy as np

cdef enum:
    CELL_BITS = 29  # for all prices; a cell also has room for `rate`, and for a loss
    QUOTE_BITS = 51
    FINE_BITS = QUOTE_BITS - CELL_BITS  # the points that a cell has no room for
    FIRST_CELLS = 256  # in a layer
    LOW_CAP = 4
    MOST_PLACES = 64  # a higher cap is left to the search

cdef double TOLL_STEP = 0.2

# Some copies of a row. Any number of copies is a sum of its items.
cdef struct Item:
    i64 row, copies, duration
    i64 release, deadline  # on the load at which it starts, and ends
    i64 weight, charge  # ending at load L costs weight * L + charge
    i64 price
    i64 top  # the greatest load before it
    i64 layer  # where the cells for those loads begin

cdef struct Label:
    i64 load, earned
    i32 jobs  # counted only under a cap
    i32 step  # the last one that took an item, or -1

cdef struct Step:
    i32 item, before


@cython.final
cdef class OrderedPath(Path):
    """Row j runs between the loads releases[j] and deadlines[j]; the machine may idle for it.

    Ending at load L, it costs weights[j] * L + charges[j]. The machine takes `cap` jobs at most,
    and pays `overtime` for each unit of its last load above `closing`. No plan may cost 2**62.
    `time_price` is a guess of what a unit of load is worth; it only sharpens coarse tables.
    The search keeps about `width` loads at a time, and the table has `most_cells` at most.
    """

    cdef readonly object durations, releases, deadlines, weights, charges
    cdef readonly i64 cap, closing, overtime
    cdef public i64 width, most_cells
    cdef readonly int coarseness
    cdef readonly bint cramped  # whether the last search had to drop loads
    cdef i64[::1] _durations, _releases, _deadlines, _weights, _charges, _taken
    cdef Item* items
    cdef i32* cells
    cdef i64 count, places, cell_count
    cdef int shift
    cdef double time_price, toll, excess
    cdef i64 rate  # the same in points
    cdef Block _items, _cells, _labels, _merged, _steps, _chosen
    cdef u64 draws
    cdef i64 patience, waited

    def __cinit__(
        self, Control control not None, i64 machines, durations, deadlines, releases=0, weights=0,
        charges=0, cap=None, i64 closing=0, i64 overtime=0, double time_price=0,
    ):
        columns = np.zeros((6, len(durations)), np.int64)
        for column, values in zip(columns, (durations, releases, deadlines, weights, charges)):
            column[:] = values
        self.durations, self.releases, self.deadlines, self.weights, self.charges = columns[:5]
        self._durations, self._releases, self._deadlines = columns[:3]
        self._weights, self._charges, self._taken = columns[3:]
        self.control, self.machines, self.bits = control, machines, QUOTE_BITS
        self.cap, self.closing, self.overtime = -1 if cap is None else cap, closing, overtime
        self.time_price = time_price
        self.width, self.most_cells, self.coarseness = 1000, 1 << 22, 0
        self._items, self._cells, self._chosen = Block(control), Block(control), Block(control)
        self._labels, self._merged, self._steps = Block(control), Block(control), Block(control)

    def ends(self, entries):
        """Return the load after each entry of a plan."""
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

    cdef i64 collect(self, const Quote* quote, Plans plans) except -1 nogil:
        """For steps, a toll on each job stands in for a high cap, and is refunded for each place.

        That bounds every plan within the cap, whatever the toll, and spares the table its counts.
        """
        cdef i64 cap = self.cap, jobs = 0, worth = 0, most, e
        cdef const Plan* plan
        if quote.step == 0 or cap <= LOW_CAP:
            return self.collect_plans(quote, 0, plans)
        cdef i64 toll = <i64>min(ldexp(self.toll, quote.shift), 2.0**QUOTE_BITS / cap)
        cdef i64 first = plans.count
        self.cap = -1
        try:
            most = self.collect_plans(quote, toll, plans) + toll * cap
        finally:
            self.cap = cap
        plan = plans.plans + first
        for e in range(plan.start, plan.start + plan.size):
            jobs += plans.entries[e].copies
            worth += plans.entries[e].copies * quote.points[plans.entries[e].kind]
        self.excess += (1 - MOMENTUM) * (<double>(jobs - cap) / max(jobs, cap) - self.excess)
        worth = worth // jobs if jobs else toll
        self.toll = max(self.toll + TOLL_STEP * quote.step * self.excess * ldexp(worth, -quote.shift), 0.0)
        return most

    cdef i64 collect_plans(self, const Quote* quote, i64 toll, Plans plans) except -1 nogil:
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
        self.record(chosen, plans)
        for _ in range(1, quote.wanted):
            self.walk(quote, chosen, 2.0 * min(quote.tolerance, most))
            self.record(chosen, plans)
        self.choose_grid(filled - started, searched - filled)
        return most

    cdef void choose_grid(self, i64 table_work, i64 search_work) noexcept nogil:
        """A finer table shortens the search. After a grid has failed, wait before a retry."""
        self.waited += 1
        if self.cramped or search_work > 2 * table_work:
            self.coarseness = max(self.coarseness - 1, 0)
            self.patience, self.waited = 2 * self.patience + 4, 0
        elif self.waited > self.patience and 8 * search_work < table_work:
            self.coarseness += self.cell_count > FIRST_CELLS * self.count * self.places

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

    cdef inline i64 charge_for(self, i64 row, i64 copies) noexcept nogil:
        """All copies but the last end earlier than it does."""
        cdef i64 earlier = copies * (copies - 1) // 2 * self._weights[row] * self._durations[row]
        return copies * self._charges[row] - earlier

    cdef int list_items(self, const Quote* quote, i64 toll) except -1 nogil:
        """Leave out what would earn nothing: without it, no later job ends later."""
        cdef i64 top = 0, row, left, copies, room
        cdef Item* item
        self.count = 0
        for row in range(self._durations.shape[0]):
            room = self._deadlines[row] - self._releases[row]
            left = quote.demand[row] if quote.points[row] > toll and room >= self._durations[row] else 0
            if left > 1 and self._durations[row]:
                left = min(left, room // self._durations[row])
            left, copies = left if self.cap < 0 else min(left, self.cap), 1
            while left:
                copies = min(copies, left)
                self.items = <Item*>self._items.grow(self.count + 2, sizeof(Item))
                item = self.items + self.count
                item[0] = Item(
                    row, copies, copies * self._durations[row], self._releases[row],
                    self._deadlines[row], copies * self._weights[row], self.charge_for(row, copies),
                    copies * (quote.points[row] - toll), top, 0,
                )
                if item.weight:
                    room = in_points(item.price + 1, -self.shift) + 1
                    if room < <i64>1 << 61:
                        item.deadline = min(item.deadline, (room - item.charge) // item.weight)
                if item.release + item.duration <= item.deadline:
                    top = max(top, min(max(top, item.release) + item.duration, item.deadline))
                    self.count += 1
                left, copies = left - copies, 2 * copies
            poll(self.control, 25)
        self.items = <Item*>self._items.grow(self.count + 1, sizeof(Item))
        self.items[self.count].top = top
        return 0

    cdef inline i64 gain(self, const Item* item, i64 end) noexcept nogil:
        if item.weight == 0 and item.charge == 0:
            return item.price
        return item.price - in_points(item.weight * end + item.charge, self.shift)

    cdef inline i64 last_cost(self, i64 load) noexcept nogil:
        return in_points(self.overtime * max(load - self.closing, 0), self.shift)

    cdef inline i64 hope(self, i64 k, i64 load, i64 jobs) noexcept nogil:
        """No less than the items from k on can earn, after so many jobs and this load."""
        if k == self.count:
            return -self.last_cost(load)
        cdef i64 cell = self.items[k].layer + (load >> self.coarseness)
        if self.places > 1:
            cell += jobs * ((self.items[k].top >> self.coarseness) + 1)
        return <i64>self.cells[cell] * (1 << FINE_BITS) - self.rate * load

    cdef inline i64 prospect(self, i64 k, const Label* label) noexcept nogil:
        return label.earned + self.hope(k, label.load, label.jobs)

    cdef int lay_out(self) except -1 nogil:
        cdef double cells
        cdef i64 k
        self.places = self.cap + 1 if 0 <= self.cap <= MOST_PLACES else 1
        if self.cell_count <= self.places * (self.count + 1):  # nothing is known yet
            while self.items[self.count].top >> self.coarseness > 4 * FIRST_CELLS:
                self.coarseness += 1
        while True:
            cells = 0
            for k in range(self.count + 1):
                self.items[k].layer = <i64>min(cells, 1e18)
                cells += <double>self.places * ((self.items[k].top >> self.coarseness) + 1)
            poll(self.control, 2 * self.count)
            if cells <= max(self.most_cells, 4 * self.places * (self.count + 1)):
                break
            self.coarseness += 1
        self.cell_count = <i64>cells
        self.cells = <i32*>self._cells.reserve(self.cell_count, sizeof(i32))
        return 0

    cdef int fill(self) except -1 nogil:
        """A cell bounds what can be earned from any of its loads, plus `rate` times that load.

        Where prices follow durations, that sum hardly changes within a cell, so little is lost.
        """
        self.lay_out()
        cdef const Item* end = self.items + self.count
        cdef i64 size = (end.top >> self.coarseness) + 1, t, k, low, high, bend
        cdef i32* cells = self.cells + end.layer
        self.rate = 0
        if self.coarseness:
            self.rate = <i64>min(
                ldexp(self.time_price, self.shift), 2.0**QUOTE_BITS / (end.top + 1)
            )
        if self.rate or self.overtime:
            for t in range(size):
                low, high = t << self.coarseness, min(((t + 1) << self.coarseness) - 1, end.top)
                bend = min(max(self.closing, low), high)
                cells[t] = in_cells(1 + max(self.ending(low), self.ending(bend), self.ending(high)))
        else:
            memset(cells, 0, size * sizeof(i32))
        for k in range(1, self.places):
            memcpy(cells + k * size, cells, size * sizeof(i32))
        poll(self.control, size * (self.places + 8 * (self.rate + self.overtime > 0)) // 2)
        for k in range(self.count - 1, -1, -1):
            self.fill_layer(self.items + k)
        return 0

    cdef inline i64 ending(self, i64 load) noexcept nogil:
        return self.rate * load - self.last_cost(load)

    cdef int fill_layer(self, const Item* item) except -1 nogil:
        cdef int bits = self.coarseness
        cdef i64 size = (item.top >> bits) + 1, later_size = (item[1].top >> bits) + 1
        cdef i64 soonest = item.release + item.duration, length = item.duration >> bits
        # The cells below `waiting` may wait for the release, and those from `first` on need not.
        cdef i64 last = min((item.deadline - item.duration) >> bits, size - 1) + 1
        cdef i64 waiting = min(((item.release - 1) >> bits) + 1, last), first = item.release >> bits
        # A load may also land in the next cell, unless that lies beyond the deadline.
        cdef i64 last_over = min(last, (min(item.deadline, item[1].top) >> bits) - length)
        cdef i64 price = 0, slope = 0, wait, jobs, t
        cdef i32* cells
        cdef const i32* skip
        cdef const i32* take
        if first < last:
            price = self.gain(item, (first << bits) + item.duration) - self.rate * item.duration
            if last - first > 1:  # then even the last cell gains, so this cannot overflow
                slope = in_points(item.weight << bits, self.shift) >> FINE_BITS
        for jobs in range(self.places):
            cells, take = self.cells + item.layer + jobs * size, self.cells + item[1].layer
            take += jobs * later_size
            if self.places > 1 and jobs + item.copies >= self.places:
                copy_cells(cells, take, 0, size)
                continue
            copy_cells(cells, take, 0, min(first, last))
            copy_cells(cells, take, last, size)
            skip, take = take, take + (self.places > 1) * item.copies * later_size
            if first < last:
                price_loop(
                    cells + first, skip + first, take + first + length, in_cells(price), slope,
                    last - first,
                )
            if first < last_over and item.duration > length << bits:
                price_loop(
                    cells + first, cells + first, take + first + length + 1, in_cells(price), slope,
                    last_over - first,
                )
            wait = self.gain(item, soonest) + <i64>take[soonest >> bits] * (1 << FINE_BITS)
            wait -= self.rate * soonest
            if self.rate:
                for t in range(waiting):
                    cells[t] = max(
                        cells[t], in_cells(wait + self.rate * min((t + 1) << bits, item.release))
                    )
            else:
                raise_cells(cells, waiting, in_cells(wait))
        size = size // (2 if bits else 4) + waiting // (1 if self.rate else 4)
        return poll(self.control, 30 + self.places * (30 + size))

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
                surcharge = <i64>(share * item.price)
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

    cdef int record(self, const i32* chosen, Plans plans) except -1 nogil:
        cdef i64 load = 0, cost = 0
        cdef const Item* item
        while chosen[0] >= 0:
            item, chosen = self.items + chosen[0], chosen + 1
            load = max(load, item.release) + item.duration
            cost += item.weight * load + item.charge
            self._taken[item.row] += item.copies
            plans.add(item.row, item.copies)
        return plans.close(cost + self.overtime * max(load - self.closing, 0))

    cdef i64 search(self, i64 found, i64 tolerance, i32* chosen) except -1 nogil:
        """Return a bound on all plans, and list the best in `chosen` if it beats `found`."""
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


cdef inline void copy_cells(i32* cells, const i32* source, i64 first, i64 stop) noexcept nogil:
    if first < stop:
        memcpy(cells + first, source + first, (stop - first) * sizeof(i32))


cdef inline void raise_cells(i32* cells, i64 count, i32 least) noexcept nogil:
    cdef i64 t
    for t in range(count):
        cells[t] = max(cells[t], least)


cdef inline i32 in_cells(i64 points) noexcept nogil:
    """Round up, and to no less than -2**CELL_BITS."""
    return max(-(-points >> FINE_BITS), -(1 << CELL_BITS))
