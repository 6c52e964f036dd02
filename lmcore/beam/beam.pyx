"""The Lawler-Moore program on sparse layers, with a beam.

A state is a rising vector of machine loads (or free times) and a cost. Each step places one
job. An objective supplies the Rules; the Beam merges equal states, keeps the most promising
ones and remembers how it reached them. Its outcome does not depend on the number of workers.
"""

from libc.stdint cimport INT32_MAX, INT64_MAX, UINT32_MAX
from libc.string cimport memcmp, memcpy, memset
from libcpp.algorithm cimport sort

from lawlermoore._lmcore.base cimport (
    TARDY, Block, Control, ceil_div, i32, i64, poll, scramble, swap_contents, u32, u64,
)

import numpy as np

from lawlermoore._lmcore.base import OutOfMemory

cdef enum:
    CHUNK_LOADS = 1024  # loads in the states that one worker handles at a time
    BATCH_CHUNKS = 32  # chunks between two merges, few enough to stay in the cache
    POOL_WIDTHS = 3  # children kept for each place in the beam, since many turn out equal
    DOMINATED = 0  # in place of a hash code


cdef class Rules:
    """One objective's recurrence and bounds. Workers call the methods side by side.

    A subclass sets `machines`, `steps`, and `state_work`: the nanoseconds that expand takes.
    If `rivals` is positive, states are free times, and so many of the best may dominate others.
    """

    cdef i64 expand(
        self, i64 step, const i64* loads, i64 cost, i64 cutoff, Child* children
    ) noexcept nogil:
        """Write the children with bound < cutoff, machines + 1 at most; return their number."""
        return 0

    cdef i64 apply(self, i64 step, i64* loads, i64 move) noexcept nogil:
        """Make the move in place, and return the new position of the machine that moved.

        The other machines must keep their order.
        """
        return move


cdef inline bint dominates(const i64* times, const i64* other, i64 machines) noexcept nogil:
    cdef i64 i
    for i in range(machines):
        if times[i] < other[i]:
            return False
    return True


cdef void expand_chunk(void* context, i64 chunk, int worker) noexcept nogil:
    expand_states(<Beam>context, chunk)


cdef inline void expand_states(Beam beam, i64 chunk) noexcept nogil:
    cdef i64 machines = beam.rules.machines, count = 0, added, state, k
    cdef i64 first = chunk * beam._chunk_states
    cdef i64 last = min(first + beam._chunk_states, beam._batch_size)
    cdef Child* children = <Child*>beam._children.data + first * (machines + 1)
    for state in range(beam._batch_start + first, beam._batch_start + last):
        added = beam.rules.expand(
            beam.step, beam.loads + state * machines, beam.costs[state], beam._cutoff,
            children + count,
        )
        for k in range(count, count + added):
            children[k].parent = state
        count += added
    (<i64*>beam._counts.data)[chunk] = count


cdef void build_chunk(void* context, i64 chunk, int worker) noexcept nogil:
    build_children(<Beam>context, chunk)


cdef inline void build_children(Beam beam, i64 chunk) noexcept nogil:
    """Work out the loads and the hash code of some of the children that were taken."""
    cdef i64 machines = beam.rules.machines, rivals = min(beam.rules.rivals, beam._next_size)
    cdef i64 first = chunk * beam._chunk_states, k, i, rival
    cdef const Child* children = <Child*>beam._waiting.taken.data + beam._batch_start
    cdef const i64* rival_loads = <i64*>beam._next_loads.data
    cdef const i64* rival_costs = <i64*>beam._next_costs.data
    cdef const i64* parent
    cdef i64* loads
    cdef u64 code
    for k in range(first, min(first + beam._chunk_states, beam._batch_size)):
        loads = <i64*>beam._built.data + k * machines
        parent = beam.loads + children[k].parent * machines
        for i in range(machines):
            loads[i] = parent[i]
        beam.rules.apply(beam.step, loads, children[k].move)
        code = 0
        for i in range(machines):
            code = code * 0x9E3779B97F4A7C15ULL + <u64>loads[i]
        code = scramble(code) | 1
        for rival in range(rivals):
            if rival_costs[rival] <= children[k].cost and dominates(
                rival_loads + rival * machines, loads, machines
            ):
                code = DOMINATED
                break
        (<u64*>beam._hashes.data)[k] = code


cdef class Beam:
    """A layer of states, and the parent pointers that lead to it."""

    def __cinit__(self, Control control not None, Rules rules not None):
        self.control, self.rules = control, rules
        self._chunk_states = max(CHUNK_LOADS // rules.machines, 1)
        self._root, self._slots, self._waiting = Block(control), Block(control), Children(control)
        self._loads, self._next_loads = Block(control), Block(control)
        self._costs, self._next_costs = Block(control), Block(control)
        self._children, self._counts = Block(control), Block(control)
        self._built, self._hashes = Block(control), Block(control)
        self._trail, self._layer_starts = Block(control), Block(control)

    def run(self, const i64[::1] loads, i64 cost, i64 width, i64 cutoff):
        """Take every step from one state, looking for a schedule with bound < cutoff.

        Returns the machine of each step in the cheapest schedule found, or None. Any schedule
        that costs less than both that one and `cutoff` costs at least `self.dropped`.
        """
        cdef i64 state, cheapest = 0
        with nogil:
            self.start(0, &loads[0], cost)
            while self.size and self.step < self.rules.steps:
                self.advance(width, cutoff)
        if self.size == 0:
            return None
        result = np.empty(self.rules.steps, np.int32)
        cdef i32[::1] assignment = result
        with nogil:
            for state in range(self.size):
                if self.costs[state] < self.costs[cheapest]:
                    cheapest = state
            self.trace(cheapest, &assignment[0])
        return result

    cdef int start(self, i64 step, const i64* loads, i64 cost) except -1 nogil:
        """Begin afresh, with one state before `step`."""
        cdef i64 machines = self.rules.machines
        memcpy(self._root.reserve(machines, sizeof(i64)), loads, machines * sizeof(i64))
        (<i64*>self._layer_starts.grow(1, sizeof(i64)))[0] = 0
        self._first_step, self.dropped, self.widest = step, INT64_MAX, 1
        self.loads = <i64*>self._loads.grow(machines, sizeof(i64))
        self.costs = <i64*>self._costs.grow(1, sizeof(i64))
        memcpy(self.loads, loads, machines * sizeof(i64))
        self.costs[0], self.step, self.size = cost, step, 1
        return 0

    cdef int advance(self, i64 width, i64 cutoff) except -1 nogil:
        """Take one step, keeping about `width` of the children with bound < cutoff."""
        cdef i64 depth = self.step - self._first_step, wanted
        cdef i64* starts = <i64*>self._layer_starts.grow(depth + 2, sizeof(i64))
        width = min(width, <i64>INT32_MAX)
        self._cutoff, self._next_size = cutoff, 0
        self._gather(width)
        self._size_slots(min(self._waiting.size, 2 * width + 4 * SAMPLE))
        while self._waiting.size and self._next_size < width - width // 8:
            wanted = width - self._next_size
            if self._next_size < self.rules.rivals:
                wanted = min(wanted, self.rules.rivals)
            self._admit(self._waiting.take(wanted))
        self._waiting.drop(&self.dropped)

        starts[depth + 1] = starts[depth] + self._next_size
        swap_contents(self._loads, self._next_loads)
        swap_contents(self._costs, self._next_costs)
        self.loads, self.costs = <i64*>self._loads.data, <i64*>self._costs.data
        self.step, self.size = self.step + 1, self._next_size
        self.widest = max(self.widest, self.size)
        return 0

    cdef int trace(self, i64 state, i32* assignment) except -1 nogil:
        """Write the machine (or TARDY) of each step that led to `state`, indexed by step.

        Machines are numbered by their positions in the state given to `start`.
        """
        cdef i64 machines = self.rules.machines, step, move, landing, i
        cdef i64* loads = <i64*>self._built.grow(2 * machines, sizeof(i64))
        cdef i64* machine_at = loads + machines
        cdef u32 pointer
        for step in range(self.step - 1, self._first_step - 1, -1):
            pointer = self._pointers(step)[state]
            state, assignment[step] = pointer // (machines + 1), pointer % (machines + 1) - 1
        memcpy(loads, self._root.data, machines * sizeof(i64))
        for i in range(machines):
            machine_at[i] = i
        for step in range(self._first_step, self.step):
            poll(self.control, 20 + machines)
            move = assignment[step]
            landing = self.rules.apply(step, loads, move)
            if move != TARDY:
                assignment[step] = machine_at[move]
                for i in range(move, landing):
                    machine_at[i] = machine_at[i + 1]
                for i in range(move, landing, -1):
                    machine_at[i] = machine_at[i - 1]
                machine_at[landing] = assignment[step]
        return 0

    cdef u32* _pointers(self, i64 step) noexcept nogil:
        """For each state after `step`: parent * (machines + 1) + move + 1."""
        return <u32*>self._trail.data + (<i64*>self._layer_starts.data)[step - self._first_step]

    cdef int _gather(self, i64 width) except -1 nogil:
        """Expand the layer into the pool of children, dropping those that stand no chance."""
        cdef i64 moves = self.rules.machines + 1, batch = BATCH_CHUNKS * self._chunk_states
        cdef i64 enough = POOL_WIDTHS * width + 4 * SAMPLE, chunks, chunk
        cdef i64* counts = <i64*>self._counts.reserve(BATCH_CHUNKS, sizeof(i64))
        cdef Child* children = <Child*>self._children.grow(
            min(batch, self.size) * moves, sizeof(Child)
        )
        if self.size * moves > UINT32_MAX:
            with gil:
                raise OutOfMemory  # the parent pointers have no room for more
        self._waiting.size = self._batch_start = 0
        while self._batch_start < self.size:
            self._batch_size = min(batch, self.size - self._batch_start)
            chunks = ceil_div(self._batch_size, self._chunk_states)
            self.control.share(
                expand_chunk, <void*>self, chunks, 40 + self._batch_size * self.rules.state_work
            )
            for chunk in range(chunks):
                self._waiting.add(children + chunk * self._chunk_states * moves, counts[chunk])
            self._batch_start += self._batch_size
            if self._waiting.size > 2 * enough:
                self._waiting.thin(enough, &self.dropped)
        return 0

    cdef int _size_slots(self, i64 states) except -1 nogil:
        """Clear a hash table that `states` states fill by half at most."""
        cdef i64 count = 4, k
        while count < 2 * states:
            count *= 2
        cdef u64* slots = <u64*>self._slots.grow(count, sizeof(u64))
        cdef i64 piece = min(count, <i64>POLL_STRIDE)
        for k in range(count // piece):
            memset(slots + k * piece, 0, piece * sizeof(u64))
            poll(self.control, piece)
        self._slot_mask = count - 1
        return 0

    cdef int _admit(self, i64 count) except -1 nogil:
        """Add the children taken from the pool to the next layer, unless it has better ones."""
        cdef i64 machines = self.rules.machines, batch = BATCH_CHUNKS * self._chunk_states, k
        cdef i64 room = self._next_size + count
        cdef Child* children = <Child*>self._waiting.taken.data
        cdef i64* built = <i64*>self._built.grow(min(batch, count) * machines, sizeof(i64))
        cdef u64* codes = <u64*>self._hashes.grow(min(batch, count), sizeof(u64))
        self._next_loads.grow(room * machines, sizeof(i64))
        self._next_costs.grow(room, sizeof(i64))
        self._trail.grow(
            (<i64*>self._layer_starts.data)[self.step - self._first_step] + room, sizeof(u32)
        )
        if self._next_size < self.rules.rivals:
            sort(children, children + count, ranks_before)
        self._batch_start = 0
        while self._batch_start < count:
            self._batch_size = min(batch, count - self._batch_start)
            if self._next_size < self.rules.rivals:
                self._batch_size = 1  # each of these is a rival of the next
            self.control.share(
                build_chunk, <void*>self, ceil_div(self._batch_size, self._chunk_states),
                self._batch_size * (
                    25 + 2 * machines + 2 * min(self.rules.rivals, self._next_size)
                ),
            )
            for k in range(self._batch_size):
                if codes[k] != DOMINATED:
                    self._insert(&children[self._batch_start + k], built + k * machines, codes[k])
            self._batch_start += self._batch_size
        return 0

    cdef void _insert(self, const Child* child, const i64* loads, u64 code) noexcept nogil:
        # A slot holds the upper half of the hash code and, in the lower half, state + 1.
        cdef i64 machines = self.rules.machines, slot = (code >> 1) & self._slot_mask, state, i
        cdef u64* slots = <u64*>self._slots.data
        cdef i64* layer = <i64*>self._next_loads.data
        cdef i64* costs = <i64*>self._next_costs.data
        while slots[slot]:
            state = <i64><u32>slots[slot] - 1
            if slots[slot] >> 32 == code >> 32 and not memcmp(
                layer + state * machines, loads, machines * sizeof(i64)
            ):
                if child.cost >= costs[state]:
                    return
                break
            slot = (slot + 1) & self._slot_mask
        else:
            if 4 * self._next_size >= 3 * self._slot_mask + 3:  # the sampled cut was far off
                self.dropped = min(self.dropped, child.bound)
                return
            state = self._next_size
            self._next_size += 1
            slots[slot] = code >> 32 << 32 | <u64>(state + 1)
            for i in range(machines):
                layer[state * machines + i] = loads[i]
        costs[state] = child.cost
        self._pointers(self.step)[state] = child.parent * (machines + 1) + child.move + 1
