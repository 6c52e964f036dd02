"""The jobs and the number of machines, validated once."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.limits import MAX_JOBS, MAX_MACHINES, NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.text import counted, shown
from lawlermoore._base.types import Floats, Ints
from lawlermoore._base.workload import Workload
from lawlermoore._lmcore.base import extremes
from lawlermoore._model.frame_hooks import HOOKS
from lawlermoore._values.units import PLAIN, Units, unscaled

if TYPE_CHECKING:
    from datetime import date, datetime, timedelta
    from decimal import Decimal
    from fractions import Fraction

Values: TypeAlias = Iterable[Any] | Mapping[Any, Any]
Resolution: TypeAlias = "float | Decimal | Fraction | timedelta | None"
Start: TypeAlias = "date | np.datetime64 | str | None"
Moment: TypeAlias = "float | Decimal | Fraction | timedelta | date | np.generic | str"
Holidays: TypeAlias = "Iterable[date | np.datetime64 | str] | Start"
ColumnChoice: TypeAlias = str | Literal[False] | None

_SEQUENCES = (list, tuple)


class Instance:
    """Jobs to be run on identical parallel machines. It cannot be changed once it is built.

    Each column is a list, an array, a pandas or Polars series, or a mapping from job names.
    Decimals count as they print, so 0.1 + 0.2 meets a due date of 0.3.

    Args:
        durations: Numbers, timedeltas or "h:mm:ss" text, none below 0.
        machines: How many there are.
        weights: Numbers, none below 0, or one for all jobs. The default is 1.
        due_dates: Times like the durations, or dates, or one for all jobs. A job with None is
            never late.
        names: They may repeat. With names, the order of the input changes no schedule.
        resolution: Round durations and due dates to multiples of this. Measured floats need it.
        start: The date and time at which the machines start. Dates need it.
        unit: "ns", "us", "ms", "s", "min", "h", "d" or "wk": what plain numbers mean, in the
            input and in results. It is "s" if all times are timedeltas, text or dates.
        working_hours: Such as "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-13:00". Work pauses
            outside them, and all plain times count working time. They need a start.
        holidays: Dates on which no shift begins. They need a start.

    Raises:
        InputError: If a value cannot be used. The message names the argument and the job.
    """

    __slots__ = ("_frame_library", "_names", "_units", "_workload")

    _workload: Workload
    _names: tuple[str, ...] | None
    _frame_library: str | None  # "pandas" or "polars", if the jobs came from there

    def __init__(
        self,
        durations: Values,
        machines: int,
        *,
        weights: Values | float | Decimal | Fraction | None = None,
        due_dates: Values | Moment | None = None,
        names: Iterable[object] | None = None,
        resolution: Resolution = None,
        start: Start = None,
        unit: str | None = None,
        working_hours: str | None = None,
        holidays: Holidays = None,
    ) -> None:
        machines = checked_machines(machines)
        self._units: Units = PLAIN
        self._names = self._frame_library = None
        if type(durations) is dict and names is None:
            names, durations = list(durations), list(durations.values())
        plain = resolution is None and start is None and unit is None
        plain = plain and working_hours is None and holidays is None
        columns = _plain_columns(durations, weights, due_dates) if plain else None
        if columns is not None and names is not None:
            self._names = _plain_names(names, len(columns[0]))
        if columns is None or (names is not None and self._names is None):
            from lawlermoore._values.clock import checked_clock
            from lawlermoore._values.columns import frame_library, gather
            from lawlermoore._values.integers import to_integers

            self._names, (times, costs, due) = gather(durations, weights, due_dates, names)
            clock = checked_clock(start, working_hours, holidays)
            p, w, moments, self._units = to_integers(
                times, costs, {"due_dates": due}, resolution, clock, unit
            )
            columns = p, w, moments.get("due_dates")
            self._frame_library = frame_library(durations)
        name_order = None
        if self._names is not None:
            order = sorted(range(len(self._names)), key=self._names.__getitem__)
            name_order = np.array(order, np.int64)
        self._workload = Workload(machines, *columns, name_order)
        self._freeze()

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        machines: int,
        *,
        durations: str | None = None,
        weights: ColumnChoice = None,
        due_dates: ColumnChoice = None,
        names: ColumnChoice = None,
        resolution: Resolution = None,
        start: Start = None,
        unit: str | None = None,
        working_hours: str | None = None,
        holidays: Holidays = None,
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> Instance:
        """Take the jobs from a pandas or Polars frame, or a mapping of headers to columns.

        Columns are found by their headers. The keywords are those of `read`.
        """
        chosen = {
            "durations": durations,
            "weights": weights,
            "due_dates": due_dates,
            "names": names,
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
        )
        return instance

    def __len__(self) -> int:
        return len(self._workload.durations)

    @property
    def machines(self) -> int:
        """How many machines there are."""
        return self._workload.machines

    @property
    def durations(self) -> Ints | Floats:
        """For each job, how long it takes, after any rounding."""
        return unscaled(self._workload.durations, self._units.time_scale)

    @property
    def weights(self) -> Ints | Floats:
        """For each job, how much it counts."""
        return unscaled(self._workload.weights, self._units.weight_scale)

    @property
    def due_dates(self) -> Ints | Floats | None:
        """For each job, when it is due, counted from the start; infinity if never."""
        if self._workload.due_dates is None:
            return None
        times = unscaled(self._workload.due_dates, self._units.time_scale)
        never = self._workload.due_dates == NO_DUE_DATE
        if never.any():
            times = np.where(never, np.inf, times)
            times.setflags(write=False)
        return times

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
        self._freeze()

    def _freeze(self) -> None:
        for column in self._workload:
            if isinstance(column, np.ndarray):
                column.setflags(write=False)

    def _objective_in_user_units(self, objective: str, value: int) -> int | float:
        """Turn a value of `objective` on the integer columns into what the user reads."""
        scale = 1 if objective == "weighted_tardy" else self._units.time_scale
        if objective in ("weighted_completion", "weighted_tardy"):
            scale *= self._units.weight_scale
        # This division rounds correctly, so it keeps a bound at or below its objective.
        return value if scale == 1 else value / scale


def checked_machines(machines: Any) -> int:
    if type(machines) is not int and (
        isinstance(machines, (bool, np.timedelta64)) or not isinstance(machines, numbers.Integral)
    ):
        raise InputTypeError(f"machines must be a whole number, not {shown(machines)}")
    count = int(machines)
    if not 1 <= count <= MAX_MACHINES:
        raise InputError(f"machines must be from 1 to {MAX_MACHINES:,}, not {shown(count)}")
    return count


def _plain_columns(
    durations: Any, weights: Any, due_dates: Any
) -> tuple[Ints, Ints, Ints | None] | None:
    """The short way for integers well within the limits. None leaves the verdict to `_values`."""
    p = _plain_column(durations, 0)
    if p is None:
        return None
    w = np.ones(len(p), np.int64) if weights is None else _plain_column(weights, 0)
    if w is None or len(w) != len(p):
        return None
    if due_dates is None:
        return p, w, None
    d = _plain_column(due_dates, 1 - VALUE_LIMIT)
    return None if d is None or len(d) != len(p) else (p, w, d)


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
