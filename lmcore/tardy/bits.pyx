"""The Lawler-Moore table of one machine for tardy work, where a row is a set of loads."""

from lawlermoore._lmcore.base cimport Block, Control, i64, poll, u64

import numpy as np

cdef enum:
    WORD_STRIDE = 1 << 17  # words between two polls

# Load L is bit L % 64 of words[L // 64 - first].
cdef struct BitRow:
    u64* words
    i64 first
    i64 size


def fullest(Pool pool not None, i64 reach):
    """Return the fates of all jobs in the fullest set whose loads stay near the fractional ones.

    `reach` says how near. It must be at least the longest duration, so that there is such a set.
    """
    cdef Control control = pool.control
    cdef Block row_block = Block(control), word_block = Block(control)
    cdef BitRow* rows = <BitRow*>row_block.reserve(pool.size + 1, sizeof(BitRow))
    cdef i64 k, words = 0, load
    result = np.array(pool.fates)
    cdef Fate[::1] fates = result
    with nogil:
        for k in range(pool.size + 1):
            rows[k].first = max(pool.items[k].guide - reach, 0) >> 6
            rows[k].size = (_top(pool, k, reach) >> 6) - rows[k].first + 1
            words = min(words + rows[k].size, <i64>1 << 61)
        rows[0].words = <u64*>word_block.reserve(words, sizeof(u64))
        rows[0].words[0] = 1
        for k in range(pool.size):
            rows[k + 1].words = rows[k].words + rows[k].size
            _extend(control, &rows[k], &rows[k + 1], pool.items[k].duration)
            load = _top(pool, k + 1, reach)
            rows[k + 1].words[rows[k + 1].size - 1] &= ~<u64>0 >> (63 - (load & 63))
        load = _top(pool, pool.size, reach)
        while not _word(&rows[pool.size], load >> 6) >> (load & 63) & 1:
            load = load - 1 if _word(&rows[pool.size], load >> 6) else (load & ~63) - 1
            poll(control, 2)
        for k in range(pool.size - 1, -1, -1):
            if _word(&rows[k], load >> 6) >> (load & 63) & 1:
                fates[pool.items[k].job] = DROPPED
            else:
                fates[pool.items[k].job] = KEPT
                load -= pool.items[k].duration
            poll(control, 20)
    return result


cdef inline i64 _top(Pool pool, i64 k, i64 reach) noexcept nogil:
    return min(pool.items[k].guide + reach, pool.items[k - 1].capacity) if k else 0


cdef inline u64 _word(const BitRow* row, i64 index) noexcept nogil:
    return row.words[index - row.first] if 0 <= index - row.first < row.size else 0


cdef int _extend(Control control, const BitRow* old, BitRow* new, i64 duration) except -1 nogil:
    """Fill a row with the loads of the one before it, and with those loads plus `duration`."""
    cdef i64 whole = duration >> 6, start = new.first, stop, k
    cdef int part = duration & 63
    cdef BitRow source = old[0], target = new[0]  # copies, which the stores cannot alias
    while start < target.first + target.size:
        stop = min(start + WORD_STRIDE, target.first + target.size)
        for k in range(start, stop):
            target.words[k - target.first] = (
                _word(&source, k)
                | _word(&source, k - whole) << part
                | _word(&source, k - whole - 1) >> 1 >> (63 - part)
            )
        poll(control, 10 + 2 * (stop - start))
        start = stop
    return 0
