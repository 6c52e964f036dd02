"""Lagrangian multipliers on the machines' time, and the bound that they prove.

Each job picks the moment at which its cost plus the price of its time is least, as if it were
alone. No schedule buys more time than there is, so it costs at least what the jobs then pay, less
the price of all time. Prices are constant within a cell, and 0 after the last. No time is rounded,
so the work does not grow with the size of the numbers.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from lawlermoore._lmcore.base cimport Control, i64, poll
from lawlermoore._lmcore.lagrangian cimport RAlgorithm

import numpy as np

cdef struct Buyer:  # a job
    i64 release, due, weight

cdef struct Pick:
    double price
    i64 start, pool


@cython.final
cdef class TimeMultipliers:
    """Machines share prices within a pool, which counts as its best machine in every way.

    `jobs` has the columns of a Buyer, and `lengths` each job's in each pool, or -1. Unless late
    jobs `pay` their weight for each unit of time, they are dropped for it.
    """

    cdef Control control
    cdef bint pay
    cdef i64 count, pools, cells, width
    cdef const i64[:, ::1] jobs, lengths
    cdef const i64[::1] pool_of
    cdef i64[::1] firsts
    cdef RAlgorithm r_algorithm
    cdef double[:, ::1] _rates, _best, totals, capacity, _excess
    cdef double[::1] _paid, _starts, _kept
    cdef i64 steps
    cdef bint stalled
    cdef double before  # the bound at the last look
    cdef double error  # no sum at the rates in hand errs by more
    cdef readonly double bound
    cdef readonly object rates  # the best so far, for each pool and cell
    cdef readonly object paid  # by each job, at the rates in hand
    cdef readonly object starts, kept  # when each job starts, and if at all: lately, on average

    def __cinit__(
        self, Control control not None, jobs, lengths, bint pay, const i64[::1] starts, pool_of,
        i64 width, rates, scales,
    ):
        cdef i64 k, pool, cell, start
        self.control, self.jobs, self.lengths, self.pay = control, jobs, lengths, pay
        self.count, self.pool_of, self.width = len(jobs), pool_of, width
        self.pools, self.cells = rates.shape
        self.firsts = np.full(self.pools, 1 << 62, np.int64)
        tables = np.zeros((4, self.pools, self.cells + 2))
        self._rates, self.totals, self.capacity, self._excess = tables
        self.rates = rates.copy()
        self._best, self.bound, self.before = self.rates, -INFINITY, -INFINITY
        columns = control.array(3 * self.count, np.float64).reshape(3, -1)
        columns[:] = 0
        self.paid, self.starts, self.kept = columns
        self._paid, self._starts, self._kept = columns
        self.r_algorithm = RAlgorithm(control, rates.flatten(), scales.flatten())
        for k in range(starts.shape[0]):
            pool, start = self.pool_of[k], starts[k]
            self.firsts[pool] = min(self.firsts[pool], start)
            for cell in range(start // width, self.cells):
                self.capacity[pool, cell] += min((cell + 1) * width - start, width)
            poll(control, 20 + self.cells)

    def ascend(self, i64 work, double cutoff, double precision):
        """Return whether, within the work, the bound has reached `cutoff` or has stalled.

        It has if a few steps for each price gained less than `precision` of the way there.
        """
        cdef i64 stop = self.control.work + work, pool, cell, k
        cdef i64 period = self.pools * self.cells + 12
        cdef double value, near
        cdef bint learning
        with nogil:
            while self.bound < cutoff and not self.stalled and self.control.work < stop:
                self.set_rates(&self.r_algorithm.point[0])
                value = self.evaluate()
                for k in range(self.pools * self.cells):
                    pool, cell = k // self.cells, k % self.cells
                    if value > self.bound:
                        self._best[pool, cell] = self._rates[pool, cell]
                    self.r_algorithm.slope[k] = self._excess[pool, cell]
                self.bound = max(self.bound, value)
                self.r_algorithm.step()
                if self.steps % period == 0:
                    # While the steps still overshoot by far, they only learn.
                    near = precision * (cutoff - self.bound)
                    learning = value < self.bound - 5 * near and self.steps < 8 * period
                    self.stalled = self.bound - self.before < near and not learning
                    self.before = self.bound
        return self.bound >= cutoff or self.stalled

    def settle(self):
        """Take the best rates in hand."""
        with nogil:
            self.set_rates(&self._best[0, 0])
            self.bound = max(self.bound, self.evaluate())

    cdef void set_rates(self, const double* point) noexcept nogil:
        cdef i64 pool, cell
        for pool in range(self.pools):
            for cell in range(self.cells):
                self._rates[pool, cell] = min(1e60, fabs(point[pool * self.cells + cell]))
                self.totals[pool, cell + 1] = (
                    self.totals[pool, cell] + self._rates[pool, cell] * self.width
                )

    cdef double evaluate(self) except? -1 nogil:
        """Return the bound, and leave in `_excess` the time that is bought beyond what there is."""
        cdef double paid = 0, refund = 0, dearest = 0, recency = 4.0 / (self.steps + 4)
        cdef i64 j, pool, cell
        cdef Pick pick
        self.steps += 1
        for pool in range(self.pools):
            dearest = max(dearest, self.totals[pool, self.cells])
            for cell in range(self.cells):
                self._excess[pool, cell] = -self.capacity[pool, cell]
                refund += self._rates[pool, cell] * self.capacity[pool, cell]
        for j in range(self.count):
            self.cheapest(j, &pick, NULL)
            paid += pick.price
            self._paid[j] = pick.price
            self._kept[j] += recency * ((pick.pool >= 0) - self._kept[j])
            if pick.pool >= 0:
                self._starts[j] += recency / self._kept[j] * (pick.start - self._starts[j])
                self.buy(pick, self.lengths[j, pick.pool])
        # Each price is a difference of two totals, and each sum has fewer terms than this.
        cdef double terms = self.count + self.pool_of.shape[0] + self.pools * self.cells + 16
        self.error = 2.0**-50 * (terms * (paid + refund) + terms * (self.cells + 4) * dearest)
        return paid - refund - self.error

    cdef inline void buy(self, Pick pick, i64 length) noexcept nogil:
        cdef i64 cell = pick.start // self.width, time = pick.start, end = pick.start + length
        while time < end and cell < self.cells:
            self._excess[pick.pool, cell] += min((cell + 1) * self.width, end) - time
            cell += 1
            time = cell * self.width

    cdef inline double price_until(self, i64 pool, i64 time) noexcept nogil:
        cdef i64 cell = min(time // self.width, self.cells)
        return self.totals[pool, cell] + self._rates[pool, cell] * (time - cell * self.width)

    cdef inline double price_after(self, i64 machine, i64 time) noexcept nogil:
        cdef i64 pool = self.pool_of[machine]
        return self.totals[pool, self.cells] - self.price_until(pool, time)

    cdef int cheapest(self, i64 j, Pick* best, double* by_cell) except -1 nogil:
        """Also fills `by_cell`, if given, with the least price of a start in each cell or later."""
        cdef const Buyer* job = <const Buyer*>&self.jobs[j, 0]
        cdef i64 pool, cell
        best[0] = Pick(INFINITY if self.pay else job.weight, 0, -1)
        if by_cell != NULL:
            for cell in range(self.cells + 1):
                by_cell[cell] = best.price
        for pool in range(self.pools):
            if self.lengths[j, pool] >= 0:
                cell = self.scan(job, self.lengths[j, pool], pool, best, by_cell)
                poll(self.control, 50 + 4 * cell)
        if by_cell != NULL:
            for cell in range(self.cells - 1, -1, -1):
                by_cell[cell] = min(by_cell[cell], by_cell[cell + 1])
        return 0

    cdef i64 scan(
        self, const Buyer* job, i64 length, i64 pool, Pick* best, double* by_cell
    ) noexcept nogil:
        """The price is linear between the starts that are tried. Returns how many cells it saw."""
        cdef const double* totals = &self.totals[pool, 0]
        cdef const double* rates = &self._rates[pool, 0]
        cdef i64 width = self.width, cells = self.cells
        cdef i64 first = max(job.release, self.firsts[pool]), last = job.due - length
        cdef i64 whole = length // width, rest = length - whole * width, start, cell, after
        cdef bint pays = self.pay
        cdef double rate = job.weight if pays else 0, price, cost
        if first > last and not pays:
            return 0
        for after in range(2):
            start = max(first, last) if after else first
            price = self.price_until(pool, start + length) - self.price_until(pool, start)
            price += rate * max(start - last, 0)
            note(best, by_cell, min(start // width, cells), Pick(price, start, pool))
        cdef i64 begin = min(first // width, cells), stop = cells + 1
        if not pays:
            stop = min(last // width + 1, stop)
        for cell in range(begin, stop):
            start, after = cell * width, min(cell + whole, cells)
            cost = rate * max(start - last, 0)
            if cost >= best.price and by_cell == NULL:
                return cell - begin
            if start > first:
                price = cost + totals[after] + rates[after] * rest - totals[cell]
                note(best, by_cell, cell, Pick(price, start, pool))
            start += width - rest  # so that it ends with a cell
            if after < cells and start > first and (pays or start < last):
                price = totals[after + 1] - totals[cell] - rates[cell] * (width - rest)
                note(best, by_cell, cell, Pick(price + rate * max(start - last, 0), start, pool))
        return stop - begin


cdef inline void note(Pick* best, double* by_cell, i64 cell, Pick pick) noexcept nogil:
    if pick.price < best.price:
        best[0] = pick
    if by_cell != NULL:
        by_cell[cell] = min(by_cell[cell], pick.price)
