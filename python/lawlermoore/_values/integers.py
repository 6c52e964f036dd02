"""Scales durations and due dates to integers by one factor, and weights by another."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import total
from lawlermoore._values.columns import Column
from lawlermoore._values.dates import checked_start, epoch_seconds, is_zoned
from lawlermoore._values.exact import MAX_SCALE, Numbers, magnitude, product
from lawlermoore._values.quantities import Kind, Quantities, quantities_of
from lawlermoore._values.resolution import (
    NeedsResolutionError,
    checked_resolution,
    fine_resolution,
)
from lawlermoore._values.times import SECONDS, checked_unit
from lawlermoore._values.units import Units

_NEEDS_UNIT = 'pass unit="min", or whichever of s, min, h and d the plain numbers are in'


@dataclass(frozen=True)
class _Field:
    """A column in the instance's units."""

    column: Column
    numbers: Numbers
    absent: NDArray[np.bool_]

    def rounded(self, step: Fraction) -> _Field:
        return replace(self, numbers=self.numbers.rounded(step))


class _TooLargeError(Exception):
    """Its arguments are a message, and whether the values would fit without their decimals."""


def to_integers(
    durations: Column,
    weights: Column | None,
    due_dates: Column | None,
    resolution: object,
    start: object,
    unit: object,
) -> tuple[tuple[Ints, Ints, Ints | None], Units]:
    """Return the integer columns of an Instance, and how to read them."""
    began = checked_start(start)
    p, d, unit_name = _times(durations, due_dates, began, checked_unit(unit))
    w = None if weights is None else _weights(weights)
    step = checked_resolution(resolution, unit_name)
    given = [None if field is None else field.numbers for field in (p, w, d)]

    def needs_resolution(cause: str) -> InputError:
        return NeedsResolutionError(cause, fine_resolution(*given))

    if step is not None:
        p, d = p.rounded(step), d and d.rounded(step)
        # Weights are not times, so a step such as 60 must leave those that are exact alone.
        if w and w.numbers.measured is not None:
            if step > w.numbers.approximate().max():
                cause = w.column.quote(w.numbers.measured)
                raise needs_resolution(f"{cause}: the resolution is too coarse for these weights")
            w = w.rounded(step)
    for field in (p, w, d):
        if field and field.numbers.measured is not None:
            cause = field.column.quote(field.numbers.measured)
            raise needs_resolution(f"{cause}: it has too many decimals to be scaled exactly")

    time_scale = math.lcm(p.numbers.scale, d.numbers.scale if d else 1)
    weight_scale = w.numbers.scale if w else 1
    try:
        columns = (
            _summable(p, time_scale),
            _summable(w, weight_scale) if w else np.ones(len(p.absent), np.int64),
            _due_dates(d, time_scale) if d else None,
        )
    except _TooLargeError as error:
        message, only_for_decimals = error.args
        if only_for_decimals:
            raise needs_resolution(f"{message} once the decimals are scaled") from None
        raise InputError(f"{message}; use a larger unit") from None
    rounded_to = None if step is None else int(step) if step.denominator == 1 else float(step)
    return columns, Units(time_scale, weight_scale, rounded_to, unit_name, began)


def _times(
    durations: Column, due_dates: Column | None, start: datetime | None, unit: str | None
) -> tuple[_Field, _Field | None, str | None]:
    """Return durations and due dates in one unit, and that unit."""
    unit = unit or durations.unit or (due_dates.unit if due_dates else None)
    p = _required(durations, durations.unit or unit, "duration")
    if p.kind not in (Kind.NUMBER, Kind.LENGTH):
        raise durations.refusal(0, "a duration cannot be a date", InputTypeError)
    columns = [(durations, p)]
    if due_dates:
        d = quantities_of(due_dates, due_dates.unit or unit)
        if d.kind in (Kind.DATE, Kind.ZONED_DATE) and not d.absent.all():
            d = _from_start(due_dates, d, start, needs_unit=not unit and p.kind is Kind.NUMBER)
        columns.append((due_dates, d))

    filled = {q.kind: column.quote(q.first) for column, q in columns if not q.absent.all()}
    if unit is None and Kind.NUMBER in filled:
        if Kind.LENGTH in filled:
            raise InputError(f"{filled[Kind.LENGTH]}, but {filled[Kind.NUMBER]}: {_NEEDS_UNIT}")
        if start is not None:
            raise InputError(f"start needs a unit, as {filled[Kind.NUMBER]}: {_NEEDS_UNIT}")
    elif unit is None and (filled or start is not None):
        unit = "s"

    fields = []
    for column, quantities in columns:
        numbers = quantities.numbers
        own_unit = (column.unit or unit) if quantities.kind is Kind.NUMBER else "s"
        if unit and own_unit and own_unit != unit:
            numbers = numbers.times(SECONDS[own_unit] / SECONDS[unit])
        fields.append(_Field(column, numbers, quantities.absent))
    return fields[0], fields[1] if due_dates else None, unit


def _from_start(
    column: Column, dates: Quantities, start: datetime | None, *, needs_unit: bool
) -> Quantities:
    """Turn dates into lengths of time."""
    if start is None:
        advice = 'pass start="YYYY-MM-DD HH:MM" to say when the machines start'
        advice += f", and {_NEEDS_UNIT}" if needs_unit else ""
        raise column.refusal(dates.first, advice)
    if is_zoned(start) != (dates.kind is Kind.ZONED_DATE):
        raise column.refusal(
            dates.first,
            f"that is {dates.kind.value}, unlike the start; give a zone, such as +01:00, "
            "to both or to neither",
        )
    # Absent values copy a real one, so that they change neither the scale nor the magnitude.
    values = np.where(dates.absent, dates.numbers.values[dates.first], dates.numbers.values)
    lengths = Numbers(values, dates.numbers.scale).plus(-epoch_seconds(start))
    return Quantities(Kind.LENGTH, lengths, dates.absent)


def _weights(column: Column) -> _Field:
    weights = _required(column, None, "weight")
    if weights.kind is not Kind.NUMBER and len(column.cells):
        raise column.refusal(0, "a weight must be a plain number", InputTypeError)
    return _Field(column, weights.numbers, weights.absent)


def _required(column: Column, unit: str | None, noun: str) -> Quantities:
    quantities = quantities_of(column, unit)
    if quantities.absent.any():
        raise column.refusal(int(quantities.absent.argmax()), f"every job needs a finite {noun}")
    negative = quantities.numbers.values < 0
    if negative.any():
        raise column.refusal(int(negative.argmax()), f"a {noun} cannot be negative")
    return quantities


def _summable(field: _Field, scale: int) -> Ints:
    values = product(field.numbers.values, scale // field.numbers.scale)
    size = sum(values.tolist()) if values.dtype == object else total(values)
    if size >= VALUE_LIMIT or scale > MAX_SCALE:
        largest = field.column.quote(int(values.argmax()))
        message = f"{largest}, and the total of {field.column.title} must stay below 2**62"
        raise _TooLargeError(message, size < VALUE_LIMIT * scale)
    return values.astype(np.int64, copy=False)


def _due_dates(field: _Field, scale: int) -> Ints:
    values = product(field.numbers.values, scale // field.numbers.scale)
    size = magnitude(values)
    if size >= VALUE_LIMIT:
        largest = field.column.quote(int(np.abs(values).argmax()))
        message = f"{largest}, but a due date must stay between -2**62 and 2**62"
        raise _TooLargeError(message, size < VALUE_LIMIT * scale)
    return np.where(field.absent, NO_DUE_DATE, values.astype(np.int64))
