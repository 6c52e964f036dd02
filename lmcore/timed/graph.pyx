"""What one machine may do, as a graph without cycles. A node is a job that ends at some tick.

A node of no job stands for waiting until its tick; node 0 is such a one, and every path starts
there. Nodes are sorted by tick, and each lists the nodes that may come just before it.
"""

cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll

cdef enum:
    WAITING = -1  # in place of a row

cdef i64 NEVER = -(1LL << 62)  # the earnings of no path; below half of it, nothing is added

cdef struct Node:
    i32 row, tick
    i64 cost
    i64 arcs  # where its tails begin; they end where those of the next node begin

# What the nodes earn, in points. The arrays have an entry for WAITING too.
cdef struct Wage:
    i64 points
    i32 first, last  # the ticks at which the row may end

cdef struct Tariff:
    const Wage* wages
    i64 dearest  # a higher cost counts as this
    int up, down  # the shifts from a cost to points


cdef inline i64 earning(const Tariff* tariff, i64 row, i64 cost) noexcept nogil:
    return tariff.wages[row].points - (min(cost, tariff.dearest) << tariff.up >> tariff.down)


cdef inline bint is_open(const Tariff* tariff, const Node* node) noexcept nogil:
    return tariff.wages[node.row].first <= node.tick <= tariff.wages[node.row].last


@cython.final
cdef class Graph:
    cdef Control control
    cdef i64 count, arc_count
    cdef Node* nodes
    cdef i32* tails
    cdef i64* earned  # the most on a path up to and including each node
    cdef Block _nodes, _tails, _earned

    def __cinit__(self, Control control not None):
        self.control = control
        self._nodes, self._tails, self._earned = Block(control), Block(control), Block(control)

    cdef int begin(self) except -1 nogil:
        self.count = self.arc_count = 0
        self.make_room(0)
        self.nodes[0].arcs = 0
        self.add(WAITING, 0, 0, 0)
        return 0

    cdef inline int make_room(self, i64 arcs) except -1 nogil:
        """For one more node with so many tails."""
        if (self.count + 2) * <i64>sizeof(Node) > self._nodes.size:
            self.nodes = <Node*>self._nodes.grow(self.count + 2, sizeof(Node))
        if (self.count + 2) * <i64>sizeof(i64) > self._earned.size:
            self.earned = <i64*>self._earned.grow(self.count + 2, sizeof(i64))
        if (self.arc_count + arcs + 1) * <i64>sizeof(i32) > self._tails.size:
            self.tails = <i32*>self._tails.grow(self.arc_count + arcs + 1, sizeof(i32))
        return 0

    cdef inline void add(self, i64 row, i64 tick, i64 cost, i64 earned) noexcept nogil:
        """Add a node, with the tails that were written since the last."""
        cdef Node* node = self.nodes + self.count
        node.row, node.tick, node.cost = row, tick, cost
        node[1].arcs, self.earned[self.count] = self.arc_count, earned
        self.count += 1

    cdef i64 first_at(self, i64 tick) noexcept nogil:
        cdef i64 low = 0, high = self.count, middle
        while low < high:
            middle = (low + high) >> 1
            if self.nodes[middle].tick < tick:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int forwards(self, const Tariff* tariff) except -1 nogil:
        cdef const i32* tails = self.tails
        cdef i64* earned = self.earned
        cdef const Node* node
        cdef i64 block, stop, at, arc, most
        for block in range(1, self.count, 256):
            stop = min(block + 256, self.count)
            for at in range(block, stop):
                node, most = self.nodes + at, NEVER
                if is_open(tariff, node):
                    for arc in range(node.arcs, node[1].arcs):
                        most = max(most, earned[tails[arc]])
                earned[at] = most + earning(tariff, node.row, node.cost) * (most > NEVER // 2)
            arc = self.nodes[stop].arcs - self.nodes[block].arcs
            poll(self.control, 6 * (stop - block) + 3 * arc // 4)
        return 0

    cdef int backwards(self, const Tariff* tariff, i64 least_tick, i64* hopes) except -1 nogil:
        """Find the most that a path earns after each node, if it ends at `least_tick` or later."""
        cdef const Node* node
        cdef i64 at, arc, hope
        for at in range(self.count):
            hopes[at] = 0 if self.nodes[at].tick >= least_tick else NEVER
            poll(self.control, 1)
        for at in range(self.count - 1, 0, -1):
            node = self.nodes + at
            if hopes[at] > NEVER // 2 and is_open(tariff, node):
                hope = hopes[at] + earning(tariff, node.row, node.cost)
                for arc in range(node.arcs, node[1].arcs):
                    hopes[self.tails[arc]] = max(hopes[self.tails[arc]], hope)
            else:
                hopes[at] = NEVER
            poll(self.control, 6 + node[1].arcs - node.arcs)
        return 0

    cdef i64 best_tail(self, i64 at) noexcept nogil:
        cdef i64 best = self.tails[self.nodes[at].arcs], arc
        for arc in range(self.nodes[at].arcs + 1, self.nodes[at + 1].arcs):
            if self.earned[self.tails[arc]] > self.earned[best]:
                best = self.tails[arc]
        return best

    cdef int copy(
        self, Graph source, const Tariff* tariff, const i64* hopes, i64 floor, i64 cap, Block places
    ) except -1 nogil:
        """Become the part of `source` that lies on paths that earn at least `floor`.

        With a `cap` above 0, nodes are told apart by the number of jobs so far, up to the cap.
        """
        cdef i64 layers = cap + 1, at, arc, jobs, step, need, gain, most, tail, arcs
        cdef i32* copies = <i32*>places.reserve(source.count * layers, sizeof(i32))
        cdef const Node* node
        self.begin()
        for jobs in range(layers):
            copies[jobs] = -1 if jobs else 0
        for at in range(1, source.count):
            node = source.nodes + at
            arcs, step = node[1].arcs - node.arcs, cap > 0 and node.row != WAITING
            for jobs in range(layers):
                copies[at * layers + jobs] = -1
            poll(self.control, 2 + layers)
            if hopes[at] <= NEVER // 2 or source.earned[at] + hopes[at] < floor:
                continue
            gain = earning(tariff, node.row, node.cost)
            need = floor - gain - hopes[at]
            for jobs in range(step, layers):
                self.make_room(arcs)
                most = NEVER
                for arc in range(node.arcs, node[1].arcs):
                    tail = copies[source.tails[arc] * layers + jobs - step]
                    if tail >= 0 and self.earned[tail] >= need:
                        self.tails[self.arc_count], most = tail, max(most, self.earned[tail])
                        self.arc_count += 1
                if most > NEVER:
                    copies[at * layers + jobs] = self.count
                    self.add(node.row, node.tick, node.cost, most + gain)
                poll(self.control, 15 + 3 * arcs)
        return 0

    cdef bint has_arc(self, i64 before, i64 row, i64 tick) noexcept nogil:
        cdef i64 at = self.first_at(tick), arc
        while at < self.count and self.nodes[at].tick == tick:
            if self.nodes[at].row == row:
                for arc in range(self.nodes[at].arcs, self.nodes[at + 1].arcs):
                    if self.nodes[self.tails[arc]].row == before:
                        return True
            at += 1
        return False
