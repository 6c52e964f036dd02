# The problem data as kernels see it. A feature that is not in use is NULL.

cimport cython

from lawlermoore._lmcore.base cimport i64, u8

cdef extern from *:
    const i64 NEVER "(1LL << 62)"  # no job ends then; as a setup, it is forbidden

cdef enum:
    NONE = -1  # in place of a job, a family or a machine

cdef struct Lists:
    const i64* offsets
    const i64* items

cdef struct SetupTable:
    const i64* times
    const i64* pairs  # NULL if there is a time for each
    const i64* leaving
    const i64* entering
    i64 families, pair_count

cdef struct Uptime:
    const i64* opens
    const i64* closes
    const i64* worked  # before each stretch
    const i64* longer  # the next stretch that is longer, or NONE
    i64 count
    i64 first_repeated, period, period_work  # three periods are listed; `period` may be 0

cdef struct Machine:
    i64 start, pace, cap, mounted
    const i64* times  # of each job, before the pace
    const SetupTable* setups
    const Uptime* uptime

cdef struct Data:
    i64 jobs, machine_count, apart_groups, together_groups
    i64 least_makespan, least_lateness
    const Machine* machines
    const i64* durations
    const i64* weights
    const i64* due_dates
    const i64* releases
    const i64* deadlines
    const i64* families
    const i64* homes
    const i64* rests
    const i64* groups
    const u8* permits
    const u8* unpausable
    i64 permits_width
    Lists predecessors, apart, together


@cython.final
cdef class Evaluator:
    cdef Data data
    cdef readonly object source
    cdef list _kept  # the memory that `data` points to

    cdef const i64* _column(self, column) except? NULL
    cdef const u8* _flags(self, flags) except? NULL
    cdef Lists _lists(self, lists) except *
    cdef void* _reserve(self, i64 size) except NULL
    cdef int _read_machines(self, source) except -1
    cdef const SetupTable* _read_setups(self, tables) except NULL
    cdef const Uptime* _read_uptimes(self, uptimes) except NULL
