"""The pricing problem for weighted completion: one machine that may skip jobs, and is paid the
multiplier of each job that it takes. All of it is in integers, scaled by 2**fraction_bits."""

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, u8
from lawlermoore._lmcore.table cimport PIECE, Row, RowKernel, RowSource, row_kernel

import numpy as np


cdef class PricingTable:
    """Holds loads from low[j] to high[j] before job j, in steps of 2**grid_bits.

    With grid_bits = 0, other loads are ruled out. On a coarser grid, `low` must be 0, and
    greater loads get the value of `high`. The caller keeps all sums below 2**60.
    """

    def __cinit__(
        self,
        Control control,
        const i64[::1] durations,
        const i64[::1] weights,
        i64 machines,
        const i64[::1] low,
        const i64[::1] high,
        int fraction_bits,
        int grid_bits,
    ):
        cdef i64 job
        self.control, self.durations, self.weights = control, durations, weights
        self.machines, self.jobs = machines, durations.shape[0]
        self.fraction_bits, self.grid_bits = fraction_bits, grid_bits
        self.multipliers_from = np.zeros(self.jobs + 1, np.int64)
        self._bands, self._values, self._scratch = Block(control), Block(control), Block(control)
        self.bands = <Band*>self._bands.reserve(self.jobs + 1, sizeof(Band))
        with nogil:
            for job in range(self.jobs + 1):
                self.bands[job] = Band(low[job], high[job], 0)
            self._lay_out()

    cdef int _lay_out(self) except -1 nogil:
        # The row kernel reads and writes whole blocks of 8, and may overhang by one.
        cdef i64 job
        self.cells = 8
        for job in range(self.jobs + 1):
            self.bands[job].origin = self.cells - self.bands[job].low
            self.cells += (self.bands[job].high - self.bands[job].low + 8) & ~7
        self.values = <i64*>self._values.reserve(self.cells + 8, sizeof(i64))
        return poll(self.control, 2 * self.jobs)

    def fill(self, i64[::1] multipliers):
        """Compute the table for these multipliers, and return the bound on the whole cost."""
        cdef i64 job, load
        cdef const Band* last = self.bands + self.jobs
        self.multipliers = multipliers
        with nogil:
            for load in range(last.low, last.high + 1):
                self.values[last.origin + load] = 0
                poll(self.control, 1)
            for job in range(self.jobs - 1, -1, -1):
                self.multipliers_from[job] = self.multipliers_from[job + 1] + multipliers[job]
                if self.grid_bits:
                    self._fill_on_grid(job)
                else:
                    self._fill_exactly(job)
        least = int(self.values[self.bands[0].origin])
        return int(self.multipliers_from[0]) + self.machines * least

    cdef int _fill_exactly(self, i64 job) except -1 nogil:
        cdef RowKernel kernel = row_kernel(8, False, True)
        cdef const Band* band = self.bands + job
        cdef const Band* after = band + 1
        cdef i64 first = band.low, take, change, low, high
        cdef RowSource sources[2]
        cdef Row row
        row.previous, row.sources, row.ceiling, row.bits = self.values, sources, UNREACHABLE, 1
        while first <= band.high:
            row.cells = self.values + band.origin + first
            row.count, row.source_count = min(band.high - first + 1, <i64>PIECE), 0
            row.parents = <u8*>self._scratch.grow(row.count // 8 + 1, 1)
            for take in range(2):
                change = take * self.durations[job]
                low = max(first, after.low - change)
                high = min(first + row.count - 1, after.high - change)
                if low <= high:
                    sources[row.source_count] = RowSource(
                        low - first, high - first + 1, after.origin + low + change, 1,
                        take * priced_move(self, job, low),
                        take * self.weights[job] << self.fraction_bits, take,
                    )
                    row.source_count += 1
            kernel(row)
            first += row.count
            poll(self.control, 40 + row.count * 2 // 3)
        return 0

    cdef int _fill_on_grid(self, i64 job) except -1 nogil:
        cdef const Band* band = self.bands + job
        cdef i64 point, load
        for point in range(band.high + 1):
            load = point << self.grid_bits
            self.values[band.origin + point] = min(
                value_between(self, job + 1, load),
                value_between(self, job + 1, load + self.durations[job])
                + priced_move(self, job, load),
            )
            poll(self.control, 5)
        return 0
