# The one cost of each objective. Wide numbers are signed, and costs stay below 2**126.

from lawlermoore._lmcore.base cimport Wide, i64, u64, wide_product

# In the order of TERMS.
cdef enum:
    COMPLETION
    LATENESS
    TARDINESS
    TARDY_WEIGHT
    TARDY_WORK
    MAKESPAN
    SETUP_TIME
    MOVED_JOBS
    TERM_COUNT

cdef struct Totals:
    Wide completion, tardiness
    i64 lateness, tardy_weight, tardy_work, makespan, setup_time, moved_jobs

cdef struct Factors:
    i64[<int>TERM_COUNT] of


cdef Factors factors_of(objective) except *


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    return Wide(a.high + b.high + (a.low + b.low < a.low), a.low + b.low)


cdef inline bint less(Wide a, Wide b) noexcept nogil:
    return <i64>a.high < <i64>b.high or (a.high == b.high and a.low < b.low)


cdef inline Wide widened(i64 value) noexcept nogil:
    return Wide(-<u64>(value < 0), value)


cdef inline Wide scaled(Wide a, i64 factor) noexcept nogil:
    if factor == 1:
        return a
    cdef Wide product = wide_product(a.low, factor)
    return Wide(product.high + a.high * factor, product.low)


cdef inline double as_double(Wide a) noexcept nogil:
    return <double><i64>a.low if a.high == ~0ULL else <i64>a.high * 2.0**64 + a.low


cdef inline Wide wide_of(value) except *:
    return Wide((value >> 64) % 2**64, value % 2**64)


cdef inline object int_of(Wide a):
    return int(<i64>a.high) << 64 | a.low


cdef inline Totals no_totals(const Data* data) noexcept nogil:
    return Totals(Wide(0, 0), Wide(0, 0), data.least_lateness, 0, 0, data.least_makespan, 0, 0)


cdef inline void count_end(Totals* totals, const Data* data, i64 job, i64 end) noexcept nogil:
    cdef i64 weight = data.weights[job], late
    totals.completion = plus(totals.completion, wide_product(weight, end))
    totals.makespan = max(totals.makespan, end)
    if data.due_dates:
        late = end - data.due_dates[job]
        totals.lateness = max(totals.lateness, late)
        if late > 0:
            totals.tardiness = plus(totals.tardiness, wide_product(weight, late))
            totals.tardy_weight += weight
            totals.tardy_work += data.durations[job]


cdef inline bint has_moved(const Data* data, i64 job, i64 machine) noexcept nogil:
    return data.homes != NULL and data.homes[job] != NONE and data.homes[job] != machine


cdef inline void count_job(
    Totals* totals, const Data* data, i64 job, i64 machine, i64 end, i64 setup
) noexcept nogil:
    count_end(totals, data, job, end)
    totals.setup_time += setup & ~NEVER
    totals.moved_jobs += has_moved(data, job, machine)


cdef inline void add_totals(Totals* totals, const Totals* more) noexcept nogil:
    totals.completion = plus(totals.completion, more.completion)
    totals.tardiness = plus(totals.tardiness, more.tardiness)
    totals.lateness = max(totals.lateness, more.lateness)
    totals.makespan = max(totals.makespan, more.makespan)
    totals.tardy_weight += more.tardy_weight
    totals.tardy_work += more.tardy_work
    totals.setup_time += more.setup_time
    totals.moved_jobs += more.moved_jobs


cdef inline Wide add_term(Wide cost, Wide term, i64 factor) noexcept nogil:
    return plus(cost, scaled(term, factor)) if factor else cost


cdef inline Wide summed_cost(const Totals* totals, const Factors* factors) noexcept nogil:
    """Return the part of the cost that adds up over the jobs."""
    cdef Wide cost = add_term(Wide(0, 0), totals.completion, factors.of[<int>COMPLETION])
    cost = add_term(cost, totals.tardiness, factors.of[<int>TARDINESS])
    cost = add_term(cost, widened(totals.tardy_weight), factors.of[<int>TARDY_WEIGHT])
    cost = add_term(cost, widened(totals.tardy_work), factors.of[<int>TARDY_WORK])
    cost = add_term(cost, widened(totals.setup_time), factors.of[<int>SETUP_TIME])
    return add_term(cost, widened(totals.moved_jobs), factors.of[<int>MOVED_JOBS])


cdef inline Wide cost_of(const Totals* totals, const Factors* factors) noexcept nogil:
    cdef Wide cost = summed_cost(totals, factors)
    cost = add_term(cost, widened(totals.makespan), factors.of[<int>MAKESPAN])
    return add_term(cost, widened(totals.lateness), factors.of[<int>LATENESS])


cdef inline i64 overrun(const Data* data, i64 job, i64 end) noexcept nogil:
    """Return by how much a job misses its deadline."""
    return max(end, data.deadlines[job]) - data.deadlines[job] if data.deadlines else 0
