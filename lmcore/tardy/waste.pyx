"""Chooses disjoint sets of up to 64 jobs, one for each machine, that waste the least in all."""

cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, u64

cdef struct JobSet:
    i64 waste
    u64 jobs

# What is left to decide. Its list is a stretch of the stack.
cdef struct Remainder:
    i64 first, end
    u64 jobs
    i64 waste  # so far, with the rests of the tardy jobs
    i64 tardy  # their weight


def least_waste(
    Control control not None,
    const i64[::1] wastes,
    const u64[::1] sets,
    const i64[::1] weights,
    const i64[::1] rests,
    u64 anchors,
    i64 machines,
    i64 cutoff,
    i64 upper,
    i64 work,
):
    """Return the least waste and its sets, or `cutoff` and none. Only `work` may cut it short.

    Sets are by rising waste, and none is empty. A job that is in no chosen set adds its rest to
    the waste, and such jobs must weigh less than `upper`. No set has two of the `anchors`, and
    none of those may be left out.
    """
    cdef _Chooser chooser = _Chooser()
    cdef i64 k, size = sets.shape[0]
    chooser.control, chooser.stack = control, Block(control)
    chooser.weights, chooser.rests, chooser.anchors = weights, rests, anchors
    chooser.machines, chooser.cutoff, chooser.upper = machines, cutoff, upper
    chooser.stop = control.work + work
    cdef JobSet* listed = <JobSet*>chooser.stack.reserve(size + 1, sizeof(JobSet))
    cdef u64 jobs = (1 << <object>len(weights)) - 1
    with nogil:
        for k in range(size):
            listed[k] = JobSet(wastes[k], sets[k])
        chooser.visit(Remainder(0, size, jobs, 0, 0), 0, 0)
    return chooser.cutoff, [chooser.best[k] for k in range(machines * (chooser.cutoff < cutoff))]


@cython.final
cdef class _Chooser:
    cdef Control control
    cdef Block stack
    cdef const i64[::1] weights, rests
    cdef u64 anchors
    cdef i64 machines, cutoff, upper, stop
    cdef u64[64] chosen, best

    cdef int visit(self, Remainder left, u64 taken, i64 filled) except -1 nogil:
        """Go on without the jobs `taken`. The first job left goes into a set, or into none."""
        cdef i64 k, floor, start = left.end  # a list shrinks in place, but its parent's must stay
        cdef Remainder child
        cdef JobSet filling
        cdef u64 pivot = taken
        left.jobs &= ~taken
        while self.control.work < self.stop:
            floor = self.narrow(&left, start, pivot, filled < self.machines)
            if floor >= self.cutoff - left.waste or left.tardy >= self.upper:
                return 0
            if filled == self.machines:
                self.cutoff, self.best = left.waste, self.chosen
                return 0
            if not left.jobs:
                return 0
            pivot = left.jobs & (~left.jobs + 1)
            for k in range(left.first, left.end):
                filling = (<JobSet*>self.stack.data)[k]
                if filling.waste >= self.cutoff - left.waste or self.control.work >= self.stop:
                    break
                if filling.jobs & pivot:
                    child, self.chosen[filled] = left, filling.jobs
                    child.waste += filling.waste
                    self.visit(child, filling.jobs, filled + 1)
        return 0

    cdef i64 narrow(self, Remainder* left, i64 start, u64 gone, bint more) except -1 nogil:
        """List from `start` on the sets that avoid `gone`, if `more` are wanted.

        Jobs in none are tardy. Return what the sets of the anchors must waste.
        """
        cdef i64 k, end = start, floor = 0, allowed = self.cutoff - left.waste
        cdef JobSet* sets = <JobSet*>self.stack.grow(
            start + left.end - left.first + 1, sizeof(JobSet)
        )
        cdef u64 seen = 0, lost
        k = left.first
        while more and k < left.end and sets[k].waste < allowed:
            if not sets[k].jobs & gone:
                if sets[k].jobs & self.anchors & ~seen:
                    floor = min(floor + sets[k].waste, allowed)
                sets[end], seen = sets[k], seen | sets[k].jobs
                end += 1
            k += 1
        poll(self.control, 60 + 2 * (k - left.first))
        lost, left.jobs, left.first, left.end = left.jobs & ~seen, seen, start, end
        k = 0
        while lost:
            if lost & 1:
                left.waste += self.rests[k]
                left.tardy += self.weights[k]
            lost, k = lost >> 1, k + 1
        return floor
