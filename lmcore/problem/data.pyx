"""Points a Data at the arrays of a ProblemData, without copying the jobs."""

from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE
from libc.stdint cimport INT64_MIN

from lawlermoore._lmcore.base cimport i64, u8

TERMS = (
    "weighted_completion", "max_lateness", "weighted_tardiness", "weighted_tardy", "tardy_work",
    "makespan", "setup_time", "moved_jobs",
)
cdef i64 nothing = 0  # for empty arrays to point at
cdef dict field_sets = {}  # by a bit for each field


def fields_in_use(record, tuple names):
    """Return which of a tuple's last fields are not None. Every call gives the same `names`."""
    cdef i64 bits = 0, first = PyTuple_GET_SIZE(record) - len(names), k
    for k in range(len(names)):
        bits |= <i64>(PyTuple_GET_ITEM(record, first + k) != <void*>None) << k
    if bits not in field_sets:
        field_sets[bits] = frozenset([names[k] for k in range(len(names)) if bits >> k & 1])
    return field_sets[bits]


cdef class Evaluator:
    """It never changes, so threads may share it.

    It has only the first so many `machines`, if that is given.
    """

    def __cinit__(self, source, i64 machines=0):
        cdef Data* data = &self.data
        self.source, self._kept = source, [source]
        data.jobs = len(source.durations)
        data.durations, data.weights = self._column(source.durations), self._column(source.weights)
        data.due_dates = self._column(source.due_dates)
        data.least_makespan, data.least_lateness = source.floors or (0, INT64_MIN)
        data.releases, data.rests = self._column(source.release_dates), self._column(source.rests)
        data.deadlines, data.homes = self._column(source.deadlines), self._column(source.homes)
        data.unpausable = self._flags(source.unpausable)
        data.predecessors = self._lists(source.predecessors)
        if source.apart:
            data.apart, data.apart_groups = self._lists(source.apart), len(source.apart.offsets) - 1
        if source.together:
            data.together = self._lists(source.together)
            data.together_groups = len(source.together.offsets) - 1
        if source.allowed:
            data.groups, data.permits_width = self._column(source.allowed.groups), source.machines
            data.permits = self._flags(source.allowed.permits)
        data.machine_count = machines or source.machines
        self._read_machines(source)

    cdef int _read_machines(self, source) except -1:
        cdef i64 count = self.data.machine_count, k
        cdef Machine* machines = <Machine*>self._reserve(count * sizeof(Machine))
        cdef const i64* starts = self._column(source.starts)
        cdef const i64* paces = self._column(source.paces)
        cdef const i64* caps = self._column(source.caps)
        cdef const i64* chosen
        cdef const i64* values
        cdef const SetupTable* tables
        cdef const Uptime* uptimes
        self.data.machines = machines
        for k in range(count):
            machines[k] = Machine(
                starts[k] if starts else 0, paces[k] if paces else 1,
                caps[k] if caps else self.data.jobs, NONE, self.data.durations, NULL, NULL,
            )
        if source.times:
            chosen = self._column(source.times.row_of)
            values = self._column(source.times.table.ravel())
            for k in range(count):
                machines[k].times = values + chosen[k] * self.data.jobs
        if source.setups:
            self.data.families = self._column(source.setups.families)
            tables = self._read_setups(source.setups.tables)
            chosen = self._column(source.setups.table_of)
            values = self._column(source.setups.mounted)
            for k in range(count):
                machines[k].setups, machines[k].mounted = tables + chosen[k], values[k]
        if source.calendars:
            uptimes = self._read_uptimes(source.calendars.uptimes)
            chosen = self._column(source.calendars.uptime_of)
            for k in range(count):
                machines[k].uptime = uptimes + chosen[k]
        return 0

    cdef const SetupTable* _read_setups(self, tables) except NULL:
        cdef SetupTable* read = <SetupTable*>self._reserve(len(tables) * sizeof(SetupTable))
        cdef i64 k, families
        for k, table in enumerate(tables):
            families = len(table.entering)
            dense = len(table.times) == families * families
            read[k] = SetupTable(
                self._column(table.times), self._column(None if dense else table.pairs),
                self._column(table.leaving), self._column(table.entering),
                families, len(table.pairs),
            )
        return read

    cdef const Uptime* _read_uptimes(self, uptimes) except NULL:
        cdef Uptime* read = <Uptime*>self._reserve(len(uptimes) * sizeof(Uptime))
        cdef i64 k, first
        for k, uptime in enumerate(uptimes):
            opens, closes, worked, longer = indexed(uptime)
            first = len(uptime.opens) - uptime.repeated
            read[k] = Uptime(
                self._column(opens), self._column(closes), self._column(worked),
                self._column(longer), len(opens), first, uptime.period,
                worked[len(uptime.opens)] - worked[first],
            )
        return read

    cdef const i64* _column(self, column) except? NULL:
        if column is None:
            return NULL
        cdef const i64[::1] view = column
        self._kept.append(column)
        return &view[0] if view.shape[0] else &nothing

    cdef const u8* _flags(self, flags) except? NULL:
        if flags is None:
            return NULL
        self._kept.append(flags.ravel().view("u1"))
        cdef const u8[::1] view = self._kept[len(self._kept) - 1]
        return &view[0] if view.shape[0] else <u8*>&nothing

    cdef Lists _lists(self, lists) except *:
        if lists is None:
            return Lists(NULL, NULL)
        return Lists(self._column(lists.offsets), self._column(lists.items))

    cdef void* _reserve(self, i64 size) except NULL:
        memory = bytearray(size + 1)
        self._kept.append(memory)
        return PyByteArray_AS_STRING(memory)


cdef i64 listed_setup(const SetupTable* table, i64 before, i64 after) noexcept nogil:
    cdef i64 pair = before * table.families + after, count = table.pair_count, at
    if count and table.pairs[0] <= pair <= table.pairs[count - 1]:
        at = first_above(table.pairs, count, 0, pair - 1)
        if table.pairs[at] == pair:
            return table.times[at]
    return 0 if before == after else max(table.leaving[before], table.entering[after])


cdef Factors factors_of(objective) except *:
    cdef Factors factors
    cdef int term
    given = {objective: 1} if isinstance(objective, str) else objective
    for term in range(TERM_COUNT):
        factors.of[term] = given.get(TERMS[term], 0)
    return factors
