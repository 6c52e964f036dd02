"""The dense Lawler-Moore table: filling it, and following its parent pointers.

One half runs forwards from the first job and holds the cost so far; the other runs backwards
from the last and holds the cost to come. They meet in the middle, so two workers rarely wait.

A cell holds its cost less the previous layer's least, and saturates at a ceiling. Saturation
can only lower a cost, so the outcome is always a lower bound, and it is the optimum once a
schedule is seen to attain it.
"""

cimport cython
from libc.stdint cimport UINT64_MAX

from lawlermoore._lmcore.beam cimport resort
from lawlermoore._lmcore.common cimport TARDY, ceil_div, i32, i64, u8, u64
from lawlermoore._lmcore.control cimport Block, Control, poll
from lawlermoore._lmcore.table_step cimport (
    INNER_MOVE,
    OUTER_MOVE,
    PARTNER_MOVE,
    Step,
    fill,
    lm_row_kernel,
    piece_count,
    scratch_size,
)
from lawlermoore._lmcore.table_window cimport Extent, Layer, Window, extent_of, next_row, row_of

import numpy as np

from lawlermoore._lmcore.columns import dot, total

cdef enum:
    CHUNK_WORK = 400_000  # several small layers, or a part of a large one
    MARGIN = 64  # bytes around the layers, for vector loads that overhang a row
    WORKER_STRIDE = 16  # keeps the workers' minima on separate cache lines


@cython.final
cdef class Half:
    """The layers on one side of the middle. Depth 0 is the outermost."""

    cdef Window window
    cdef const i64[::1] durations, weights, due_dates
    cdef i64[::1] drops  # by job: the least cell of the layer before, which its step subtracts
    cdef i64[::1] origins  # by job: the end time that its step counts from
    cdef bint forwards, lateness
    cdef i64 floor, length, layer_bytes
    cdef i64 segment  # layers between two checkpoints, whose pointers are held at once
    cdef i64 depth, goal, parent_bytes, least, chunks, chunk_pieces
    cdef bint split
    cdef Step step
    cdef Block layers, parents, minima, trail

    cdef inline i64 jobs_at(self, i64 depth) noexcept nogil:
        return depth if self.forwards else self.window.jobs - depth

    cdef inline i64 job_into(self, i64 depth) noexcept nogil:
        return depth - 1 if self.forwards else self.window.jobs - depth

    cdef inline char* cells_at(self, i64 depth) noexcept nogil:
        cdef i64 buffer = depth & 1
        if self.segment < self.length and depth % self.segment == 0:
            buffer = 2 + depth // self.segment
        return <char*>self.layers.data + MARGIN + buffer * self.layer_bytes

    cdef inline i64 pointer_bytes(self, const Layer* layer) noexcept nogil:
        return layer.rows * (layer.stride >> 3) * self.window.bits

    cdef double begin_layer(self) noexcept nogil:
        """Set up the step to depth + 1, and return its work."""
        cdef Step* step = &self.step
        cdef i64 depth = self.depth + 1, job = self.job_into(depth), end_shift
        step.previous = step.layer
        self.window.describe(self.jobs_at(depth), &step.layer)
        if depth <= 1 or (self.segment < self.length and self.depth % self.segment == 0):
            self.parent_bytes = 0
        step.cells, step.parents = self.cells_at(depth), <u8*>self.parents.data + self.parent_bytes
        step.previous_cells = NULL
        step.ceiling = 0
        if depth:
            step.previous_cells = self.cells_at(self.depth)
            step.ceiling = <i64>1 << (8 * step.cell_size - 2)
            step.change = -self.durations[job] if self.forwards else self.durations[job]
            end_shift = 0 if self.forwards else self.durations[job]
            if self.lateness:
                step.rate, step.origin = self.weights[job], -end_shift
                step.charge = -self.due_dates[job] - self.floor
            else:
                if self.drops[job] < 0:  # else it is known from before a checkpoint
                    self.drops[job] = self.least
                step.charge = -self.drops[job]
                if self.window.tardy:  # no due date to check: the window ends at it
                    step.tardy_cost = self.weights[job] + step.charge
                else:
                    self.origins[job] = step.layer.low if self.forwards else step.previous.low
                    step.rate, step.origin = self.weights[job], self.origins[job] - end_shift
        return self.window.work(step.layer.rows, step.layer.stride, step.cell_size)

    cdef inline void end_layer(self, i64 least) noexcept nogil:
        self.depth, self.least = self.depth + 1, least
        self.parent_bytes += self.pointer_bytes(&self.step.layer)

    cdef i64 plan_round(self) noexcept nogil:
        """Cut the next piece of work into chunks, and return about how much it is."""
        cdef Layer layer
        cdef double work
        cdef i64 worker
        self.chunks, self.split = 0, False
        if self.depth == self.goal:
            return 0
        self.window.describe(self.jobs_at(self.depth + 1), &layer)
        work = self.window.work(layer.rows, layer.stride, self.step.cell_size)
        if work <= CHUNK_WORK:
            self.chunks = 1
            return <i64>min(work * (self.goal - self.depth), <double>CHUNK_WORK)
        self.begin_layer()
        self.chunk_pieces = max(<i64>(piece_count(&self.step) * (CHUNK_WORK / 2 / work)), 1)
        self.chunks, self.split = ceil_div(piece_count(&self.step), self.chunk_pieces), True
        for worker in range(self.minima.size // <i64>sizeof(i64)):
            (<i64*>self.minima.data)[worker] = self.step.ceiling
        return <i64>work

    cdef void run_chunk(self, i64 chunk, int worker, void* scratch) noexcept nogil:
        cdef i64* least = <i64*>self.minima.data + worker * WORKER_STRIDE
        cdef i64 first = chunk * self.chunk_pieces, end
        cdef double work = 0
        if self.split:
            end = min(first + self.chunk_pieces, piece_count(&self.step))
            least[0] = min(least[0], fill(self.window, &self.step, first, end, scratch))
            return
        # Layers may grow fast: one that turns out large is left for a round of its own.
        while self.depth < self.goal and work < CHUNK_WORK:
            work += self.begin_layer()
            if work > 4 * CHUNK_WORK:
                self.step.layer = self.step.previous
                return
            self.end_layer(fill(self.window, &self.step, 0, piece_count(&self.step), scratch))

    cdef void end_round(self) noexcept nogil:
        cdef i64 least = self.step.ceiling, worker
        if self.split:
            for worker in range(self.minima.size // <i64>sizeof(i64)):
                least = min(least, (<i64*>self.minima.data)[worker])
            self.end_layer(least)

    cdef bint rewind(self) noexcept nogil:
        """Go back to the last checkpoint, to get its segment's pointers. False at the end."""
        self.goal = self.depth
        if self.depth:
            self.depth -= self.segment
            self.window.describe(self.jobs_at(self.depth), &self.step.layer)
        return self.goal > 0

    cdef int follow(self, Control control, i32[::1] assignment) except -1 nogil:
        """Follow the pointers in hand. Returns False if they lead out of the table."""
        cdef i64 outer = self.window.outer, bits = self.window.bits
        cdef i64* loads = <i64*>self.trail.data  # the outer loads, the inner one, its partner
        cdef i64* machines = loads + outer + 2
        cdef i64 stop = (self.depth - 1) // self.segment * self.segment
        cdef i64 job, cell, move, place, change, bit
        cdef const u8* planes
        cdef Layer layer
        cdef Extent extent
        while self.depth > max(stop, 0):
            self.window.describe(self.jobs_at(self.depth), &layer)
            self.parent_bytes -= self.pointer_bytes(&layer)
            extent = extent_of(self.window, &layer, loads)
            if not extent.first <= loads[outer] <= extent.last:
                return False
            cell = row_of(self.window, &layer, loads) * layer.stride + loads[outer] - extent.first
            planes = <u8*>self.parents.data + self.parent_bytes + (cell >> 3) * bits
            move = 0
            for bit in range(bits):
                move |= (planes[bit] >> (cell & 7) & 1) << bit

            job = self.job_into(self.depth)
            change = -self.durations[job] if self.forwards else self.durations[job]
            if move >= OUTER_MOVE:
                assignment[job] = machines[move - OUTER_MOVE]
                shift_load(loads, machines, outer, move - OUTER_MOVE, change)
            elif move == PARTNER_MOVE and self.window.tardy:
                assignment[job] = TARDY
            else:
                place = 0 if move == INNER_MOVE else 1
                assignment[job] = machines[outer + place]
                shift_load(
                    loads + outer, machines + outer, self.window.machines - outer, place, change
                )
            self.depth -= 1
            poll(control, 30 + outer)
        return True


cdef inline void shift_load(
    i64* loads, i64* machines, i64 count, i64 place, i64 change
) noexcept nogil:
    """Change one of some sorted loads, keeping them sorted and each with its machine."""
    cdef i64 landing = resort(loads, count, place, loads[place] + change), onward
    while place != landing:
        onward = place + (1 if landing > place else -1)
        machines[place], machines[onward] = machines[onward], machines[place]
        place = onward


cdef void run_chunk(void* context, i64 chunk, int worker) noexcept nogil:
    (<Table>context).run_chunk(chunk, worker)


@cython.final
cdef class Table:
    """Allocates the table. `halves` holds for each half its number of jobs, the layers from one
    checkpoint to the next, the cells of its largest layer and the bytes of pointers to hold.

    For lateness, `floor` is a lower bound on the optimum; otherwise it is None.
    """

    cdef Control control
    cdef Window window
    cdef Half front, back
    cdef Block scratch

    def __cinit__(
        self, Control control, Window window, columns, floor, halves, int cell_size, bint vectors
    ):
        cdef Half half
        self.control, self.window, self.front, self.back = control, window, Half(), Half()
        window.prepare(control)
        self.scratch = Block(control)
        self.scratch.reserve(control.workers, scratch_size(window))
        drops, origins = np.full(window.jobs, -1, np.int64), np.zeros(window.jobs, np.int64)
        for half, (length, segment, cells, pointer_bytes) in zip((self.front, self.back), halves):
            half.window, half.forwards = window, half is self.front
            half.durations, half.weights, half.due_dates = columns
            half.drops, half.origins = drops, origins
            half.lateness, half.floor = floor is not None, floor or 0
            half.length, half.segment, half.layer_bytes = length, segment, cells * cell_size
            half.depth, half.goal = -1, length
            half.step.cell_size = cell_size
            half.step.kernel = lm_row_kernel(cell_size, half.lateness, vectors)
            half.layers, half.parents = Block(control), Block(control)
            half.minima, half.trail = Block(control), Block(control)
            buffers = 2 if segment >= length else 3 + length // segment
            half.layers.reserve(buffers * half.layer_bytes + 2 * MARGIN, 1)
            half.parents.reserve(pointer_bytes, 1)
            half.minima.reserve(control.workers * WORKER_STRIDE, sizeof(i64))
            half.trail.reserve(2 * (window.outer + 2), sizeof(i64))

    def fill(self):
        """Fill both halves, and return a lower bound on the cost."""
        cdef u64 cost
        with nogil:
            self.sweep()
            self.join(&cost)
        if self.front.lateness:
            return cost + int(self.front.floor)
        return cost + total(self.front.drops) + dot(self.front.weights, self.front.origins)

    def trace(self):
        """Return the assignment that `fill` led to, or None if saturated cells misled it."""
        result = np.empty(self.window.jobs, np.int32)
        cdef i32[::1] assignment = result
        cdef bint valid
        with nogil:
            while True:
                valid = self.front.follow(self.control, assignment)
                valid = valid and self.back.follow(self.control, assignment)
                if not valid or not self.front.rewind() | self.back.rewind():
                    break
                self.sweep()
        return result if valid else None

    cdef int sweep(self) except -1 nogil:
        cdef i64 work
        while self.front.depth < self.front.goal or self.back.depth < self.back.goal:
            work = self.front.plan_round() + self.back.plan_round()
            self.control.share(run_chunk, <void*>self, self.front.chunks + self.back.chunks, work)
            self.front.end_round()
            self.back.end_round()
        return 0

    cdef void run_chunk(self, i64 chunk, int worker) noexcept nogil:
        cdef void* scratch = <char*>self.scratch.data + worker * scratch_size(self.window)
        if chunk < self.front.chunks:
            self.front.run_chunk(chunk, worker, scratch)
        else:
            self.back.run_chunk(chunk - self.front.chunks, worker, scratch)

    cdef int join(self, u64* least) except -1 nogil:
        """Find the best cell of the middle layer, and start both trails there."""
        cdef const Layer* layer = &self.front.step.layer
        cdef const char* past = self.front.cells_at(self.front.depth)
        cdef const char* future = self.back.cells_at(self.back.depth)
        cdef i64 outer = self.window.outer, row, cell, k, best_row = 0, best_inner = 0
        cdef i64* loads = <i64*>self.front.trail.data
        cdef bint narrow = self.front.step.cell_size == 4
        cdef u64 before, after, cost
        cdef Extent extent
        least[0] = UINT64_MAX
        self.window.find_row(layer, 0, loads)
        for row in range(layer.rows):
            extent = extent_of(self.window, layer, loads)
            for k in range(extent.last - extent.first + 1):
                cell = row * layer.stride + k
                before = (<const i32*>past)[cell] if narrow else (<const i64*>past)[cell]
                after = (<const i32*>future)[cell] if narrow else (<const i64*>future)[cell]
                cost = max(before, after) if self.front.lateness else before + after
                if cost < least[0]:
                    least[0], best_row, best_inner = cost, row, extent.first + k
                poll(self.control, 1)
            next_row(self.window, layer, loads)
            poll(self.control, 5 + outer)
        self.window.find_row(layer, best_row, loads)
        loads[outer] = best_inner
        loads[outer + 1] = extent_of(self.window, layer, loads).pair - best_inner
        for k in range(outer + 2):
            loads[outer + 2 + k] = k
        for k in range(2 * (outer + 2)):
            (<i64*>self.back.trail.data)[k] = loads[k]
        return 0
