"""Improves prices until the machines, each drawing a weighted path, take every job once on average.

With Z the weight of all paths of a machine, that is the minimum of the smooth convex function
sum(log Z) - sum(shifts). L-BFGS finds it. As the temperature falls, the prices approach those
that give the best bound.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt

from lawlermoore._lmcore.common cimport i32, i64
from lawlermoore._lmcore.completion_paths cimport ROOT, Node, Paths, exponential, logarithm
from lawlermoore._lmcore.control cimport Block, poll

import numpy as np

cdef double LONGEST_STEP = 5  # in temperatures

cpdef enum:
    LARGEST_SHIFT = 30  # beyond this the paths lack arcs that have come to matter


def balance(Paths paths, double tolerance, i64 iterations):
    """Return better prices, as shifts in temperatures, and the imbalance before and after."""
    result = np.zeros(paths.jobs)
    cdef double[::1] shifts = result
    cdef const i32[::1] roots = np.full(paths.machines, ROOT, np.int32)
    cdef Descent descent = Descent(paths, paths.jobs, True)
    with nogil:
        descent.begin(0, paths.jobs, &roots[0])
        descent.minimise(&shifts[0], tolerance, iterations)
    return result, descent.first_imbalance, descent.imbalance


cdef inline double dot(const double* left, const double* right, i64 count) noexcept nogil:
    # Four sums side by side, since the compiler may not reorder one.
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef i64 k
    for k in range(count // 4):
        a += left[4 * k] * right[4 * k]
        b += left[4 * k + 1] * right[4 * k + 1]
        c += left[4 * k + 2] * right[4 * k + 2]
        d += left[4 * k + 3] * right[4 * k + 3]
    for k in range(count // 4 * 4, count):
        a += left[k] * right[k]
    return a + b + c + d


cdef inline void add(double* vector, double factor, const double* other, i64 count) noexcept nogil:
    cdef i64 k
    for k in range(count):
        vector[k] += factor * other[k]


cdef class Descent:
    """The workspace for one minimisation at a time, over up to `most` consecutive jobs.

    One that a shared task uses must not poll.
    """

    def __cinit__(self, Paths paths, i64 most, bint polls):
        cdef i64 node
        self.paths, self._polls = paths, polls
        self._vectors, self._weights = Block(paths.table.control), Block(paths.table.control)
        cdef double* vectors = <double*>self._vectors.reserve((6 + 2 * MEMORY) * most, 8)
        self._gradient, self._trial_gradient = vectors, vectors + most
        self._trial, self._direction = vectors + 2 * most, vectors + 3 * most
        self._factors, self._scales = vectors + 4 * most, vectors + 5 * most
        self._history = vectors + 6 * most
        self.onward = <double*>self._weights.reserve(3 * paths.size, sizeof(double))
        self._arrivals = self.onward + paths.size  # for each node, by skipping and by taking
        with nogil:
            for node in range(3 * paths.size):
                self.onward[node] = 0
                if node % 65536 == 0:  # counted as no work, since there is one for each worker
                    paths.table.control.check()

    cdef void begin(self, i64 first, i64 count, const i32* roots) noexcept nogil:
        """Choose the jobs to price. The later ones keep the prices that the paths were made for."""
        cdef i64 node
        self.first, self.count, self.roots = first, count, roots
        self._remembered, self._step_scale, self.work = 0, 1, 0
        for node in range(self.paths.starts[first + count], self.paths.starts[first + count + 1]):
            self.onward[node] = self.paths.onward[node]

    cdef int minimise(self, double* shifts, double tolerance, i64 iterations) except -1 nogil:
        """Improve the shifts of the prices in place. Returns False if no paths are left."""
        self.value = self._evaluate(shifts, self._gradient)
        self.imbalance = self.first_imbalance = INFINITY
        if self.value == INFINITY:
            return False
        self.first_imbalance = sqrt(dot(self._gradient, self._gradient, self.count) / self.count)
        self.imbalance = self.first_imbalance
        while iterations and self.imbalance > tolerance and self._improve(shifts):
            iterations -= 1
        return True

    cdef int _improve(self, double* shifts) except -1 nogil:
        """Take one step. Returns False if there is no point in another."""
        cdef double longest = 1e-300, largest = 0, length, value = INFINITY, slope
        cdef i64 count = self.count, k
        self._aim()
        self._count((10 + MEMORY) * count)
        slope = dot(self._gradient, self._direction, count)
        for k in range(count):
            longest = max(longest, fabs(self._direction[k]))
        length = min(1.0, LONGEST_STEP / longest)
        for _ in range(8):
            for k in range(count):
                self._trial[k] = shifts[k] - length * self._direction[k]
            value = self._evaluate(self._trial, self._trial_gradient)
            if value <= self.value - 1e-4 * length * slope:
                break
            length *= 0.3
        else:
            self._evaluate(shifts, self._gradient)
            return False
        self._remember(shifts)
        self._gradient, self._trial_gradient = self._trial_gradient, self._gradient
        self.value, self.imbalance = value, sqrt(dot(self._gradient, self._gradient, count) / count)
        for k in range(count):
            shifts[k] = self._trial[k]
            largest = max(largest, fabs(shifts[k]))
        return largest < LARGEST_SHIFT

    cdef inline int _count(self, i64 work) except -1 nogil:
        self.work += work
        return poll(self.paths.table.control, work) if self._polls else 0

    cdef double _evaluate(self, const double* shifts, double* gradient) except? -1 nogil:
        """Return the function and write its gradient: each job's expected takers, less one."""
        cdef const i64* starts = self.paths.starts + self.first
        cdef const Node* nodes = self.paths.nodes
        cdef double* onward = self.onward
        cdef double* arrivals = self._arrivals
        cdef double value = 0, total = 1, skip, take, here, taken
        cdef i64 machines = self.paths.machines, k, node
        self._count(25 * machines)
        for k in range(self.count - 1, -1, -1):
            skip = 1
            if not 1e-30 < total < 1e30:
                if not 0 < total < INFINITY:
                    return INFINITY
                skip = 1 / total
                value += machines * logarithm(total)
            self._scales[k], self._factors[k] = skip, exponential(shifts[k])
            take, total, value = skip * self._factors[k], 0, value - shifts[k]
            for node in range(starts[k], starts[k + 1]):
                here = skip * nodes[node].skip_weight * onward[nodes[node].skip]
                onward[node] = here + take * nodes[node].take_weight * onward[nodes[node].take]
                total += onward[node]
            self._count(15 + 2 * (starts[k + 1] - starts[k]))

        for node in range(2 * starts[0], 2 * starts[1]):
            arrivals[node] = 0
        for k in range(machines):
            if not 1e-250 < onward[self.roots[k]] < INFINITY:
                return INFINITY
        for k in range(machines):
            value += logarithm(onward[self.roots[k]])
            arrivals[2 * self.roots[k]] += 1 / onward[self.roots[k]]
        for k in range(self.count):
            skip, take, taken = self._scales[k], self._scales[k] * self._factors[k], 0
            for node in range(starts[k], starts[k + 1]):
                here = arrivals[2 * node] + arrivals[2 * node + 1]
                arrivals[2 * nodes[node].skip] = here * skip * nodes[node].skip_weight
                here *= take * nodes[node].take_weight
                arrivals[2 * nodes[node].take + 1] = here
                taken += here * onward[nodes[node].take]
            gradient[k] = taken - 1
            total += taken
            self._count(10 + starts[k + 1] - starts[k])
        for k in range(machines):
            arrivals[2 * self.roots[k]] = 0  # no arc may overwrite it next time
        return value if isfinite(value + total) else INFINITY

    cdef void _aim(self) noexcept nogil:
        """The two-loop recursion. The history holds each step and its change of gradient."""
        cdef double weights[MEMORY]
        cdef double* direction = self._direction
        cdef i64 count = self.count, oldest = max(self._remembered - MEMORY, 0), age, slot, k
        cdef const double* step
        for k in range(count):
            direction[k] = self._gradient[k]
        for age in range(self._remembered - 1, oldest - 1, -1):
            slot = age % MEMORY
            step = self._history + 2 * slot * count
            weights[slot] = dot(step, direction, count) / self._curvatures[slot]
            add(direction, -weights[slot], step + count, count)
        self._precondition(direction)
        for k in range(count):
            direction[k] *= self._step_scale
        for age in range(oldest, self._remembered):
            slot = age % MEMORY
            step = self._history + 2 * slot * count
            weights[slot] -= dot(step + count, direction, count) / self._curvatures[slot]
            add(direction, weights[slot], step, count)

    cdef void _precondition(self, double* vector) noexcept nogil:
        """Multiply by the inverse Hessian of independent choices, with the loads on springs.

        Raising the prices of a run of jobs barely changes who takes them, since the load must
        keep pace. Without this, such slow directions would take most of the steps.
        """
        cdef const i64* durations = &self.paths.table.durations[self.first]
        cdef const double* stiffness = self.paths.stiffness + self.first
        cdef double* pull = self._scales
        cdef double machines = self.paths.machines, running = 0
        cdef i64 k
        for k in range(self.count):
            running += durations[k] * vector[k]
            pull[k] = stiffness[k] * running / machines
        running = 0
        for k in range(self.count - 1, -1, -1):
            running += pull[k]
            vector[k] = vector[k] * (machines / (machines - 1)) + durations[k] * running

    cdef void _remember(self, const double* shifts) noexcept nogil:
        cdef i64 count = self.count, slot = self._remembered % MEMORY, k
        cdef double* change = self._direction
        cdef double* step = self._history + 2 * slot * count
        cdef double curvature = 0
        for k in range(count):
            change[k] = self._trial_gradient[k] - self._gradient[k]
            curvature += change[k] * (self._trial[k] - shifts[k])
        if curvature < 1e-13:
            return
        for k in range(count):
            step[k], step[count + k] = self._trial[k] - shifts[k], change[k]
        self._precondition(change)
        self._curvatures[slot] = curvature
        self._step_scale = curvature / dot(change, step + count, count)
        self._remembered += 1
