"""The jobs and the machines, validated once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import MAX_JOBS, NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.text import counted
from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import extremes, total
from lawlermoore._model.frame_hooks import HOOKS
from lawlermoore._model.machine import Machine, Machines, Moment, checked_machines, plain_machines
from lawlermoore._problem.data import ProblemData, frozen
from lawlermoore._values.units import Integers, Units, unscaled

if TYPE_CHECKING:
    from datetime import date, datetime, timedelta
    from decimal import Decimal
    from fractions import Fraction

Values: TypeAlias = Iterable[Any] | Mapping[Any, Any]
Resolution: TypeAlias = "float | Decimal | Fraction | timedelta | None"
Start: TypeAlias = "date | np.datetime64 | str | None"
Holidays: TypeAlias = "Iterable[date | np.datetime64 | str] | Start"
ColumnChoice: TypeAlias = str | Literal[False] | None

_SEQUENCES = (list, tuple)


class Instance:
    """Jobs to be run on parallel machines. It cannot be changed once it is built.

    Each column is a list, an array, a pandas or Polars series, or a mapping from job names.
    Decimals count as they print, so 0.1 + 0.2 meets a due date of 0.3.

    Args:
        durations: Numbers, timedeltas or "h:mm:ss" text, none below 0.
        machines: How many there are, or a list of Machine if they have names or differ.
        weights: Numbers, none below 0, or one for all jobs. The default is 1.
        due_dates: Times like the durations, or dates, or one for all jobs. A job with None is
            never late.
        release_dates: The earliest start of each job, in the forms of a due date. None means 0,
            and so does anything before the start.
        allowed: For each job, None for any machine, or the names or positions of those that it
            may use. One machine pins the job.
        names: They may repeat. With names, the order of the input changes no schedule.
        resolution: Round all times to multiples of this: release dates and available_from up, the
            others to the nearest. Measured floats need it.
        start: The date and time at which the machines start. Dates need it.
        unit: "ns", "us", "ms", "s", "min", "h", "d" or "wk": what plain numbers mean, in the
            input and in results. It is "s" if all times are timedeltas, text or dates.
        working_hours: Such as "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-13:00". Work pauses
            outside them, and all plain times count working time. They need a start.
        holidays: Dates on which no shift begins. They need a start.

    Raises:
        InputError: If a value cannot be used. The message names the argument and the job.
            Also if no schedule exists; it then names the jobs and the machines at fault.
    """

    __slots__ = ("_data", "_frame_library", "_machines", "_names", "_units")

    _data: ProblemData
    _units: Units
    _machines: tuple[Machine, ...]  # empty if only their count was given
    _names: tuple[str, ...] | None
    _frame_library: str | None  # "pandas" or "polars", if the jobs came from there

    def __init__(
        self,
        durations: Values,
        machines: Machines,
        *,
        weights: Values | float | Decimal | Fraction | None = None,
        due_dates: Values | Moment | None = None,
        release_dates: Values | Moment | None = None,
        allowed: Values | None = None,
        names: Iterable[object] | None = None,
        resolution: Resolution = None,
        start: Start = None,
        unit: str | None = None,
        working_hours: str | None = None,
        holidays: Holidays = None,
    ) -> None:
        count = checked_machines(machines)
        self._machines, busy, permitted = (), None, None
        if isinstance(count, tuple):
            from lawlermoore._model.fleet import starts_column

            self._machines, busy, count = count, starts_column(count), len(count)
        self._names = self._frame_library = None
        if type(durations) is dict and names is None:
            names, durations = list(durations), list(durations.values())
        clockless = start is None and working_hours is None and holidays is None
        columns = None
        if clockless and resolution is None and unit is None:
            cells = None if busy is None else busy.cells
            columns = _plain_columns(durations, weights, due_dates, release_dates, cells)
        if columns is not None and names is not None:
            self._names = _plain_names(names, len(columns.durations))
        if columns is None or (names is not None and self._names is None):
            from lawlermoore._values.columns import frame_library, gather
            from lawlermoore._values.integers import to_integers

            self._names, times, (costs, due, released, permitted) = gather(
                durations,
                names,
                weights=weights,
                due_dates=due_dates,
                release_dates=release_dates,
                allowed=allowed,
            )
            clock = None
            if not clockless:
                from lawlermoore._values.clock import checked_clock

                clock = checked_clock(start, working_hours, holidays)
            columns = to_integers(times, costs, due, released, busy, resolution, clock, unit)
            self._frame_library = frame_library(durations)
        elif allowed is not None:
            from lawlermoore._values.columns import gather

            _, _, (permitted,) = gather(durations, names, allowed=allowed)
        _check_horizon(columns)
        p, w, d, r, starts, self._units = columns
        name_order = None
        if self._names is not None:
            order = sorted(range(len(self._names)), key=self._names.__getitem__)
            name_order = np.array(order, np.int64)
        self._data = ProblemData(count, p, w, d, name_order, release_dates=r)
        if self._machines or permitted:
            from lawlermoore._model.fleet import with_fleet

            self._data, self._units = with_fleet(
                self._data, self._units, self._machines, starts, permitted, self._names
            )
        self._data = frozen(self._data)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        machines: Machines,
        *,
        durations: str | None = None,
        weights: ColumnChoice = None,
        due_dates: ColumnChoice = None,
        release_dates: ColumnChoice = None,
        allowed: ColumnChoice = None,
        names: ColumnChoice = None,
        resolution: Resolution = None,
        start: Start = None,
        unit: str | None = None,
        working_hours: str | None = None,
        holidays: Holidays = None,
        decimal: str | None = None,
        date_order: str | None = None,
        most_urgent: str | None = None,
    ) -> Instance:
        """Take the jobs from a pandas or Polars frame, or a mapping of headers to columns.

        Columns are found by their headers. The keywords are those of `read`. Numbers in the
        column of allowed machines count from 0, as those of `Schedule.to_frame` do.
        """
        chosen = {
            "durations": durations,
            "weights": weights,
            "due_dates": due_dates,
            "release_dates": release_dates,
            "names": names,
            "allowed": allowed,
        }
        instance: Instance = HOOKS.instance_from(
            frame,
            machines,
            chosen,
            resolution=resolution,
            start=start,
            unit=unit,
            working_hours=working_hours,
            holidays=holidays,
            decimal=decimal,
            date_order=date_order,
            most_urgent=most_urgent,
        )
        return instance

    def __len__(self) -> int:
        return len(self._data.durations)

    @property
    def machines(self) -> int:
        """How many machines there are."""
        return self._data.machines

    @property
    def fleet(self) -> Sequence[Machine]:
        """The machines as they were given, or plain ones if only their count was."""
        return self._machines or plain_machines(self.machines)

    @property
    def allowed(self) -> tuple[tuple[int, ...] | None, ...] | None:
        """For each job, the positions of its machines, or None for any; None if all may use any."""
        if self._data.allowed is None:
            return None
        groups, permits = self._data.allowed
        rows = [None if row.all() else tuple(np.flatnonzero(row).tolist()) for row in permits]
        return tuple(map(rows.__getitem__, groups.tolist()))

    @property
    def durations(self) -> Ints | Floats:
        """For each job, how long it takes at a speed of 1, after any rounding."""
        durations, factor = self._data.durations, self._units.work_factor
        if factor > 1:
            durations = durations // factor
        return unscaled(durations, self._units.duration_scale)

    @property
    def weights(self) -> Ints | Floats:
        """For each job, how much it counts."""
        return unscaled(self._data.weights, self._units.weight_scale)

    @property
    def due_dates(self) -> Ints | Floats | None:
        """For each job, when it is due, counted from the start; infinity if never."""
        if self._data.due_dates is None:
            return None
        times = unscaled(self._data.due_dates, self._units.time_scale)
        never = self._data.due_dates == NO_DUE_DATE
        if never.any():
            times = np.where(never, np.inf, times)
            times.setflags(write=False)
        return times

    @property
    def release_dates(self) -> Ints | Floats | None:
        """For each job, its earliest start, counted from the start; None if all can at once."""
        times = self._data.release_dates
        return None if times is None else unscaled(times, self._units.time_scale)

    @property
    def names(self) -> tuple[str, ...] | None:
        """For each job, its name, if names were given."""
        return self._names

    @property
    def resolution(self) -> int | float | None:
        """The step to which the input was rounded, or None if it was taken exactly."""
        return self._units.resolution

    @property
    def unit(self) -> str | None:
        """The unit of all times, if it is known."""
        return self._units.unit

    @property
    def start(self) -> datetime | None:
        """The date and time of time 0, if it was given."""
        return self._units.start

    @property
    def working_hours(self) -> str | None:
        """When the machines work, as it was understood, or None if they do at all hours."""
        return self._units.calendar.text if self._units.calendar else None

    @property
    def holidays(self) -> tuple[date, ...]:
        """The days on which no shift begins, in order."""
        return self._units.calendar.holidays if self._units.calendar else ()

    def __repr__(self) -> str:
        return f"<Instance of {counted(len(self), 'job')} on {counted(self.machines, 'machine')}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Instance.__slots__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self._data = frozen(self._data)

    def _machine_names(self) -> list[str | None]:
        """Return the name of each machine, or nothing if none has one."""
        names = [machine.name for machine in self._machines]
        return names if any(names) else []

    def _available_from(self) -> Ints | Floats | None:
        """Return when each machine can begin, or None if all can at once."""
        starts = self._data.starts
        return None if starts is None else unscaled(starts, self._units.time_scale)

    def _speeds(self) -> Floats | None:
        """Return the speed of each machine, or None if all are 1."""
        speeds = np.array([float(machine.speed) for machine in self._machines])
        return speeds if (speeds != 1).any() else None

    def _objective_in_user_units(self, objective: str, value: int) -> int | float:
        """Turn a value of `objective` on the integer columns into what the user reads."""
        scale = 1 if objective == "weighted_tardy" else self._units.time_scale
        if objective == "tardy_work":
            value, scale = value // self._units.work_factor, self._units.duration_scale
        if objective in ("weighted_completion", "weighted_tardiness", "weighted_tardy"):
            scale *= self._units.weight_scale
        # This division rounds correctly, so it keeps a bound at or below its objective.
        return value if scale == 1 else value / scale


def _check_horizon(columns: Integers) -> None:
    for title, times in ("release date", columns.release_dates), ("available_from", columns.starts):
        if times is not None and extremes(times)[1] + total(columns.durations) >= VALUE_LIMIT:
            raise InputError(
                f"the latest {title} plus the total of the durations must stay below 2**62, "
                "once any decimals are scaled; use a larger unit or a coarser resolution"
            )


def _plain_columns(
    durations: Any, weights: Any, due_dates: Any, release_dates: Any, starts: Any
) -> Integers | None:
    """The short way for integers well within the limits. None leaves the verdict to `_values`."""
    p = _plain_column(durations, 0)
    if p is None:
        return None
    w = np.ones(len(p), np.int64) if weights is None else _plain_column(weights, 0)
    if w is None or len(w) != len(p):
        return None
    d = r = None
    if due_dates is not None:
        d = _plain_column(due_dates, 1 - VALUE_LIMIT)
        if d is None or len(d) != len(p):
            return None
    if release_dates is not None:
        r = _plain_column(release_dates, 0)
        if r is None or len(r) != len(p):
            return None
    if starts is not None and (starts := _plain_column(starts, 0)) is None:
        return None
    return Integers(p, w, d, r if r is not None and np.count_nonzero(r) else None, starts)


def _plain_names(names: Any, count: int) -> tuple[str, ...] | None:
    plain = type(names) in _SEQUENCES and len(names) == count and set(map(type, names)) == {str}
    return tuple(names) if plain else None


def _plain_column(values: Any, floor: int) -> Ints | None:
    if type(values) is np.ndarray:
        if values.ndim != 1 or values.dtype.kind != "i" or len(values) > MAX_JOBS:
            return None
    elif (
        type(values) not in _SEQUENCES or len(values) > MAX_JOBS or set(map(type, values)) != {int}
    ):
        return None
    try:
        column = np.array(values, np.int64)
    except OverflowError:
        return None
    least, greatest = extremes(column)
    return column if least >= floor and greatest * len(column) < VALUE_LIMIT else None
