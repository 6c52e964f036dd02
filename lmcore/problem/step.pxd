# The one rule for when a job ends.

from lawlermoore._lmcore.base cimport i32, i64

# A machine after some of its jobs.
cdef struct Clock:
    i64 time
    i32 family  # that it is set up for, or NONE
    i32 jobs
    i32 stretch  # of its calendar, as a hint


cdef inline Clock first_clock(const Machine* machine) noexcept nogil:
    return Clock(machine.start, machine.mounted, 0, 0)


cdef inline bint allows(const Data* data, i64 job, i64 machine) noexcept nogil:
    return data.permits == NULL or data.permits[data.groups[job] * data.permits_width + machine]


cdef inline i64 length(const Machine* machine, i64 job) noexcept nogil:
    return machine.pace * machine.times[job]


cdef inline i64 release(const Data* data, i64 job) noexcept nogil:
    return data.releases[job] if data.releases else 0


cdef inline i64 ready_time(const Data* data, i64 job, const i64* ends) noexcept nogil:
    """Return when a job is released and its predecessors have ended."""
    cdef i64 ready = release(data, job), k
    if data.predecessors.items:
        for k in range(data.predecessors.offsets[job], data.predecessors.offsets[job + 1]):
            ready = max(ready, ends[data.predecessors.items[k]])
    return ready


cdef i64 listed_setup(const SetupTable* table, i64 before, i64 after) noexcept nogil


cdef inline i64 setup_time(const SetupTable* table, i64 before, i64 after) noexcept nogil:
    """It is NEVER if the sequence is forbidden."""
    if before == NONE:
        return 0
    if table.pairs == NULL:
        return table.times[before * table.families + after]
    return listed_setup(table, before, after)


cdef inline i64 set_up(
    const Data* data, const Machine* machine, Clock* clock, i64 job
) noexcept nogil:
    """Make the machine ready for a job, and return the setup. A forbidden one takes no time."""
    cdef i64 setup = 0
    if machine.setups:
        setup = setup_time(machine.setups, clock.family, data.families[job])
        clock.time = finish(machine.uptime, &clock.stretch, clock.time, setup & ~NEVER, True)
        clock.family = data.families[job]
    if data.rests:
        clock.time += data.rests[clock.jobs]
    return setup


cdef inline bint pauses(const Data* data, i64 job) noexcept nogil:
    return data.unpausable == NULL or not data.unpausable[job]


cdef inline void work_on(
    const Data* data, const Machine* machine, Clock* clock, i64 job, i64 ready
) noexcept nogil:
    """Move the clock to the end of a job that it is set up for, and that is ready at this time."""
    cdef i64 start = max(clock.time, ready)
    if machine.uptime == NULL:
        clock.time = start + length(machine, job)
    else:
        clock.time = finish(
            machine.uptime, &clock.stretch, start, length(machine, job), pauses(data, job)
        )
    clock.jobs += 1


cdef inline i64 run_job(
    const Data* data, const Machine* machine, Clock* clock, i64 job, i64 ready
) noexcept nogil:
    """Do both, and return the setup."""
    cdef i64 setup = set_up(data, machine, clock, job)
    work_on(data, machine, clock, job, ready)
    return setup
