"""Work that meets downtime. No lookup scans the calendar."""

from lawlermoore._lmcore.base cimport i32, i64

import numpy as np


cdef inline i64 first_above(const i64* values, i64 count, i64 hint, i64 value) noexcept nogil:
    """Return the first position whose value is greater. There must be one; it is often near."""
    cdef i64 low = 0, half, near
    if values[hint] > value:
        if not hint or values[hint - 1] <= value:
            return hint
    else:
        for near in range(hint + 1, hint + 7):
            if values[near] > value:
                return near
    while count > 1:
        half = count >> 1
        low += half * (values[low + half - 1] <= value)
        count -= half
    return low


cdef i64 finish_later(
    const Uptime* uptime, i32* stretch, i64 start, i64 work, bint pauses
) noexcept nogil:
    """Work that may not pause and fits no stretch ends NEVER."""
    cdef i64 periods = 0, at, done, more
    if start + work >= NEVER:
        return NEVER
    if uptime.period and start >= uptime.opens[uptime.first_repeated] + uptime.period:
        periods = (start - uptime.opens[uptime.first_repeated]) // uptime.period
        start -= periods * uptime.period
    at = first_above(uptime.closes, uptime.count, stretch[0], start)
    start = max(start, uptime.opens[at])
    if start + work > uptime.closes[at] and pauses:
        done = uptime.worked[at] + start - uptime.opens[at] + work
        if uptime.period:
            more = max(done - 1 - uptime.worked[uptime.first_repeated], 0) // uptime.period_work
            periods, done = periods + more, done - more * uptime.period_work
        if done > uptime.worked[uptime.count]:
            return NEVER
        at = first_above(uptime.worked + 1, uptime.count, at, done - 1)
        start, work = uptime.opens[at], done - uptime.worked[at]
    elif start + work > uptime.closes[at]:
        at = at + 1 if at + 1 < uptime.count else NONE
        while at != NONE and uptime.closes[at] - uptime.opens[at] < work:
            at = uptime.longer[at]
        if at == NONE:
            return NEVER
        start = uptime.opens[at]
    stretch[0] = at
    if periods and periods > (NEVER - start - work) // uptime.period:
        return NEVER
    return start + work + periods * uptime.period


cdef tuple indexed(uptime):
    """Return the four arrays of an Uptime."""
    opens, closes = uptime.opens, uptime.closes
    if uptime.repeated:
        shifts = np.array([[uptime.period], [2 * uptime.period]], np.int64)
        opens = np.append(opens, opens[len(opens) - uptime.repeated:] + shifts)
        closes = np.append(closes, closes[len(closes) - uptime.repeated:] + shifts)
    cdef const i64[::1] lengths = closes - opens
    cdef i64[::1] longer = np.empty_like(opens)
    cdef i64 count = lengths.shape[0], at, later
    for at in range(count - 1, -1, -1):
        later = at + 1 if at + 1 < count else NONE
        while later != NONE and lengths[later] <= lengths[at]:
            later = longer[later]
        longer[at] = later
    return opens, closes, np.append(0, np.cumsum(lengths)), np.asarray(longer)
