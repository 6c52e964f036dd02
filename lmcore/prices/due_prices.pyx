"""A bound from prices: one machine picks the jobs that pay most and meet their due dates.

Whatever the prices, m machines collect at most m times as much as the best one. The rest of the
prices belongs to jobs that are tardy, so it bounds their weight if no price is above its job's
weight. If no job may be tardy, any prices will do, and a positive rest is a refutation.
The table holds integers, so the bound is exact for the prices as they are rounded there.
"""

from libc.math cimport INFINITY, frexp, ldexp

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, u8

import numpy as np

cdef extern from "prices/due_prices.h" nogil:
    ctypedef void (*PriceLoop)(i32*, const i32*, const i32*, i32, i64) noexcept nogil
    PriceLoop lm_price_loop()

cdef enum:
    POINT_BITS = 30  # all prices together, in units of the table, have this many bits
    STRIDE = 1 << 18  # cells between two polls

cdef double MOMENTUM = 0.9
cdef PriceLoop price_loop = lm_price_loop()


cdef class DuePrices:
    """The table for jobs in order of due date, with the prices that it was last filled for.

    `prices` are the first guess, and `scales` say how far each may move in a step of 1.
    `ceilings` are the weights, with infinity for a job that must be on time (the default).
    `floors[k]`, for k = 0..n, is a load that every machine is known to have after k jobs.
    Time is counted in units of 2**coarseness, which weakens the bound and keeps it valid.

    The jobs may be a stretch of a longer list. The jobs before it are then poured like a fluid:
    `head_work` in all, and between floors[0] and `head_due` on each machine. `prices`, `scales`
    and `ceilings` then have one more entry at the end, for a unit of this fluid's time.
    """

    def __init__(
        self, Control control not None, durations, due_dates, i64 machines, prices, scales,
        ceilings=None, floors=None, int coarseness=0, i64 head_work=0, i64 head_due=0,
    ):
        cdef i64 jobs = len(durations), k, start = 0
        self.control, self.jobs, self.machines = control, jobs, machines
        tops_array, floors_array = _row_ranges(due_dates, floors, coarseness, head_due)
        cdef const i64[::1] tops = tops_array, lows = floors_array
        self._rows, self._cells = Block(control), Block(control)
        self.cells = min(count_cells(due_dates, floors, coarseness, head_due), 2**62)
        cdef i32* cells = <i32*>self._cells.reserve(self.cells, sizeof(i32))
        self.rows = <PriceRow*>self._rows.reserve(jobs + 1, sizeof(PriceRow))
        for k in range(jobs + 1):
            self.rows[k] = PriceRow(cells + start, lows[k], tops[k], 0, coarseness)
            start += tops[k] - lows[k] + 1
        self._lengths = durations >> coarseness
        # Rounding down takes less than one unit from each machine's share of the fluid.
        above_floors = (int(head_work) >> coarseness) - int(machines) * (
            int(lows[0]) + (coarseness > 0)
        ) + (coarseness > 0)
        self._head_work = min(max(above_floors, 0), int(machines) * int(tops[0] - lows[0]) + 1)

        columns = np.zeros((5, jobs + 1))
        columns[0, :len(prices)], columns[1, :len(scales)] = prices, scales
        columns[2] = INFINITY
        if ceilings is not None:
            given = np.asarray(ceilings, np.float64)  # may have been rounded up
            columns[2, :len(given)] = np.where(given < 2.0**53, given, given * (1 - 2.0**-52))
        self.prices, self.usage = columns[0], columns[4]
        self._prices, self._scales, self._ceilings, self._drift, self._usage = columns
        self._points = np.empty(jobs + 1, np.int32)
        with nogil:
            self._fill()

    @property
    def shortfall(self):
        """The prices that the machines cannot collect. Rounded up, it is the bound."""
        cdef const PriceRow* last = &self.rows[self.jobs]
        return (last.demand - self.machines * last.cells[last.top - last.floor]) * self.point

    def improve(self, i64 steps, double step, double decay, double enough=INFINITY):
        """Take subgradient steps, each `decay` times the last, and return the best shortfall.

        Stops once that is above `enough`. The table is left filled for the best prices.
        """
        cdef double best = self.shortfall, shortfall
        cdef double[::1] best_prices = self.prices.copy()
        with nogil:
            while steps > 0 and best <= enough:
                self._follow_best_path(step)
                shortfall = self._fill()
                if shortfall > best:
                    best = shortfall
                    best_prices[:] = self._prices
                steps, step = steps - 1, step * decay
            self._prices[:] = best_prices
            self._fill()
        return best

    def best_jobs(self):
        """Return which jobs the best machine takes. On a coarse table they may not all fit."""
        result = np.empty(self.jobs, np.bool_)
        cdef u8[::1] taken = result.view(np.uint8)
        cdef i64 time = self.rows[self.jobs].top, k
        for k in range(self.jobs - 1, -1, -1):
            taken[k] = self._takes(k, &time)
        return result

    cdef inline bint _takes(self, i64 job, i64* time) noexcept nogil:
        """Whether the best machine with this free time takes the job. Updates the time."""
        cdef const PriceRow* row = &self.rows[job]
        cdef i64 rest = min(time[0] - self._lengths[job], row.top), same = min(time[0], row.top)
        cdef bint taken = rest >= row.floor and (
            row.cells[rest - row.floor] + self._points[job] > row.cells[same - row.floor]
        )
        time[0] = rest if taken else same
        return taken

    cdef void _round_prices(self) noexcept nogil:
        """Choose the unit so that no sum overflows, and round the prices down to it."""
        cdef i64 jobs = self.jobs, k
        cdef double fluid_unit = ldexp(1.0, self.rows[0].coarseness), total = 0
        cdef int exponent
        for k in range(jobs + 1):
            self._prices[k] = max(min(self._prices[k], self._ceilings[k]), 0.0)
            total += self._prices[k] * (
                1 if k < jobs else fluid_unit * (self.rows[0].top - self.rows[0].floor + 1)
            )
        frexp(max(total, 1e-30), &exponent)
        self.point = ldexp(1.0, exponent - POINT_BITS)
        for k in range(jobs):
            self._points[k] = <i32>(self._prices[k] / self.point)
        self._points[jobs] = <i32>(self._prices[jobs] * fluid_unit / self.point)

    cdef double _fill(self) except? -1 nogil:
        cdef PriceRow* row = self.rows
        cdef i64 k, start, size
        self._round_prices()
        row.demand = self._points[self.jobs] * self._head_work
        for k in range(row.top - row.floor + 1):
            row.cells[k] = self._points[self.jobs] * k
        for k in range(self.jobs):
            row += 1
            row.demand = self.rows[k].demand + self._points[k]
            start = row.floor
            while start <= row.top:
                size = min(row.top + 1 - start, <i64>STRIDE)
                _extend(row - 1, row, start, start + size, self._lengths[k], self._points[k])
                poll(self.control, 30 + size // 4)
                start += size
        return (row.demand - self.machines * row.cells[row.top - row.floor]) * self.point

    cdef void _follow_best_path(self, double step) noexcept nogil:
        """Lower the prices of the jobs that the best machine takes, and raise the others."""
        cdef i64 time = self.rows[self.jobs].top, k
        cdef bint taken
        self._paths += 1
        cdef double recency = 3.0 / (self._paths + 2)  # later paths count for more
        for k in range(self.jobs - 1, -1, -1):
            taken = self._takes(k, &time)
            self._drift[k] += (1 - MOMENTUM) * (1 - self.machines * taken - self._drift[k])
            self._usage[k] += (self.machines * taken - self._usage[k]) * recency
        if self._head_work:
            self._drift[self.jobs] += (1 - MOMENTUM) * (
                (self._head_work - <double>self.machines * (time - self.rows[0].floor))
                / (self.rows[0].top - self.rows[0].floor + 1) - self._drift[self.jobs]
            )
        for k in range(self.jobs + 1):
            self._prices[k] += step * self._scales[k] * self._drift[k]


cdef inline void _extend(
    const PriceRow* old, PriceRow* new, i64 start, i64 stop, i64 length, i32 price
) noexcept nogil:
    """Fill the times start..stop - 1 of a row, in stretches that the compiler can vectorise."""
    cdef const i32* before = old.cells
    cdef i32* after = new.cells
    cdef i64 skip = new.floor - old.floor, take = skip - length, t
    cdef i32 most = before[old.top - old.floor]
    start, stop = start - new.floor, stop - new.floor
    cdef i64 fits = min(max(-take, start), stop)
    cdef i64 skip_ends = min(max(old.top + 1 - new.floor, start), stop)
    cdef i64 take_ends = min(max(old.top + 1 - new.floor + length, start), stop)
    for t in range(start, min(fits, skip_ends)):
        after[t] = before[t + skip]
    for t in range(skip_ends, fits):
        after[t] = most
    if fits < skip_ends:
        price_loop(
            after + fits, before + (fits + skip), before + (fits + take), price, skip_ends - fits
        )
    for t in range(max(fits, skip_ends), take_ends):
        after[t] = max(most, <i32>(before[t + take] + price))
    for t in range(take_ends, stop):
        after[t] = most + price


def _row_ranges(due_dates, floors, coarseness, head_due):
    tops = np.maximum(np.concatenate([[head_due], due_dates]), 0) >> coarseness
    if floors is None:
        return tops, np.zeros_like(tops)
    return tops, np.minimum(np.maximum.accumulate(np.maximum(floors, 0)) >> coarseness, tops)


def count_cells(due_dates, floors=None, coarseness=0, head_due=0):
    """Return the size of a table. A cell takes 4 bytes, and a quarter of a unit of work a step."""
    tops, lows = _row_ranges(due_dates, floors, coarseness, head_due)
    return int((tops - lows + 1).sum(dtype=np.float64))
