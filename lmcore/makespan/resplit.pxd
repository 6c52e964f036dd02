cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64, u64, u8

cdef enum:
    NO_SPLIT = -1

# The first machine's share should be as near as possible to [low, high], and then to `aim`.
# It must hold that -2**62 <= low <= aim <= high <= 2**62.
cdef struct Goal:
    i64 low
    i64 aim
    i64 high

cdef struct Interval:
    i64 low
    i64 high

# The shares that one prefix of the pool can reach, as bits or as a sorted list.
cdef struct Row:
    i64 low
    i64 high
    i64 start
    i64 size


@cython.final
cdef class Resplitter:
    cdef public i64 effort  # about the most work for one split, beyond a few passes over the pool
    cdef i64 favoured  # unless 0, ties go to the first machine just for jobs of at least this size
    cdef readonly bint exact  # whether the last split was the best, or NO_SPLIT was a proof
    cdef Control _control
    cdef Block _rows, _cells, _heap, _merged, _sides
    cdef bint _as_bits
    cdef u64 _draws

    # Sets on_first[j] to 1 for the jobs of the first machine, else to 0, and returns their total.
    # Unless `limits` is NULL, the first machine's share of jobs 0..j must lie in limits[j];
    # if no such split is found, the result is NO_SPLIT and on_first is left alone.
    # Ties fall at random. Durations are not negative and add up to less than 2**62.
    cdef i64 split(
        self, const i64* durations, i64 count, Goal goal, const Interval* limits, u8* on_first
    ) except -2 nogil

    cdef i64 _by_differencing(
        self, const i64* durations, i64 count, i64 kept, Goal goal, u8* on_first
    ) except -2 nogil
    cdef i64 _by_halves(
        self, const i64* durations, i64 count, Goal goal, u8* on_first
    ) except -2 nogil
    cdef int _fill_bits(self, const i64* durations, i64 count, Row* rows) except -1 nogil
    cdef int _fill_lists(
        self, const i64* durations, i64 count, Row* rows, i64 start, i64 width
    ) except -1 nogil
    cdef i64 _nearest(self, const Row* row, Goal goal) noexcept nogil
    cdef bint _holds(self, const Row* row, i64 share) noexcept nogil
    cdef void _trace(
        self, const i64* durations, i64 count, const Row* rows, i64 share, u8* on_first
    ) noexcept nogil
