"""The pricing of a machine under due dates, as a table that beams can look into.

It holds the most that one machine can collect from the first jobs, by its free time. Unlike an
OrderedPricing it serves only for subgradient steps, and knows floors under the load.
"""

from libc.math cimport ldexp
from libc.stdint cimport INT32_MAX

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll

import numpy as np

cdef extern from "lagrangian/due_pricing.h" nogil:
    ctypedef void (*PriceLoop)(i32*, const i32*, const i32*, i32, i32, i64) noexcept nogil
    PriceLoop lm_price_loop()

cdef enum:
    POINT_BITS = 30  # all multipliers together, in units of the table, have this many bits
    STRIDE = 1 << 18  # cells between two polls

cdef PriceLoop price_loop = lm_price_loop()


cdef class DuePricing(Pricing):
    """The table for jobs in order of due date, with the multipliers that it was last filled for.

    `floors[k]`, for k = 0..n, is a load that every machine is known to have after k jobs.
    Time is counted in units of 2**coarseness, which weakens the bound and keeps it valid.

    The jobs may be a stretch of a longer list. The jobs before it are then poured like a fluid:
    `head_work` in all, and between floors[0] and `head_due` on each machine. A last row stands for
    the units of this fluid.
    """

    def __init__(
        self, Control control not None, durations, due_dates, i64 machines, floors=None,
        int coarseness=0, i64 head_work=0, i64 head_due=0,
    ):
        cdef i64 jobs = len(durations), k, start = 0
        self.control, self.jobs, self.machines, self.bits = control, jobs, machines, POINT_BITS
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

    def dual(self, multipliers, scales):
        """Return this problem's dual. `multipliers` and `scales` end with a unit of fluid's."""
        whole = np.zeros((4, self.jobs + 1), np.int64)
        whole[::3] = 1
        whole[0, self.jobs] = self._head_work
        whole[3, self.jobs] = self.rows[0].top - self.rows[0].floor + 1
        return LagrangianDual(self.control, [self], *whole[:3], multipliers, scales, whole[3])

    @property
    def shortfall(self):
        """The multipliers that the machines cannot collect. Any refutes the due dates."""
        cdef const PriceRow* last = &self.rows[self.jobs]
        return (last.demand - self.machines * last.cells[last.top - last.floor]) * self.point

    cdef i64 collect(self, const Quote* quote, Columns columns) except -1 nogil:
        cdef const i64* points = quote.points
        cdef PriceRow* row = self.rows
        cdef i64 k, start, size, time, rest
        self.point = ldexp(1.0, -quote.shift)
        row.demand = points[self.jobs] * self._head_work
        for k in range(row.top - row.floor + 1):
            row.cells[k] = points[self.jobs] * k
        for k in range(self.jobs):
            row += 1
            row.demand = self.rows[k].demand + points[k]
            start = row.floor
            while start <= row.top:
                size = min(row.top + 1 - start, <i64>STRIDE)
                _extend(row - 1, row, start, start + size, self._lengths[k], points[k])
                poll(self.control, 22 + size // 4)
                start += size
        time = row.top
        for k in range(self.jobs - 1, -1, -1):
            row = self.rows + k
            rest, time = min(time - self._lengths[k], row.top), min(time, row.top)
            if rest >= row.floor and (
                row.cells[rest - row.floor] + points[k] > row.cells[time - row.floor]
            ):
                columns.add(k, 1)
                time = rest
        if self._head_work:
            columns.add(self.jobs, min(time - self.rows[0].floor, <i64>INT32_MAX))
        columns.close(0)
        row = self.rows + self.jobs
        return row.cells[row.top - row.floor]


cdef inline void _extend(
    const PriceRow* old, PriceRow* new, i64 start, i64 stop, i64 length, i32 prize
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
            after + fits, before + (fits + skip), before + (fits + take), prize, 0, skip_ends - fits
        )
    for t in range(max(fits, skip_ends), take_ends):
        after[t] = max(most, <i32>(before[t + take] + prize))
    for t in range(take_ends, stop):
        after[t] = most + prize


def _row_ranges(due_dates, floors, coarseness, head_due):
    tops = np.maximum(np.concatenate([[head_due], due_dates]), 0) >> coarseness
    if floors is None:
        return tops, np.zeros_like(tops)
    return tops, np.minimum(np.maximum.accumulate(np.maximum(floors, 0)) >> coarseness, tops)


def count_cells(due_dates, floors=None, coarseness=0, head_due=0):
    """Return the size of a table. A cell takes 4 bytes, and a quarter of a unit of work a step."""
    tops, lows = _row_ranges(due_dates, floors, coarseness, head_due)
    return int((tops - lows + 1).sum(dtype=np.float64))
