"""A schedule as a table with a row for each job."""

from __future__ import annotations

from datetime import datetime, timezone
from importlib.util import find_spec
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.extras import require
from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.text import shown
from lawlermoore._model.schedule import Schedule
from lawlermoore._values.clock import Clock
from lawlermoore._values.dates import is_zoned
from lawlermoore._values.exact import Numbers
from lawlermoore._values.times import SECONDS
from lawlermoore._values.units import unscaled

_LIBRARIES = ("pandas", "polars")


def schedule_columns(schedule: Schedule, first: int) -> dict[str, Any]:
    """Return arrays and lists in input order. Machines and unnamed jobs count from `first`."""
    instance = schedule.instance
    names, machines = instance.names, schedule.assignment
    columns: dict[str, Any] = {
        "job": np.arange(len(instance)) + first if names is None else list(names),
        "machine": machines + first,
    }
    if machine_names := instance._machine_names():
        columns["machine_name"] = [machine_names[machine] for machine in machines.tolist()]
    columns |= {
        "start": schedule.start,
        "end": schedule.end,
        "duration": schedule._durations(),
        "weight": instance.weights,
    }
    if instance._data.release_dates is not None:
        columns["release"] = instance.release_dates
    if instance._data.due_dates is not None:
        due_dates: Any = unscaled(instance._data.due_dates, instance._units.time_scale)
        never = instance._data.due_dates == NO_DUE_DATE
        if never.any():
            due_dates = due_dates.astype(object)
            due_dates[never] = None
            due_dates = due_dates.tolist()
        columns["due"], columns["tardy"] = due_dates, schedule.tardy
    if instance.start is not None and instance.unit is not None:
        clock = Clock(instance.start, instance._units.calendar)
        columns |= _timestamps(schedule, clock, instance.unit)
    if (available_from := instance._available_from()) is not None:
        columns["available_from"] = available_from[machines]
    if (speeds := instance._speeds()) is not None:
        columns["speed"] = speeds[machines]
    return columns


def schedule_frame(schedule: Schedule, library: str | None) -> Any:
    library = library or schedule.instance._frame_library
    library = library or next(filter(find_spec, _LIBRARIES), _LIBRARIES[0])
    if library not in _LIBRARIES:
        raise InputError(f'library must be "pandas" or "polars", not {shown(library)}')
    make, columns = require(library, library, "to_frame").DataFrame, schedule_columns(schedule, 0)
    try:
        if is_zoned(start := schedule.instance.start):
            repr(make({"start": [start]}))
    except (AttributeError, TypeError):  # each library knows only some kinds of time zone
        for header in columns.keys() & {"starts_at", "ends_at"}:
            columns[header] = [at and at.astimezone(timezone.utc) for at in columns[header]]
    try:
        return make(columns)
    except UnicodeEncodeError:  # a lone surrogate, as from a file name that is no UTF-8
        for header in "job", "machine_name":
            if type(names := columns.get(header)) is list:
                columns[header] = [name and _escaped(name) for name in names]
        return make(columns)


def _escaped(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()


def _timestamps(schedule: Schedule, clock: Clock, unit: str) -> dict[str, list[datetime | None]]:
    starts, ends = schedule._starts(), schedule._ends
    seconds = SECONDS[unit] / schedule.instance._units.time_scale
    # A job that takes no time happens as the one before it ends, not after the next pause.
    resuming = ends > starts
    if (release_dates := schedule.instance._data.release_dates) is not None:
        resuming |= (starts == release_dates) & (starts > 0)  # unless it may have arrived in it
    return {
        "starts_at": clock.moments(Numbers(starts).times(seconds), resuming),
        "ends_at": clock.moments(Numbers(ends).times(seconds), resuming & (ends == starts)),
    }
