"""A revised simplex with a dense inverse: the cheapest amounts of columns that add up to counts.

There is a row for each kind of job. Tiny specks on costs and counts keep pivots from circling.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memmove, memset

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, scramble, u64

import numpy as np

cdef double LEAST_PIVOT = 1e-5


cdef inline double speck(u64 seed, double tolerance) noexcept nogil:
    return tolerance / 100 * (scramble(seed) % 512)


cdef class Basis:
    """A pool of columns, of which one for each row is in the basis."""

    def __cinit__(self, Control control, i64 kinds, double tolerance):
        self.tolerance = tolerance
        self.control, self.kinds, self.members = control, kinds, np.zeros(kinds, np.int64)
        self.amounts, self.duals, self.direction, self.pivot_row = np.zeros((4, kinds))
        self.inverse_block, self.column_block = Block(control), Block(control)
        self.entry_block = Block(control)
        self.inverse = <double*>self.inverse_block.reserve(kinds * kinds, sizeof(double))

    cdef int add_entry(self, i64 kind, i64 copies) except -1 nogil:
        self.entries = <Entry*>self.entry_block.grow(self.entry_count + 1, sizeof(Entry))
        self.entries[self.entry_count] = Entry(kind, copies)
        self.entry_count += 1
        return 0

    cdef int add_column(self, i64 size, double cost) except -1 nogil:
        """Make a column of the last entries."""
        self.columns = <BasisColumn*>self.column_block.grow(
            self.column_count + 1, sizeof(BasisColumn)
        )
        self.columns[self.column_count] = BasisColumn(self.entry_count - size, size, -1, 0, 0, 1)
        self.set_cost(self.column_count, cost)
        self.column_count += 1
        return poll(self.control, 20 + 5 * size)

    cdef void set_cost(self, i64 k, double cost) noexcept nogil:
        cdef u64 seed = 0
        cdef i64 e
        for e in range(self.columns[k].start, self.columns[k].start + self.columns[k].size):
            seed = scramble(seed + self.entries[e].kind)
        self.columns[k].cost = cost + speck(seed, self.tolerance)

    cdef int drop_columns(self, i64 permanent) except -1 nogil:
        """Forget the columns whose reduced cost is above the mean, except for the first few."""
        cdef i64 count = self.column_count, k
        cdef double mean = 0
        cdef BasisColumn column
        for k in range(count):
            mean += min(self.reduced_cost(k), 0.5) / count
        self.column_count, self.entry_count = permanent, self.columns[permanent].start
        for k in range(permanent, count):
            column = self.columns[k]
            if column.row >= 0:
                self.members[column.row] = self.column_count
            elif self.reduced_cost(k) > mean:
                continue
            memmove(
                self.entries + self.entry_count,
                self.entries + column.start,
                column.size * sizeof(Entry),
            )
            column.start = self.entry_count
            self.columns[self.column_count] = column
            self.column_count += 1
            self.entry_count += column.size
        return poll(self.control, 10 * self.entry_count)

    cdef double weigh(self, i64 k, const double* values) noexcept nogil:
        cdef const Entry* entries = self.entries + self.columns[k].start
        cdef double first = 0, second = 0, third = 0, fourth = 0  # four sums run side by side
        cdef i64 size = self.columns[k].size, e
        for e in range(0, size - 3, 4):
            first += entries[e].copies * values[entries[e].kind]
            second += entries[e + 1].copies * values[entries[e + 1].kind]
            third += entries[e + 2].copies * values[entries[e + 2].kind]
            fourth += entries[e + 3].copies * values[entries[e + 3].kind]
        for e in range(size & ~3, size):
            first += entries[e].copies * values[entries[e].kind]
        return first + second + (third + fourth)

    cdef double reduced_cost(self, i64 k) noexcept nogil:
        return self.columns[k].cost - self.weigh(k, &self.duals[0])

    cdef int restart(self, i64 first) except -1 nogil:
        """Make the columns from `first` on the basis. Each has one entry, that of its own row."""
        cdef i64 k, row
        for k in range(self.column_count):
            self.columns[k].row = -1
        for row in range(self.kinds):
            k = first + row
            self.members[row], self.columns[k].row, self.duals[row] = k, row, 0
            memset(self.inverse + row * self.kinds, 0, self.kinds * sizeof(double))
            self.inverse[row * self.kinds + row] = 1.0 / self.entries[self.columns[k].start].copies
            poll(self.control, 2 * self.kinds)
        self.sound = True
        return 0

    cdef int refresh(self, const i64* counts) except -1 nogil:
        """Compute the amounts and the duals anew, for other counts or costs.

        The duals are corrected, not replaced, so that errors in the inverse do not stay in them.
        """
        cdef i64 kind, row
        cdef double dual
        for row in range(self.kinds):
            self.amounts[row], self.direction[row] = 0, self.reduced_cost(self.members[row])
        for kind in range(self.kinds):
            self.add_inverse(kind, counts[kind] - speck(kind, self.tolerance), &self.amounts[0])
            dual = 0
            for row in range(self.kinds):
                dual += self.direction[row] * self.inverse[kind * self.kinds + row]
            self.duals[kind] += dual
            poll(self.control, self.kinds)
        return 0

    cdef int optimise(self, i64 stop) except -1 nogil:
        """Primal pivots. Return True once no column gains, or False once the work is `stop`."""
        cdef i64 entering, leaving, k, work
        cdef double best, rate, gain, last_reduced = 0, last_weight = 0
        cdef BasisColumn* column
        for k in range(self.column_count):
            column = self.columns + k
            column.reduced, column.weight = self.reduced_cost(k), 1
            if column.row >= 0 and not fabs(column.reduced) < 1e-5:
                self.sound = False
        while self.sound and self.control.work < stop:
            entering, best, work = -1, 0, 0
            for k in range(self.column_count):
                column = self.columns + k
                if column.row >= 0:
                    continue
                work += 6 + column.size
                rate = self.weigh(k, &self.pivot_row[0])
                column.reduced -= last_reduced * rate
                column.weight = max(column.weight, rate * rate * last_weight)
                gain = max(-column.reduced - self.tolerance, 0.0)
                if gain * gain > best * column.weight:
                    entering, best = k, gain * gain / column.weight
            poll(self.control, work)
            if entering < 0:
                return True
            self.find_direction(entering)
            leaving = self.first_to_run_out()
            if leaving < 0:
                self.sound = False
                break
            last_reduced, last_weight = self.reduced_cost(entering), self.columns[entering].weight
            if last_weight > 1e6:  # the estimates only grow, and have lost their meaning
                last_weight = 1
                for k in range(self.column_count):
                    self.columns[k].weight = 1
            column = self.columns + self.members[leaving]
            column.reduced, column.weight = 0, 1
            self.amounts[leaving] = max(self.amounts[leaving], 0.0)
            self.pivot(entering, leaving)
            self.copy_row(leaving)
        return False

    cdef int restore(self, i64 stop) except -1 nogil:
        """Dual pivots. Return True once no amount is negative, or False once the work is `stop`."""
        cdef i64 entering, leaving, k, row
        cdef double least, rate, ratio
        while self.sound and self.control.work < stop:
            entering, leaving, least = -1, -1, -1e-5
            for row in range(self.kinds):
                if self.amounts[row] < least:
                    leaving, least = row, self.amounts[row]
            if leaving < 0:
                return True
            self.copy_row(leaving)
            least = INFINITY
            for k in range(self.column_count):
                rate = -self.weigh(k, &self.pivot_row[0])
                if rate > LEAST_PIVOT and self.columns[k].row < 0:
                    ratio = (max(self.reduced_cost(k), 0.0) + self.tolerance) / rate
                    if ratio < least:
                        entering, least = k, ratio
            poll(self.control, 5 * self.entry_count)
            self.sound = entering >= 0
            if self.sound:
                self.find_direction(entering)
                self.pivot(entering, leaving)
        return False

    cdef i64 first_to_run_out(self) noexcept nogil:
        """Of the rows that run out at nearly the same step, take the largest pivot; or -1."""
        cdef double step = INFINITY, largest = LEAST_PIVOT, left
        cdef i64 leaving = -1, row
        for row in range(self.kinds):
            if self.direction[row] > LEAST_PIVOT:
                left = max(self.amounts[row], 0.0) + self.tolerance
                step = min(step, left / self.direction[row])
        for row in range(self.kinds):
            if self.direction[row] > largest and self.amounts[row] <= step * self.direction[row]:
                leaving, largest = row, self.direction[row]
        return leaving

    cdef int add_inverse(self, i64 kind, double factor, double* total) except -1 nogil:
        cdef const double* column = self.inverse + kind * self.kinds
        cdef i64 row
        for row in range(self.kinds):
            total[row] += factor * column[row]
        return poll(self.control, self.kinds // 2)

    cdef int find_direction(self, i64 k) except -1 nogil:
        cdef i64 e
        memset(&self.direction[0], 0, self.kinds * sizeof(double))
        for e in range(self.columns[k].start, self.columns[k].start + self.columns[k].size):
            self.add_inverse(self.entries[e].kind, self.entries[e].copies, &self.direction[0])
        return 0

    cdef void copy_row(self, i64 row) noexcept nogil:
        cdef i64 kind
        for kind in range(self.kinds):
            self.pivot_row[kind] = self.inverse[kind * self.kinds + row]

    cdef int pivot(self, i64 entering, i64 leaving) except -1 nogil:
        cdef const double* direction = &self.direction[0]
        cdef double* column
        cdef double reduced = self.reduced_cost(entering), factor
        cdef i64 kind, row, kinds = self.kinds
        for kind in range(kinds + 1):  # the amounts change like a column of the inverse
            column = self.inverse + kind * kinds if kind < kinds else &self.amounts[0]
            if fabs(column[leaving]) < 1e-11:
                column[leaving] = 0
                continue
            factor = column[leaving] / direction[leaving]
            for row in range(kinds):
                column[row] -= factor * direction[row]
            column[leaving] = factor
            if kind < kinds:
                self.duals[kind] += reduced * factor
            poll(self.control, kinds // 4)
        self.columns[self.members[leaving]].row = -1
        self.columns[entering].row, self.members[leaving] = leaving, entering
        return poll(self.control, 15 * kinds)
