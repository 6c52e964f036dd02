"""Prices on the jobs, and the bound that they prove.

A schedule takes each job once, or drops it and pays its weight. So whatever the prices, it costs
at least all prices together, less the most that its machines can earn, less what it saves by
dropping jobs that weigh less than their price. That sum is taken in integers.
"""

from libc.math cimport INFINITY, fabs, frexp, ldexp

from lawlermoore._lmcore.base cimport Control, i64, poll, u8

import numpy as np

cdef double MOMENTUM = 0.9


cdef class Market:
    """Row j has demand[j] jobs. Up to droppable[j] of them may be dropped, for weights[j] each.

    `prices` are the first guess, and `scales` say how far each may move in a step of 1. The
    arrays and the paths may be changed between calls. `spans` are the most jobs of each row that
    a plan can take, where that is not their demand.
    """

    def __cinit__(
        self, Control control not None, paths, demand, droppable, weights, prices, scales,
        spans=None,
    ):
        self.control, self.paths = control, list(paths)
        self.kinds, self.rows = len(paths), len(demand)
        whole = np.zeros((5, self.rows), np.int64)
        whole[0], whole[1], whole[2] = demand, droppable, weights
        self.demand, self.droppable, self.weights = whole[0], whole[1], whole[2]
        self._demand, self._droppable, self._weights, self._points, self._spans = whole
        if spans is None:
            self._spans = self._demand
        else:
            whole[4] = spans
        real = np.zeros((6, self.rows))
        real[0], real[1], real[5] = prices, scales, prices
        self.prices, self.scales, self.usage = real[0], real[1], real[4]
        self._prices, self._scales, self._trial, self._drift, self._usage, self._guess = real
        self._first_plans = np.zeros(self.kinds + 1, np.int64)
        self._addresses = np.array([id(<Path?>path) for path in self.paths], np.uintp)
        cdef size_t[::1] addresses = self._addresses
        self._paths, self.plans = <void**>&addresses[0], Plans(control)
        self.quote.points, self.quote.demand = &self._points[0], &self._demand[0]
        self.forget()

    def ascend(
        self, i64 steps, double step, double decay, i64 cutoff, i64 work=1LL << 62, i64 wanted=1
    ):
        """Take subgradient steps, each `decay` times the last, until the bound reaches `cutoff`.

        They are cheap at any size, but come only near the best prices. Each follows `wanted`
        plans for each kind of machine. Returns how many it took.
        """
        cdef i64 stop = self.control.work + work, taken = 0
        cdef double tolerance
        with nogil:
            self.forget()
            self._trial[:] = self._prices
            self.try_prices(&self._trial[0], INFINITY, 1)
            while taken < steps and self.bound < cutoff and self.control.work < stop:
                self._step(step)
                self.quote.step = step * self._machines()
                self.quote.spread = self.quote.step / wanted if wanted > 1 else 0
                # Near a bound of 0, what counts is the noise that the steps make anyway.
                tolerance = max(fabs(self.value), self.quote.step * self._worth) / 64
                self.try_prices(&self._trial[0], min((cutoff - self.value) / 8, tolerance), wanted)
                taken, step = taken + 1, step * decay
        return taken

    def climb(self, Dilation dilation not None, i64 steps, i64 cutoff):
        """Take steps of the r-algorithm, until the bound reaches `cutoff`.

        Each costs the square of the rows, and a few for each row come close to the best prices.
        """
        cdef const Plan* plan
        cdef const Entry* entry
        cdef i64 j, k, e, machines
        with nogil:
            self.quote.step = self.quote.spread = 0
            while steps and self.bound < cutoff:
                for j in range(self.rows):
                    self._trial[j] = fabs(dilation.point[j])
                    dilation.slope[j] = self._demand[j]
                    if self._trial[j] > self._weights[j]:
                        dilation.slope[j] -= self._droppable[j]
                self.try_prices(&self._trial[0], 0, 1)
                for k in range(self.kinds):
                    machines = (<Path>self._paths[k]).machines
                    if machines:
                        plan = self.plans.plans + self._first_plans[k]
                        for e in range(plan.start, plan.start + plan.size):
                            entry = self.plans.entries + e
                            dilation.slope[entry.kind] -= machines * entry.copies
                dilation.step()
                steps -= 1

    def quote_best(self):
        """Work out the bound anew, and leave the paths with the best prices."""
        with nogil:
            self.forget()
            self.try_prices(&self._prices[0], 0, 1)

    def best_copies(self):
        """Return what the first path's best plan takes of each row. Follows `quote_best`."""
        result = np.zeros(self.rows, np.int64)
        cdef i64[::1] taken = result
        cdef i64 e
        for e in range(self.plans.plans.size if self.plans.count else 0):
            taken[self.plans.entries[e].kind] += self.plans.entries[e].copies
        return result

    def indispensable(self, i64 cutoff):
        """Return which rows no schedule below `cutoff` drops a job of. Follows `quote_best`.

        A dropped job costs its weight, of which the bound has counted only its price.
        """
        result = np.empty(self.rows, np.bool_)
        cdef u8[::1] kept = result.view(np.uint8)
        cdef i64 j, surplus
        for j in range(self.rows):
            surplus = max(in_points(self._weights[j], self.quote.shift) - self._points[j], 0)
            kept[j] = self._rounded_up(self._total + surplus) >= cutoff
        return result

    def slack(self, i64 cutoff):
        """Return how many points less than the best a plan can earn, in a schedule below `cutoff`.

        Follows `quote_best`. The bound has counted the best plan in its place.
        """
        return max(in_points(cutoff - 1, self.quote.shift) - self._total, -1)

    cdef void forget(self) noexcept nogil:
        """The problem may have changed: the prices stay as a guess, but their bound is void."""
        self.value, self.bound = -INFINITY, 0
        self.quote.step = self.quote.spread = 0

    cdef double try_prices(self, double* prices, double tolerance, i64 wanted) except? -1 nogil:
        """Return the bound at these prices, which it may lose `tolerance` of, and fill `plans`."""
        cdef i64 total = 0, machines = self._machines(), most, saving, j, k
        self._round(prices)
        cdef int shift = self.quote.shift
        for j in range(self.rows):
            total += self._demand[j] * self._points[j]
            saving = self._points[j] - in_points(self._weights[j], shift)
            total -= self._droppable[j] * max(saving, 0)
        self.quote.tolerance = <i64>min(ldexp(tolerance, shift) / max(machines, 1), 2.0**60)
        self.quote.wanted = wanted
        self.plans.clear()
        for k in range(self.kinds):
            machines = (<Path>self._paths[k]).machines
            if machines:
                most = (<Path>self._paths[k]).collect(&self.quote, self.plans)
                # Far below zero, a bound is as useless as any other.
                total -= machines * most if most < (<i64>1 << 61) // machines else <i64>1 << 61
                total = max(total, -(<i64>1 << 61))
            self._first_plans[k + 1] = self.plans.count
        poll(self.control, 100 + 8 * self.rows)
        cdef double value = ldexp(<double>total, -shift)
        if value > self.value:
            self.value = value
            for j in range(self.rows):
                self._prices[j] = prices[j]
        self._total, self.bound = total, max(self.bound, self._rounded_up(total))
        return value

    cdef i64 _rounded_up(self, i64 points) noexcept nogil:
        cdef int shift = self.quote.shift
        if points <= 0:
            return 0
        return in_points(points, -shift) if shift <= 0 else ((points - 1) >> min(shift, 62)) + 1

    cdef double _reach(self, i64 row, double price) noexcept nogil:
        """How far a price may be off: its scale, or more once it has strayed from the guess."""
        return max(self._scales[row], min(price, self._scales[row] + price - self._guess[row]))

    cdef i64 _machines(self) noexcept nogil:
        cdef i64 machines = 0, k
        for k in range(self.kinds):
            machines += (<Path>self._paths[k]).machines
        return machines

    cdef void _round(self, double* prices) noexcept nogil:
        """Choose the unit so that no sum overflows, and round the prices down to it."""
        cdef double total = 0
        cdef int exponent, bits = 62
        cdef i64 j
        for j in range(self.rows):
            if self._droppable[j] >= self._demand[j]:
                prices[j] = min(prices[j], <double>self._weights[j])
            prices[j] = min(prices[j], 1e40) if prices[j] > 0 else 0
            total += prices[j] * self._spans[j]
        for j in range(self.kinds):
            bits = min(bits, (<Path>self._paths[j]).bits)
        self._worth = total
        frexp(max(total, 1e-30), &exponent)
        cdef int shift = bits - exponent
        cdef double scale = ldexp(1.0, shift)
        self.quote.shift = shift
        for j in range(self.rows):
            self._points[j] = <i64>(prices[j] * scale) if self._demand[j] else 0
            if self._droppable[j] >= self._demand[j]:  # as a double, the weight may be too high
                self._points[j] = min(self._points[j], in_points(self._weights[j], shift))

    cdef void _step(self, double length) noexcept nogil:
        """Lower the prices of the jobs that the best machines take, and raise the others."""
        cdef const Plan* plan
        cdef const Entry* entry
        cdef double taken
        cdef i64 j, k, e, at, count
        self._steps += 1
        cdef double recency = 3.0 / (self._steps + 2)  # later plans count for more
        for j in range(self.rows):
            taken = self._demand[j]
            if 0 < self._droppable[j] < self._demand[j] and self._trial[j] > self._weights[j]:
                taken -= self._droppable[j]
            self._drift[j] += (1 - MOMENTUM) * (taken - self._drift[j])
            self._usage[j] *= 1 - recency
        for k in range(self.kinds):
            count = self._first_plans[k + 1] - self._first_plans[k]
            for at in range(count):
                plan = self.plans.plans + self._first_plans[k] + at
                for e in range(plan.start, plan.start + plan.size):
                    entry = self.plans.entries + e
                    taken = <double>(<Path>self._paths[k]).machines * entry.copies / count
                    self._drift[entry.kind] -= (1 - MOMENTUM) * taken
                    self._usage[entry.kind] += recency * taken
        for j in range(self.rows):
            taken = self._drift[j] / self._spans[j] if self._spans[j] > 1 else self._drift[j]
            self._trial[j] += length * self._reach(j, self._trial[j]) * taken
