"""Times a whole schedule and checks it against every condition, in one pass that does not poll."""

cimport cython
from libcpp.vector cimport vector

from lawlermoore._lmcore.base cimport Wide, i32, i64

import numpy as np

cdef extern from *:
    """
    #ifdef __GNUC__
    #define lm_prefetch(column, job) if (column) __builtin_prefetch((column) + (job))
    #else
    #define lm_prefetch(column, job)
    #endif
    """
    void prefetch "lm_prefetch" (const i64* column, i64 job) nogil

cdef enum:
    AHEAD = 12  # jobs; on a long list, timing is mostly waiting for memory

cdef tuple UNTIMED = ("allowed", "caps", "predecessors")  # after these faults, no job is timed


@cython.final
cdef class Timeline:
    """A schedule has each job once, in `jobs`, and its machine beside it in `machines`.

    Each machine runs its jobs in that order. With `part`, jobs may be missing, and end at 0.

    Attributes:
        ends: Of each job.
        order: The positions in `jobs`, in an order that respects the links; None without links.
        breaches: How often it breaks a condition other than a deadline or a budget. A fault that
            leaves it without times counts more than any others.
        overrun: By how much it misses the deadlines, in all.
        fault: The first of either, as the feature, a job and its machine; or None.
    """

    cdef readonly object ends, order, fault
    cdef readonly i64 breaches
    cdef Evaluator evaluator
    cdef const Data* data
    cdef const i32[::1] jobs, machines
    cdef Totals totals
    cdef Wide missed

    def __cinit__(self, Evaluator evaluator not None, jobs, machines, bint part=False):
        self.evaluator, self.data = evaluator, &evaluator.data
        self.jobs, self.machines = jobs, machines
        self.ends, self.totals = np.zeros(self.data.jobs, np.int64), no_totals(self.data)
        self.check_places(part)
        if self.data.predecessors.items:
            self.order = self.interleaved()
        if not self.breaches:
            self.run(None)
            self.check_groups("apart", self.data.apart, self.data.apart_groups)
            self.check_groups("together", self.data.together, self.data.together_groups)

    @property
    def overrun(self):
        return int_of(self.missed)

    def total(self, name):
        """Return the value of an objective."""
        cdef Factors factors = factors_of(name)
        if not (self.data.jobs or self.evaluator.source.floors):
            return 0
        return int_of(cost_of(&self.totals, &factors))

    def details(self):
        """Return for each job when its machine came free, its setup, the setup's end, its start."""
        table = np.zeros((4, self.data.jobs), np.int64)
        self.run(table)
        return table

    cdef int breach(self, str feature, i64 job, i64 machine) except -1:
        self.breaches += 1LL << 32 if feature in UNTIMED else feature != "deadlines"
        self.fault = self.fault or (feature, job, machine)
        return 0

    cdef int check_places(self, bint part) except -1:
        cdef const Data* data = self.data
        cdef vector[i32] held = vector[i32](data.machine_count)
        cdef vector[char] seen = vector[char](data.jobs)
        cdef i64 count = self.jobs.shape[0], at, job, machine
        if count != self.machines.shape[0] or not (part or count == data.jobs):
            raise RuntimeError(f"a bug in lawlermoore: a schedule of {count} of {data.jobs} jobs")
        for at in range(count):
            job, machine = self.jobs[at], self.machines[at]
            if not (0 <= job < data.jobs and 0 <= machine < data.machine_count) or seen[job]:
                raise RuntimeError(f"a bug in lawlermoore: job {job} on machine {machine}")
            seen[job], held[machine] = True, held[machine] + 1
            if not allows(data, job, machine):
                self.breach("allowed", job, machine)
            if held[machine] > data.machines[machine].cap:
                self.breach("caps", job, machine)
        return 0

    cdef object interleaved(self):
        """Run each machine until it has to wait, and wake it when that job is over."""
        cdef const Lists* links = &self.data.predecessors
        cdef i64 count = self.jobs.shape[0], machines = self.data.machine_count
        cdef vector[i64] after = vector[i64](count), first = vector[i64](machines, NONE)
        cdef vector[i64] waiter = vector[i64](self.data.jobs, NONE), rival = vector[i64](machines)
        cdef vector[i64] looked = vector[i64](machines), awake
        cdef vector[char] pending = vector[char](self.data.jobs)
        cdef i64 done = 0, at, job, machine, other
        result = np.empty(count, np.int64)
        cdef i64[::1] order = result
        for at in range(count - 1, -1, -1):
            after[at], first[self.machines[at]] = first[self.machines[at]], at
            pending[self.jobs[at]] = True
        for machine in range(machines):
            awake.push_back(machine)
        while not awake.empty():
            machine = awake.back()
            awake.pop_back()
            while first[machine] != NONE:
                job = self.jobs[first[machine]]
                at = links.offsets[job] + looked[machine]
                if at < links.offsets[job + 1]:
                    other, looked[machine] = links.items[at], looked[machine] + 1
                    if pending[other]:
                        rival[machine], waiter[other] = waiter[other], machine
                        break
                    continue
                order[done], done = first[machine], done + 1
                pending[job], looked[machine], first[machine] = False, 0, after[first[machine]]
                other = waiter[job]
                while other != NONE:
                    awake.push_back(other)
                    other = rival[other]
        for machine in range(machines):
            if first[machine] != NONE:
                self.breach("predecessors", self.jobs[first[machine]], machine)
        return result[:done]

    cdef int run(self, i64[:, ::1] details) except -1:
        cdef const Data* data = self.data
        cdef const i64[::1] order = self.order
        cdef i64[::1] ends = self.ends
        cdef vector[Clock] clocks = vector[Clock](data.machine_count)
        cdef const Machine* machine
        cdef Clock before
        cdef i64 step, at, job, seat, ready, setup
        cdef bint linked = order is not None, detailed = details is not None
        for seat in range(data.machine_count):
            clocks[seat] = first_clock(data.machines + seat)
        for step in range(self.jobs.shape[0]):
            at = order[step] if linked else step
            job = self.jobs[min(at + AHEAD, self.jobs.shape[0] - 1)]
            prefetch(data.durations, job)
            prefetch(data.weights, job)
            prefetch(data.due_dates, job)
            prefetch(data.releases, job)
            prefetch(&ends[0], job)
            job, seat = self.jobs[at], self.machines[at]
            machine, before = data.machines + seat, clocks[seat]
            ready = ready_time(data, job, &ends[0])
            setup = run_job(data, machine, &clocks[seat], job, ready)
            ends[job] = clocks[seat].time
            if detailed:
                details[0, job], details[1, job] = before.time, set_up(data, machine, &before, job)
                details[2, job], details[3, job] = before.time, ends[job] - length(machine, job)
                if machine.uptime != NULL and length(machine, job) and pauses(data, job):
                    ready = max(before.time, ready)
                    details[3, job] = finish(machine.uptime, &before.stretch, ready, 1, True) - 1
                continue
            count_job(&self.totals, data, job, seat, ends[job], setup)
            if setup == NEVER:
                self.breach("setups", job, seat)
            if ends[job] >= NEVER:
                raise RuntimeError(f"a bug in lawlermoore: job {job} never ends")
            if overrun(data, job, ends[job]):
                self.missed = plus(self.missed, widened(overrun(data, job, ends[job])))
                self.breach("deadlines", job, seat)
        return 0

    cdef int check_groups(self, str feature, Lists groups, i64 count) except -1:
        if not count:
            return 0
        cdef vector[i64] seats = vector[i64](self.data.jobs, NONE)
        cdef vector[i64] visitor = vector[i64](self.data.machine_count, NONE)
        cdef i64 group, at, seat, placed
        cdef bint apart = feature == "apart"
        for at in range(self.jobs.shape[0]):
            seats[self.jobs[at]] = self.machines[at]
        for group in range(count):
            placed = 0
            for at in range(groups.offsets[group], groups.offsets[group + 1]):
                seat = seats[groups.items[at]]
                if seat != NONE:
                    if placed and (visitor[seat] == group) == apart:
                        self.breach(feature, groups.items[at], seat)
                    visitor[seat], placed = group, placed + 1
        return 0
