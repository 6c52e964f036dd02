"""The way back from the solver's integers to what people read."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from lawlermoore._base.types import Floats, Ints

if TYPE_CHECKING:
    from datetime import datetime

    from lawlermoore._values.working_hours import Calendar


class Units(NamedTuple):
    """An integer of the instance, divided by its scale, is the user's number."""

    time_scale: int = 1
    weight_scale: int = 1
    resolution: int | float | None = None
    unit: str | None = None
    start: datetime | None = None
    calendar: Calendar | None = None
    dated: bool = False  # whether any time was given as a date


PLAIN = Units()


def unscaled(values: Ints, scale: int) -> Ints | Floats:
    """Return values / scale, read-only. They stay integers if the scale is 1."""
    result: Ints | Floats = values.view() if scale == 1 else values / float(scale)
    result.setflags(write=False)
    return result
