"""From working hours, holidays and downtime to the stretches in which each machine works."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.limits import MAX_JOBS, MAX_PERMITS, VALUE_LIMIT
from lawlermoore._base.text import shown
from lawlermoore._base.types import Ints
from lawlermoore._model.building.lengths import TooLongError, distinct, scaled
from lawlermoore._model.machine import Machine, owner
from lawlermoore._problem.data import Calendars, ProblemData, Uptime
from lawlermoore._values.allowed import check_machine_count
from lawlermoore._values.clock import Stretches, checked_clock, stretches_of
from lawlermoore._values.columns import Column
from lawlermoore._values.integers import Role, Timed
from lawlermoore._values.times import SECONDS
from lawlermoore._values.units import Units
from lawlermoore._values.working_hours import Calendar, checked_calendar

_ALWAYS = Uptime(np.zeros(1, np.int64), np.full(1, VALUE_LIMIT, np.int64))
_MOST_AHEAD = 4096  # stretches that are listed only to make lookups quicker


class CalendarInput:
    """The distinct calendars and downtimes, until the `columns` of the latter are read."""

    def __init__(
        self, machines: Sequence[Machine], start: Any, hours: Any, holidays: Any, clock: Any
    ) -> None:
        self.shared = checked_calendar(hours, holidays)
        keys = [(m.working_hours, m.holidays, m.downtime) for m in machines] or [(None, (), ())]
        firsts, self._kind_of = distinct(keys)
        own: dict[Any, Calendar | None] = {}
        self._calendars: list[Calendar | None] = []
        self._is_down: list[bool] = []
        self.columns: list[Timed] = []
        for k in firsts:
            key: Any = keys[k]
            if key[:2] not in own and any(key[:2]):
                days = (self.shared.holidays if self.shared else ()) + key[1]
                own[key[:2]] = checked_calendar(key[0] or hours, days)
            self._calendars.append(own.get(key[:2], self.shared))
            self._is_down.append(bool(key[2]))
            if key[2]:
                self.columns += _downtime_columns(key[2], f"downtime of {owner(machines, k)}")
        if not (clock is None or (isinstance(clock, str) and clock in ("working", "real"))):
            raise InputError(f'clock must be "working" or "real", not {shown(clock)}')
        if own and clock == "working":
            whose = owner(machines, next(k for k in firsts if any(keys[k][:2])))
            raise InputError(
                f"{whose} has hours or holidays of its own, so there is no one working time; "
                'pass clock="real", or leave it out'
            )
        self.name = clock or ("real" if own else "working")
        self.clock = checked_clock(start, self.shared, *filter(None, own.values()))
        if self.clock and self.name == "real":
            self.clock = self.clock._replace(calendar=None)
        self._stretches: dict[Calendar, Stretches] = {}

    def list_shifts(self, units: Units, *, all_pause: bool) -> int:
        """Return by how much the steps of time must get finer to hold them."""
        calendars, working = set(filter(None, self._calendars)), self.name == "working"
        if not calendars or (working and all_pause):  # then no job notices a night
            return 1
        assert units.start is not None and units.unit is not None
        self._stretches = stretches_of(units.start, calendars, working=working)
        steps, grain = units.time_scale / SECONDS[units.unit], 1
        for bounds, _, period in self._stretches.values():
            common = Fraction(int(np.gcd.reduce(bounds.values)), bounds.scale)
            grain = math.lcm(grain, (common * steps).denominator, (period * steps).denominator)
        return grain

    def calendars(self, read: Sequence[Ints], units: Units, data: ProblemData) -> Calendars | None:
        if not (self._stretches or read):
            return None
        check_machine_count(data.machines, "working hours")
        regular: dict[Calendar | None, Uptime] = {}
        for calendar, (bounds, repeated, period) in self._stretches.items():
            steps = units.time_scale / SECONDS[units.unit or "s"]
            times = scaled(bounds.times(steps).values, 1)
            if max(period * steps, times[-1]) >= VALUE_LIMIT // 4:
                raise TooLongError
            times[-1] = times[-1] if repeated else VALUE_LIMIT
            uptime = Uptime(times[::2].copy(), times[1::2].copy(), repeated, int(period * steps))
            regular[calendar] = _ahead(uptime, data)
        uptimes, bounds_read = [], zip(self.columns, read, strict=True)
        for shifts, is_down in zip(self._calendars, self._is_down, strict=True):
            uptime = regular.get(shifts, _ALWAYS)
            if is_down:
                (_, begins), ((column, _), ends) = next(bounds_read), next(bounds_read)
                for k in np.flatnonzero(begins > ends)[:1].tolist():
                    raise column.refusal(k, "that is before it begins")
                uptime = _without(uptime, begins[begins < ends], ends[begins < ends])
            uptimes.append(uptime)
        firsts, number = distinct((u.opens.tobytes(), u.closes.tobytes(), *u[2:]) for u in uptimes)
        uptime_of = np.resize(number[self._kind_of], data.machines)
        return Calendars(tuple(uptimes[k] for k in firsts), uptime_of)


def _downtime_columns(pairs: Sequence[tuple[Any, Any]], title: str) -> list[Timed]:
    begins, ends = map(list, zip(*pairs, strict=True))
    return [
        (Column(title, begins, lambda k: f"the start of pair {k} in {title}"), Role.CLOSING),
        (Column(title, ends, lambda k: f"the end of pair {k} in {title}"), Role.OPENING),
    ]


def unpausable_in(column: Column | None) -> NDArray[np.bool_] | None:
    if column is None:
        return None
    for job, cell in enumerate(column.cells):
        if not (cell is None or (isinstance(cell, (int, np.integer, np.bool_)) and cell in (0, 1))):
            raise column.refusal(job, "True or False is needed", InputTypeError)
    flags = np.array([cell is not None and not cell for cell in column.cells], bool)
    return flags if flags.any() else None


def _ahead(uptime: Uptime, data: ProblemData) -> Uptime:
    """List the stretches as far as a sensible plan reaches."""
    opens, closes, repeated, period = uptime
    if not repeated:
        return uptime
    work = 3 * data.durations.sum(dtype=float) / data.machines
    work *= 1 if data.paces is None else data.paces.mean()
    periods = work / (closes - opens)[-repeated:].sum()
    periods += 0 if data.release_dates is None else data.release_dates.max() / period
    until = min(periods, _MOST_AHEAD // repeated) * period
    return _unrolled(uptime, int(min(until, VALUE_LIMIT // 4)))


def _unrolled(uptime: Uptime, until: int) -> Uptime:
    """Return the same uptime, in which no stretch that opens before `until` is a repeated one."""
    opens, closes, repeated, period = uptime
    if not repeated or opens[-repeated] >= until:
        return uptime
    periods = (until - int(opens[-repeated])) // period + 1
    if periods * repeated > MAX_JOBS:
        raise InputError(f"downtime lies more than {MAX_JOBS:,} shifts after the start")
    if int(closes[-1]) + periods * period >= VALUE_LIMIT:
        raise TooLongError
    shifts = period * np.arange(1, periods + 1, dtype=np.int64)[:, None]
    opens, closes = (np.append(times, times[-repeated:] + shifts) for times in (opens, closes))
    count = np.searchsorted(opens, until) + repeated
    return Uptime(opens[:count].copy(), closes[:count].copy(), repeated, period)


def _without(uptime: Uptime, begins: Ints, ends: Ints) -> Uptime:
    """Cut out downtime, which may overlap."""
    uptime, order = _unrolled(uptime, int(ends.max(initial=0))), np.argsort(begins)
    ups = np.append(0, np.maximum.accumulate(ends[order]))
    downs = np.append(begins[order], VALUE_LIMIT)
    ups, downs = ups[ups < downs], downs[ups < downs]
    # What is left opens where one of the two does, and lasts while both stay open.
    opens = np.sort(np.append(uptime.opens, ups), kind="stable")
    opens = opens[(opens >= max(uptime.opens[0], ups[0])) & (np.diff(opens, prepend=-1) > 0)]
    closes = np.minimum(
        uptime.closes[np.searchsorted(uptime.opens, opens, "right") - 1],
        downs[np.searchsorted(ups, opens, "right") - 1],
    )
    return uptime._replace(opens=opens[opens < closes], closes=closes[opens < closes])


def fitting(data: ProblemData) -> NDArray[np.bool_] | None:
    """Return by job and machine whether stretches that hold it keep coming; None if all do."""
    if data.calendars is None or data.unpausable is None:
        return None
    uptimes, uptime_of = data.calendars
    room = np.array([(u.closes - u.opens)[-(u.repeated or 1) :].max() for u in uptimes])[uptime_of]
    room //= 1 if data.paces is None else data.paces
    rows = (data.durations[None] if data.times is None else data.times.table) * data.unpausable
    row_of = np.zeros(data.machines, np.int64) if data.times is None else data.times.row_of
    if (rows.max(axis=1)[row_of] <= room).all():
        return None
    if data.jobs * data.machines > MAX_PERMITS:
        raise InputError(
            f"some jobs fit no shift of some machines; jobs times machines must then not pass "
            f"{MAX_PERMITS:,}"
        )
    return np.array([rows[row] <= limit for row, limit in zip(row_of, room, strict=True)]).T


def stops(uptime: Uptime, until: int) -> Ints:
    opens, closes, _, _ = _unrolled(uptime, until)
    pairs = np.column_stack([np.append(0, closes[:-1]), opens])
    return pairs[(pairs[:, 0] < until) & (opens > 0)]


def resumed(uptime: Uptime, times: Ints) -> Ints:
    """Return for each time the first from then on at which the machine is up."""
    opens, closes, repeated, period = uptime
    skipped: Any = 0
    if repeated:
        skipped = np.maximum(times - opens[-repeated], 0) // period * period
        opens = np.append(opens, opens[-repeated] + period)
    at = np.searchsorted(closes, times - skipped, "right")
    return np.asarray(np.maximum(times, opens[at] + skipped))
