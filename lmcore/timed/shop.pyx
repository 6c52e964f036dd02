"""The jobs and the machines, as every kernel here sees them.

A schedule is an array of two rows: the jobs in running order, and the machine of each.
"""

cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, u8

# What becomes of a job that would end after its due date.
cpdef enum Late:
    PAYS  # its weight for each unit of time
    DROPS  # it takes no time, but still a place, and pays its weight once
    FAILS  # there is no such schedule

cdef struct Job:
    i64 duration, release, due, weight, group

cdef struct Machine:
    i64 start, pace, cap


@cython.final
cdef class Shop:
    """Due dates lie between -1 and 2**62, and no job can end at 2**62."""

    cdef Control control
    cdef Late late
    cdef i64 count, machine_count
    cdef Job* jobs
    cdef Machine* machines
    cdef const u8[:, ::1] permits
    cdef bint released  # whether any job may have to wait
    cdef bint capped
    cdef bint uniform  # whether the machines differ in nothing but their start
    cdef Block _jobs, _machines

    def __cinit__(
        self, Control control not None, Late late, columns, fleet, bint capped, bint uniform
    ):
        cdef const i64[::1] p, r, d, w, groups = fleet.groups
        cdef const i64[::1] starts = fleet.starts, paces = fleet.paces, caps = fleet.caps
        cdef i64 k
        p, r, d, w = columns
        self.control, self.late, self.permits = control, late, fleet.permits.view("u1")
        self.count, self.machine_count = p.shape[0], starts.shape[0]
        self._jobs, self._machines = Block(control), Block(control)
        self.jobs = <Job*>self._jobs.reserve(self.count, sizeof(Job))
        self.machines = <Machine*>self._machines.reserve(self.machine_count, sizeof(Machine))
        self.capped, self.uniform = capped, uniform
        for k in range(self.count):
            self.jobs[k] = Job(p[k], r[k], d[k], w[k], groups[k])
            self.released |= r[k] > 0
            poll(control, 10)
        for k in range(self.machine_count):
            self.machines[k] = Machine(starts[k], paces[k], caps[k])

    cdef inline bint allows(self, i64 job, i64 machine) noexcept nogil:
        return self.permits[self.jobs[job].group, machine]
