# Sorted lists of distinct subset sums. Each ends with BEYOND.

from lawlermoore._lmcore.base cimport Control, i64, poll

cdef extern from *:
    const i64 BEYOND "(INT64_C(1) << 62)"  # more than any sum

cdef enum:
    ENTRY_WORK = 4
    STRETCH = 1 << 16  # entries between polls


cdef inline i64 merge_shifted(
    Control control, const i64* sums, i64 shift, i64 low, i64 high, i64* merged
) except -1 nogil:
    """List the sums with and without `shift` added, from `low` to `high`; return how many."""
    cdef const i64* shifted = sums
    cdef i64 size = 0, least
    while sums[0] < low:
        sums += 1
    while shifted[0] + shift < low:
        shifted += 1
    least = min(sums[0], shifted[0] + shift)
    while least <= high:
        merged[size] = least
        size += 1
        sums += sums[0] == least
        shifted += shifted[0] + shift == least
        least = min(sums[0], shifted[0] + shift)
        if size % STRETCH == 0:
            poll(control, ENTRY_WORK * STRETCH)
    merged[size] = BEYOND
    poll(control, ENTRY_WORK * (size % STRETCH))
    return size
