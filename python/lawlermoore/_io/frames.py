"""What `Instance.from_frame`, `Schedule.to_frame` and `Result.to_html` do."""

from __future__ import annotations

import warnings
from typing import Any

from lawlermoore._base.errors import InputWarning
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Result
from lawlermoore._model.schedule import Schedule


def instance_from(frame: Any, **options: Any) -> Instance:
    from lawlermoore._io.reading.listing import Request
    from lawlermoore._io.reading.plant.attempts import read_plant

    plant = read_plant(frame, Request(**options, first=0), framed=True)
    for caution in plant.cautions:
        warnings.warn(caution, InputWarning, stacklevel=3)
    return plant.instance


def frame_of(schedule: Schedule, library: str | None) -> Any:
    from lawlermoore._io.writing.rows import schedule_frame

    return schedule_frame(schedule, library)


def page_of(result: Result) -> str:
    from lawlermoore._io.writing import page

    return page.page_of(result)
