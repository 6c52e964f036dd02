"""The way back from the solver's integers to what people read."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import Floats, Ints

if TYPE_CHECKING:
    from datetime import datetime
    from fractions import Fraction

    from lawlermoore._values.working_hours import Calendar


class Units(NamedTuple):
    """An integer of the instance, divided by its scale, is the user's number."""

    time_scale: int = 1
    weight_scale: int = 1
    resolution: int | float | None = None
    unit: str | None = None
    start: datetime | None = None
    calendar: Calendar | None = None  # whose working time the times count; none on the real clock
    dated: bool = False  # whether any time was given as a date
    # For speeds and shifts, all times were multiplied by the one, and durations by the other.
    time_factor: int = 1
    work_factor: int | Fraction = 1

    @property
    def duration_scale(self) -> int:
        """The scale of durations, once they are divided by `work_factor`."""
        return self.time_scale // self.time_factor


PLAIN = Units()
_EXACT_FLOATS = 2**53


class Integers(NamedTuple):
    """The columns of an Instance, and how to read them."""

    durations: Ints
    weights: Ints
    due_dates: Ints | None = None
    release_dates: Ints | None = None  # None if all are 0
    starts: Ints | None = None  # of the machines; None if all are 0
    units: Units = PLAIN
    others: tuple[Ints, ...] = ()
    step: Fraction | None = None  # the resolution, exactly


def unscaled(values: Ints, scale: int) -> Ints | Floats:
    """Return values / scale, read-only. They stay integers if the scale is 1."""
    result = values.view() if scale == 1 else nearest_floats(values, scale)
    result.setflags(write=False)
    return result


def unscaled_limits(values: Ints, scale: int) -> Ints | Floats:
    """Like `unscaled`, with infinity for NO_DUE_DATE."""
    times, never = unscaled(values, scale), values == NO_DUE_DATE
    if never.any():
        times = np.where(never, np.inf, times)
        times.setflags(write=False)
    return times


def nearest_floats(values: Ints, scale: int) -> Floats:
    result = values / float(scale)
    # NumPy rounds a long integer before it divides, and Python does not.
    long = (np.abs(values) > _EXACT_FLOATS) | (float(scale) != scale)
    if long.any():
        long &= values != NO_DUE_DATE
        result[long] = [value / scale for value in values[long].tolist()]
    return result
