"""Lists the fillings that prices leave possible, and mixes them in fractions."""

cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, u8
from lawlermoore._lmcore.makespan cimport Knapsack, worth
from lawlermoore._lmcore.prices cimport Basis

import numpy as np

cdef double DEAR = 4  # the cost of a filling that is ruled out, or of a job that is left out

cdef struct Step:
    i64 kind  # of the job to try next
    i64 room
    i64 owed  # the price that the filling must still collect


def list_fillings(
    Control control,
    const i64[::1] sizes,
    const i64[::1] counts,
    i64 capacity,
    i64 spare,
    i64 machines,
    const double[::1] prices,
    int shift,
    i64 most,
    i64 work,
):
    """Return every filling that leaves no more room than `spare`, and no more price than the other
    machines can hold: the kind of each job, and where each filling starts and ends.

    Returns None if they have more than `most` jobs together, or if the work runs out.
    """
    cdef i64 kinds = sizes.shape[0], stop = control.work + work, depth = 0, count = 0, kind, k
    cdef i64[::1] left = np.array(counts), later = np.append(np.multiply(sizes, counts), 0)
    cdef Knapsack knapsack = Knapsack(control, np.right_shift(sizes, shift), counts)
    cdef Block step_block = Block(control)
    cdef Step* steps = <Step*>step_block.reserve(2, sizeof(Step))
    cdef Step step
    members, starts = control.array(most, np.int32), control.array(most + 1, np.int32)
    cdef i32[::1] member_of = members, start_of = starts
    start_of[0] = 0
    with nogil:
        for kind in range(kinds - 1, -1, -1):
            later[kind] += later[kind + 1]
        knapsack.fill(&prices[0], capacity >> shift)
        steps[0] = Step(
            0, capacity, knapsack.total - (machines - 1) * knapsack.best(capacity >> shift)
        )
        while depth >= 0 and control.work < stop:
            poll(control, 8)
            step = steps[depth]
            kind = step.kind
            if kind == kinds or later[kind] < step.room - spare or (
                depth and worth(knapsack, kind, step.room >> shift) < step.owed
            ):
                depth -= 1
                if depth >= 0:
                    left[steps[depth].kind - 1] += 1
                continue
            steps[depth].kind += 1
            if not left[kind] or sizes[kind] > step.room:
                continue
            left[kind], depth = left[kind] - 1, depth + 1
            steps = <Step*>step_block.grow(depth + 1, sizeof(Step))
            step = Step(kind, step.room - sizes[kind], step.owed - knapsack.prices[kind])
            steps[depth] = step
            if step.room <= spare and step.owed <= 0:
                if start_of[count] + depth > most:
                    break
                for k in range(depth):
                    member_of[start_of[count] + k] = steps[k].kind - 1
                start_of[count + 1] = start_of[count] + depth
                count += 1
                poll(control, 2 * depth)
    return None if depth >= 0 else (members[: start_of[count]], starts[: count + 1])


@cython.final
cdef class Mixer:
    """The fewest machines that hold each job once, if listed fillings may be used in fractions.

    Each question starts from the basis of the last. All answers are guesses in floating point.
    """

    cdef Control control
    cdef Basis basis
    cdef i64 kinds

    def __cinit__(self, Control control, i64 kinds, const i32[::1] members, const i32[::1] starts):
        cdef i64 k, e, first
        cdef Basis basis = Basis(control, kinds, 1e-8)
        self.control, self.basis, self.kinds = control, basis, kinds
        with nogil:
            for k in range(kinds):
                basis.add_entry(k, 1)
                basis.add_column(1, DEAR)
            for k in range(starts.shape[0] - 1):
                first = basis.entry_count
                for e in range(starts[k], starts[k + 1]):
                    if e > starts[k] and members[e] == members[e - 1]:
                        basis.entries[basis.entry_count - 1].copies += 1
                    else:
                        basis.add_entry(members[e], 1)
                basis.add_column(basis.entry_count - first, 1)

    def solve(self, const i64[::1] counts, const u8[::1] possible, i64 work):
        """Return whether the best mix was found within the work."""
        cdef Basis basis = self.basis
        cdef i64 stop = self.control.work + work, k
        cdef bint solved
        with nogil:
            if basis.sound:
                basis.refresh(&counts[0])
                basis.restore(stop)
            if not basis.sound:
                basis.restart(0)
            for k in range(possible.shape[0]):
                if possible[k] != (basis.columns[self.kinds + k].cost < 2):
                    basis.set_cost(self.kinds + k, 1 if possible[k] else DEAR)
            basis.refresh(&counts[0])
            solved = basis.optimise(stop)
        return solved

    def prices(self):
        return np.array(self.basis.duals)

    def amounts(self):
        """Return how much of each filling is used."""
        result = np.zeros(self.basis.column_count)
        result[np.asarray(self.basis.members)] = self.basis.amounts
        return result[self.kinds :]
