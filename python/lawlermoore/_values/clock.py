"""From dates to the time that the machines have worked by then, and back."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Collection
from datetime import date, datetime, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.errors import InputError
from lawlermoore._base.types import Ints
from lawlermoore._values.dates import checked_start, epoch_seconds, is_zoned
from lawlermoore._values.exact import Numbers, product
from lawlermoore._values.working_hours import Calendar

# Moments are seconds since 1970 began, as `epoch_seconds` counts them.
_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=timezone.utc)
_FIRST, _LAST = int(epoch_seconds(date.min)), int(epoch_seconds(date.max)) + 86_400
_DAY, _WEEK = 86_400, 604_800
_A_MONDAY = 4 * _DAY
_MICRO = 10**6
_SOLAR_CYCLE = 1461 * _WEEK  # after 28 years, dates fall on the same days of the week


class _Shifts(NamedTuple):
    """The shifts of a stretch of weeks, in order."""

    opens: Ints
    lengths: Ints
    worked: Ints  # before each
    days: Ints  # the midnight of the day to which each belongs, by the wall clock

    def worked_by(self, moments: Numbers) -> Numbers:
        values, scale = moments.values, moments.scale
        at = np.searchsorted(self.opens, (values // scale).astype(np.int64), "right") - 1
        into = np.minimum(values - product(self.opens[at], scale), product(self.lengths[at], scale))
        return Numbers(product(self.worked[at], scale) + into, scale)


class Stretches(NamedTuple):
    """Spans of unbroken work, in seconds from the start."""

    bounds: Numbers  # where each opens and closes, in turn
    repeated: int  # so many of the last come again; if none do, the very last never closes
    period: int


class Clock(NamedTuple):
    """Time 0 is `start`. Without a calendar the machines never pause."""

    start: datetime
    calendar: Calendar | None = None

    def beyond_calendar(self, moments: Numbers) -> NDArray[np.bool_]:
        seconds = moments.approximate()
        return ((seconds < _FIRST - _DAY) | (seconds > _LAST + _DAY)) & bool(self.calendar)

    def elapsed(self, moments: Numbers) -> Numbers:
        """Return the seconds of work from the start to each moment; before it they are negative."""
        origin = epoch_seconds(self.start)
        if self.calendar is None:
            return moments.plus(-origin)
        seconds = moments.approximate()
        shifts = self._shifts(seconds.min(), seconds.max())
        return shifts.worked_by(moments).plus(-self._worked_at_start(shifts))

    def moments(
        self, seconds: Numbers, resuming: NDArray[np.bool_] | bool = False
    ) -> list[datetime | None]:
        """Return when so much work is done, or None after the year 9999.

        At a pause that is its beginning, or its end for those that are `resuming`.
        """
        micros = seconds.rounded(Fraction(1, _MICRO)).times(Fraction(_MICRO)).values
        micros = np.minimum(micros, (_LAST - _FIRST) * _MICRO).astype(np.int64)
        origin = round(epoch_seconds(self.start) * _MICRO)
        reached = origin + micros
        if self.calendar is not None:
            shifts = self._shifts_for(int(micros.max(initial=0)) / _MICRO)
            work = micros + round(self._worked_at_start(shifts) * _MICRO)
            at = np.maximum(np.searchsorted(shifts.worked * _MICRO, work + resuming) - 1, 0)
            reached = np.maximum((shifts.opens - shifts.worked)[at] * _MICRO + work, origin)
        return [_datetime(moment, self._zone) for moment in reached.tolist()]

    def days(self, seconds: float, most: int) -> dict[float, date]:
        """Return working days by the work done as they begin, thinned to be well apart."""
        shifts = self._shifts_for(seconds)
        begins = shifts.worked - float(self._worked_at_start(shifts))
        ahead = (begins + shifts.lengths > 0) & (begins < seconds) & (shifts.days < _LAST)
        ahead &= (shifts.lengths > 0) & (shifts.days >= _FIRST)
        days, firsts = np.unique(shifts.days[ahead], return_index=True)
        begins = np.maximum(begins[ahead][firsts], 0)
        chosen, k = {}, 0
        while k < len(days):
            chosen[float(begins[k])] = _EPOCH.date() + timedelta(seconds=int(days[k]))
            k = max(int(np.searchsorted(begins, begins[k] + seconds / most)), k + 1)
        return chosen

    @property
    def _zone(self) -> tzinfo | None:
        return self.start.tzinfo if is_zoned(self.start) else None

    def _worked_at_start(self, shifts: _Shifts) -> Fraction:
        origin = epoch_seconds(self.start)
        worked = shifts.worked_by(Numbers(np.array([origin.numerator], object), origin.denominator))
        return Fraction(int(worked.values[0]), worked.scale)

    def _shifts_for(self, seconds: float) -> _Shifts:
        """Return enough shifts for so much work from the start."""
        assert self.calendar is not None
        # Summer time can swallow a short shift each year, and a holiday at most a week's work.
        weeks = 1.1 * seconds / self.calendar.weekly_seconds + len(self.calendar.holidays) + 2
        origin = float(epoch_seconds(self.start))
        return self._shifts(origin, min(origin + weeks * _WEEK, _LAST))

    def _shifts(self, earliest: float, latest: float) -> _Shifts:
        """Return the shifts around the start and both moments. Those of a holiday are empty."""
        assert self.calendar is not None
        origin = float(epoch_seconds(self.start))
        first = math.floor((min(earliest, origin) - _A_MONDAY) / _WEEK) - 2
        last = math.ceil((max(latest, origin) - _A_MONDAY) / _WEEK) + 2
        mondays = _A_MONDAY + _WEEK * np.arange(first, last, dtype=np.int64)
        week = [(k, *shift) for k, shifts in enumerate(self.calendar.week) for shift in shifts]
        pattern = np.array(week, np.int64)
        midnights = mondays[:, None] + _DAY * pattern[:, 0]
        bounds = (midnights[:, :, None] + 60 * pattern[:, 1:]).ravel()
        if self._zone is not None:
            bounds = _in_utc(bounds, self._zone)
        opens, closes = bounds.reshape(-1, 2).T
        days = midnights.ravel()
        lengths = np.where(np.isin(days, _midnights(self.calendar)), 0, closes - opens)
        return _Shifts(opens, lengths, np.cumsum(lengths) - lengths, days)


def checked_clock(start: object, calendar: Calendar | None, *others: Calendar) -> Clock | None:
    """`others` are the machines' own calendars."""
    began = checked_start(start)
    if began is None and (needy := calendar or next(iter(others), None)):
        raise InputError(
            f"{'holidays' if needy.holidays and not needy.text else 'working hours'} need a start; "
            'pass start="YYYY-MM-DD HH:MM" to say when the machines start'
        )
    return None if began is None else Clock(began, calendar)


def stretches_of(
    start: datetime, calendars: Collection[Calendar], *, working: bool
) -> dict[Calendar, Stretches]:
    """List them past the last holiday, and for one period. In `working` time they touch."""
    origin, period = epoch_seconds(start), _WEEK
    holidays = [day for calendar in calendars for day in _midnights(calendar)]
    regular = max([math.ceil(origin), *holidays]) + _WEEK
    if zone := Clock(start)._zone:
        walls = regular + np.arange(0, _SOLAR_CYCLE, _WEEK, dtype=np.int64)
        period = _SOLAR_CYCLE if np.ptp(_in_utc(walls, zone) - walls) else _WEEK
    weeks = {
        week: Clock(start, Calendar(week, ()))._shifts(float(origin), regular + period + _WEEK)
        for week in {calendar.week for calendar in calendars}
    }
    found = {}
    for calendar in calendars:
        opens, lengths, _, days = weeks[calendar.week]
        closes = opens + lengths
        held = (lengths > 0) & (closes > math.floor(origin)) & ~np.isin(days, _midnights(calendar))
        opens, closes = opens[held], closes[held]
        breaks = opens[1:] > closes[:-1]
        spans = np.column_stack([opens[np.append(True, breaks)], closes[np.append(breaks, True)]])
        repeated, again = 0, 0
        if calendar.weekly_seconds < _WEEK:
            first = int(np.searchsorted(spans[:, 0], regular))
            end = spans[first, 0] + period
            spans = np.minimum(spans[spans[:, 0] < end], end)
            repeated, again = len(spans) - first, int(np.diff(spans[first:]).sum())
        bounds = Numbers(spans.ravel()).plus(-origin).without_negatives()
        if working:
            worked = np.cumsum(bounds.values[1::2] - bounds.values[::2])
            bounds = Numbers(np.append(0, worked.repeat(2)[:-1]), bounds.scale)
        found[calendar] = Stretches(bounds, repeated, period if repeated and not working else again)
    return found


def _midnights(calendar: Calendar) -> list[int]:
    return [(day - _EPOCH.date()).days * _DAY for day in calendar.holidays]


def _datetime(micros: int, zone: tzinfo | None) -> datetime | None:
    try:
        moment = _EPOCH + timedelta(microseconds=micros)
        return moment.replace(tzinfo=timezone.utc).astimezone(zone) if zone else moment
    except OverflowError:
        return None


def _in_utc(walls: Ints, zone: tzinfo) -> Ints:
    """A time that comes twice means the first, and one that is skipped the moment of the skip."""

    def offset(moment: int) -> timedelta:
        # From UTC to local time is the one direction in which every library of zones is right.
        seconds = min(max(moment, _FIRST + _DAY), _LAST - 2 * _DAY)
        return (_UTC_EPOCH + timedelta(0, seconds)).astimezone(zone).utcoffset() or timedelta()

    weeks = range(int(walls.min()) - _DAY, int(walls.max()) + 2 * _WEEK, _WEEK)
    changes, offsets = [weeks[0] - _WEEK], [offset(weeks[0])]
    for week in weeks:
        if (new := offset(week)) != offsets[-1]:
            moments = range(week - _WEEK, week + 1)
            at = bisect_left(moments, True, key=lambda moment: offset(moment) != offsets[-1])
            changes.append(moments[at])
            offsets.append(new)
    since = np.array(changes, np.int64)
    ahead = np.array([length.total_seconds() for length in offsets], np.int64)
    spell = np.searchsorted(since[1:] + ahead[:-1], walls, "right")
    result: Ints = np.maximum(walls - ahead[spell], since[spell])
    return result
