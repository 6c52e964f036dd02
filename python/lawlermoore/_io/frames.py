"""What `Instance.from_frame` and `Schedule.to_frame` do."""

from __future__ import annotations

import warnings
from typing import Any

from lawlermoore._base.errors import InputWarning
from lawlermoore._model.instance import ColumnChoice, Holidays, Instance, Resolution, Start
from lawlermoore._model.machine import Machines, checked_machines
from lawlermoore._model.schedule import Schedule


def instance_from(
    frame: Any,
    machines: Machines,
    choices: dict[str, ColumnChoice],
    *,
    resolution: Resolution,
    start: Start,
    unit: str | None,
    working_hours: str | None,
    holidays: Holidays,
    decimal: str | None,
    date_order: str | None,
    most_urgent: str | None,
) -> Instance:
    from lawlermoore._io.reading.frames import frame_listing
    from lawlermoore._io.reading.jobs import JobColumns
    from lawlermoore._io.reading.listing import Dialect

    listing, dialect = frame_listing(frame), Dialect(decimal, date_order, most_urgent)
    jobs = JobColumns(listing, choices, dialect, start, unit, working_hours, holidays)
    instance = jobs.instance(checked_machines(machines), resolution, first=0)
    for caution in jobs.cautions:
        warnings.warn(caution, InputWarning, stacklevel=3)
    return instance


def frame_of(schedule: Schedule, library: str | None) -> Any:
    from lawlermoore._io.writing.rows import schedule_frame

    return schedule_frame(schedule, library)
