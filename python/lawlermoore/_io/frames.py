"""What `Instance.from_frame` and `Schedule.to_frame` do."""

from __future__ import annotations

from typing import Any

from lawlermoore._model.instance import ColumnChoice, Instance, Resolution, Start
from lawlermoore._model.schedule import Schedule


def instance_from(
    frame: Any,
    machines: int,
    choices: dict[str, ColumnChoice],
    *,
    resolution: Resolution,
    start: Start,
    unit: str | None,
    decimal: str | None,
    date_order: str | None,
) -> Instance:
    from lawlermoore._io.reading.frames import frame_listing
    from lawlermoore._io.reading.jobs import JobColumns
    from lawlermoore._io.reading.listing import Dialect

    jobs = JobColumns(frame_listing(frame), choices, Dialect(decimal, date_order), start, unit)
    return jobs.instance(machines, resolution)


def frame_of(schedule: Schedule, library: str | None) -> Any:
    from lawlermoore._io.writing.rows import schedule_frame

    return schedule_frame(schedule, library)
