"""Times in cells, which calamine wraps at midnight, or cuts off where it should round."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta

from lawlermoore._values.times import since_midnight

# Those from 32 on are East Asian and Thai, which not every release of calamine knows.
_BUILT_IN = {18, 19, 20, 21, 45, 47, 32, 33, 34, 35, 55, 56, 75, 76, 78, 80}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_MOST_DAYS = 1000  # a larger number is a date, of which the format shows only the time
_NOISE = 20  # microseconds; a date that is kept to 15 digits can be 5 off


def is_clock_format(number: int, code: str | None) -> bool:
    """Whether a format shows a time alone, as h:mm does. calamine reads [h]:mm rightly."""
    if not code:
        return number in _BUILT_IN
    letters = set(_LITERALS.sub("", code.lower()))
    return bool(letters & set("hs")) and not letters & set("dy[")


def clock_value(days: float) -> time | timedelta | None:
    """Return what a number in such a format stands for, or None if it is a date."""
    if not abs(days) < _MOST_DAYS:
        return None
    return _as_time(timedelta(milliseconds=round(days * 86_400_000)))


def without_noise(cell: datetime | time | timedelta) -> datetime | time | timedelta:
    """Turn 08:29:59.999999 into 08:30."""
    if isinstance(cell, time):
        return _as_time(since_midnight(cell) + _correction(cell.microsecond))
    if isinstance(cell, timedelta):
        return cell + _correction(cell.microseconds)
    return cell + min(_correction(cell.microsecond), datetime.max - cell)


def _correction(microseconds: int) -> timedelta:
    gap = round(microseconds, -3) - microseconds
    return timedelta(microseconds=gap if abs(gap) <= _NOISE else 0)


def _as_time(length: timedelta) -> time | timedelta:
    return length if length.days else (datetime.min + length).time()
