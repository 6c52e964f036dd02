from lawlermoore._lmcore.base cimport i64
from lawlermoore._lmcore.lagrangian cimport DuePricing

# Sums over the free times of a child, after clamping.
cdef struct Outlook:
    i64 room  # the free times themselves; INT64_MAX if that sum is too large to tell
    i64 worth  # their entries in the table of prices; 0 if it has no row for this step
    double squares  # the squares of their distances from the latest due date left


cdef class FreeTimes(Rules):
    cdef const i64[::1] durations
    cdef const i64[::1] due_dates
    cdef public i64 shift  # added to every due date
    cdef public DuePricing prices  # or None
    cdef public i64 first_priced  # the job at which the stretch of `prices` begins

    cdef void loosest(self, i64 step, i64* loads) noexcept nogil
    cdef bint may_drop(self, i64 job) noexcept nogil
    cdef bint judge(
        self, i64 job, const Outlook* outlook, i64 cutoff, Child* child
    ) noexcept nogil


cdef inline i64 time_limit(FreeTimes rules, i64 jobs_left, i64 position) noexcept nogil:
    """The most free time that is of use at a position of the rising vector."""
    cdef i64 job = jobs_left - rules.machines + position
    return max(rules.due_dates[job] + rules.shift, 0) if job >= 0 else 0
