"""The table of an OrderedPricing: upper bounds on what the jobs to come can earn, by the load."""

from libc.math cimport ldexp
from libc.string cimport memcpy, memset

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll

import numpy as np

cdef enum:
    CELL_BITS = 29  # for all multipliers; a cell also has room for `rate`, and for a loss
    QUOTE_BITS = 51
    FINE_BITS = QUOTE_BITS - CELL_BITS  # the points that a cell has no room for
    FIRST_CELLS = 256  # in a layer
    MOST_PLACES = 64  # a higher cap is left to the search

# Some copies of a row. Any number of copies is a sum of its items.
cdef struct Item:
    i64 row, copies, duration
    i64 release, deadline  # on the load at which it starts, and ends
    i64 weight, charge  # ending at load L costs weight * L + charge
    i64 prize
    i64 top  # the greatest load before it
    i64 layer  # where the cells for those loads begin


cdef class OrderedTable(Pricing):
    """A cell stands for 2**coarseness loads. Under a cap there is a row for each count of jobs."""

    cdef readonly object durations, releases, deadlines
    cdef readonly int coarseness
    cdef i64[::1] _durations, _releases, _deadlines, _weights, _charges
    cdef i64 cap, closing, overtime  # a cap of -1 is none
    cdef double time_price
    cdef i64 rate  # the same in points
    cdef int shift
    cdef Item* items
    cdef i32* cells
    cdef i64 count, places, cell_count
    cdef Block _items, _cells

    def __init__(self, Control control not None, durations, releases, deadlines, weights, charges):
        columns = np.zeros((5, len(durations)), np.int64)
        for column, values in zip(columns, (durations, releases, deadlines, weights, charges)):
            column[:] = values
        self.durations, self.releases, self.deadlines = columns[:3]
        self._durations, self._releases, self._deadlines, self._weights, self._charges = columns
        self.control, self.bits, self.most_cells = control, QUOTE_BITS, 1 << 22
        self._items, self._cells = Block(control), Block(control)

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
            left = quote.demand[row] * (quote.points[row] > toll and room >= self._durations[row])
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
                    room = in_points(item.prize + 1, -self.shift) + 1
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
            return item.prize
        return item.prize - in_points(item.weight * end + item.charge, self.shift)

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

        Where multipliers follow durations, that sum hardly changes within a cell, so little is
        lost.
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
        cdef i64 prize = 0, slope = 0, wait, jobs, t
        cdef i32* cells
        cdef const i32* skip
        cdef const i32* take
        if first < last:
            prize = self.gain(item, (first << bits) + item.duration) - self.rate * item.duration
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
                    cells + first, skip + first, take + first + length, in_cells(prize), slope,
                    last - first,
                )
            if first < last_over and item.duration > length << bits:
                price_loop(
                    cells + first, cells + first, take + first + length + 1, in_cells(prize), slope,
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
