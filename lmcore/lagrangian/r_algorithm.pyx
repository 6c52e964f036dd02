"""Shor's r-algorithm: climbs a concave function by its subgradients, and learns its shape.

After each line search it shrinks space along the last change of the subgradient. A step costs the
square of the dimension, and ridges that stall plain subgradient steps do not stall it.
"""

from libc.math cimport sqrt

from lawlermoore._lmcore.base cimport Control, i64, poll

import numpy as np

cdef double SHRINKING = 0.25
cdef double STRIDE_GROWTH = 1.2  # in a long line search; only the shrinking shortens steps


cdef class RAlgorithm:
    """`scales` are the lengths of the first step along each axis."""

    def __cinit__(self, Control control not None, point, const double[::1] scales):
        cdef i64 k
        self.control, self.size, self.stride = control, scales.shape[0], 1
        basis = control.array(self.size * self.size, np.float64)
        basis[:] = 0
        self.basis = basis.reshape(self.size, -1)
        self.direction, self.seen, self.change = np.zeros((3, self.size))
        self.point, self.slope = np.array(point), np.zeros(self.size)
        for k in range(self.size):
            self.basis[k, k] = scales[k]

    cdef int step(self) except -1 nogil:
        """Move the point to where the next subgradient is wanted."""
        cdef double* point = &self.point[0]
        cdef double* slope = &self.slope[0]
        cdef double rise = 0
        cdef i64 k
        for k in range(self.size):
            slope[k] = slope[k] if point[k] >= 0 else -slope[k]
            rise += slope[k] * self.direction[k]
        if rise > 0:
            self.strides += 1
            self.stride *= STRIDE_GROWTH if self.strides > 2 else 1
        else:
            self.turn(slope)
        for k in range(self.size):
            point[k] += self.stride * self.direction[k]
        return poll(self.control, 5 * self.size)

    cdef int turn(self, const double* slope) except -1 nogil:
        cdef i64 size = self.size, k, i
        cdef double* along = &self.direction[0]
        cdef double* axis
        cdef double seen, length = 0, overlap = 0, factor
        for k in range(size):
            seen = dot_product(&self.basis[k, 0], slope, size)
            self.change[k], self.seen[k] = seen - self.seen[k], seen
            length += self.change[k] * self.change[k]
            overlap += self.change[k] * seen
        if self.strides and length > 1e-250:
            self.combine(&self.change[0], (SHRINKING - 1) / length)
            for k in range(size):
                axis, factor = &self.basis[k, 0], self.change[k]
                for i in range(size):
                    axis[i] += factor * along[i]
                self.seen[k] += (SHRINKING - 1) * overlap / length * factor
        length = dot_product(&self.seen[0], &self.seen[0], size)
        self.combine(&self.seen[0], 1 / sqrt(length) if length > 1e-250 else 0)
        self.strides = 1
        return poll(self.control, 3 * size * size // 2)

    cdef void combine(self, const double* amounts, double factor) noexcept nogil:
        """Make `direction` this combination of the axes."""
        cdef double* total = &self.direction[0]
        cdef const double* axis
        cdef double amount
        cdef i64 size = self.size, k, i
        for i in range(size):
            total[i] = 0
        for k in range(size):
            axis, amount = &self.basis[k, 0], factor * amounts[k]
            for i in range(size):
                total[i] += amount * axis[i]


cdef inline double dot_product(const double* a, const double* b, i64 size) noexcept nogil:
    """Four sums at once, in a fixed order: the compiler may not reorder one."""
    cdef double first = 0, second = 0, third = 0, fourth = 0
    cdef i64 k
    for k in range(0, size - 3, 4):
        first, second = first + a[k] * b[k], second + a[k + 1] * b[k + 1]
        third, fourth = third + a[k + 2] * b[k + 2], fourth + a[k + 3] * b[k + 3]
    for k in range(size & ~3, size):
        first += a[k] * b[k]
    return first + second + (third + fourth)
