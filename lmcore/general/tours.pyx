"""The least total of setups, where nothing else counts: the asymmetric travelling salesman.

The assignment problem gives each stop a successor. Where that closes a circle, the search bars each
of its arcs in turn, as in Carpaneto and Toth (1980), and one augmenting path mends the assignment.
"""

cimport cython
from libc.string cimport memcpy

from lawlermoore._lmcore.base cimport Block, Control, i64, poll

import numpy as np

cdef struct Stop:
    i64 row_price, column_price
    i64 after, before


@cython.final
cdef class Tours:
    """The first `depots` stops are machines. An arc costs less than 2**50, or NEVER.

    Each path of a solution leads from a depot to a depot, and `after` holds the best one's arcs.
    """

    cdef readonly object after
    cdef readonly i64 bound, best
    cdef Control control
    cdef i64[:, ::1] costs
    cdef i64[::1] _after, distances, sources, marks, kept
    cdef i64 size, depots, stop
    cdef Stop* levels  # the stops at each depth
    cdef Block _levels

    def __cinit__(self, Control control not None, costs, i64 depots):
        self.control, self.costs, self.size, self.depots = control, costs, len(costs), depots
        table = np.zeros((5, self.size), np.int64)
        self._after, self.distances, self.sources, self.marks, self.kept = table
        self.after, self._levels = np.asarray(self._after), Block(control)

    def search(self, i64 work, i64 cutoff):
        """Start anew. `best` falls below `cutoff` with each solution, and `bound` holds for all."""
        cdef i64 k
        self.best, self.stop = cutoff, self.control.work + work
        with nogil:
            self.levels = <Stop*>self._levels.grow(self.size, sizeof(Stop))
            self.bound = 0
            for k in range(self.size):
                self.levels[k], self.kept[k] = Stop(0, 0, NONE, NONE), False
            for k in range(self.size):
                self.bound = min(self.bound + self.augment(self.levels, k), cutoff)
                if self.bound == cutoff:
                    break
            if self.bound < cutoff and self.branch(0, self.bound):
                self.bound = self.best

    cdef i64 augment(self, Stop* stops, i64 row) except -1 nogil:
        """Give a row a column by a shortest path. Return what that adds, or NEVER."""
        cdef i64 size = self.size, at = row, reached = 0, nearest, k, distance
        cdef const i64* costs
        for k in range(size):
            self.distances[k] = NEVER
            self.marks[k] = stops[k].before != NONE and self.kept[stops[k].before] != 0
        while at != NONE:
            costs, nearest = &self.costs[at, 0], NONE
            for k in range(size):
                if not self.marks[k]:
                    distance = reached + costs[k] - stops[at].row_price - stops[k].column_price
                    if costs[k] != NEVER and distance < self.distances[k]:
                        self.distances[k], self.sources[k] = distance, at
                    if nearest == NONE or self.distances[k] < self.distances[nearest]:
                        nearest = k
            poll(self.control, 3 * size)
            if nearest == NONE or self.distances[nearest] >= self.best:
                return NEVER
            reached, at, self.marks[nearest] = self.distances[nearest], stops[nearest].before, 2
        stops[row].row_price += reached
        for k in range(size):
            if self.marks[k] == 2 and k != nearest:
                stops[k].column_price -= reached - self.distances[k]
                stops[stops[k].before].row_price += reached - self.distances[k]
        while nearest != NONE:
            at = self.sources[nearest]
            stops[nearest].before = at
            stops[at].after, nearest = nearest, stops[at].after
        return reached

    cdef i64 shortest_circle(self, const Stop* stops) noexcept nogil:
        """Return a stop on the circle without a depot that has the fewest free arcs, or NONE."""
        cdef i64 best = NONE, fewest = NEVER, first, at, free
        self.marks[:] = 0
        for first in range(self.size):
            at, free = first, 0
            while not self.marks[at]:
                self.marks[at], free = True, free + (not self.kept[at])
                at = stops[at].after
            if first >= self.depots and 0 < free < fewest:
                best, fewest = first, free
        return best

    cdef int branch(self, i64 depth, i64 cost) except -1 nogil:
        """Return whether the work was enough. A child keeps the arcs that its elders barred."""
        cdef i64 size = self.size, at = self.shortest_circle(self.levels + depth * size), first = at
        cdef i64 after, arc, added, k
        cdef bint finished = self.control.work < self.stop and depth < 10_000
        cdef Stop* child
        if at == NONE:
            for k in range(size):
                self._after[k] = self.levels[depth * size + k].after
            self.best = cost
            return True
        self.levels = <Stop*>self._levels.grow((depth + 2) * size, sizeof(Stop))
        while finished and cost < self.best:
            after = self.levels[depth * size + at].after
            if not self.kept[at]:
                child = self.levels + (depth + 1) * size
                memcpy(child, child - size, size * sizeof(Stop))
                child[at].after = child[after].before = NONE
                arc, self.costs[at, after] = self.costs[at, after], NEVER
                try:
                    added = self.augment(child, at)
                    finished = cost + added >= self.best or self.branch(depth + 1, cost + added)
                finally:
                    self.costs[at, after] = arc
                self.kept[at] = depth + 1
            at = after
            if at == first:
                break
        for k in range(size):
            self.kept[k] *= self.kept[k] != depth + 1
        return finished
