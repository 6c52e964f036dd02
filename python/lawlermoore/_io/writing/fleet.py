"""The machines of a JSON schedule, written and read back without rounding."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import Machine, checked_list
from lawlermoore._values.exact import MAX_PLACES
from lawlermoore._values.speeds import exact_speed

_FRACTION = re.compile(r"\d{1,40}/[1-9]\d{0,40}", re.ASCII)


def fleet_records(instance: Instance) -> list[dict[str, Any]]:
    """Return a record for each machine, or none if only their count was given."""
    starts, scale = instance._data.starts, instance._units.time_scale
    return [
        {
            "name": machine.name,
            "available_from": _written(Fraction(0 if starts is None else int(starts[k]), scale)),
            "speed": _written(exact_speed(machine.speed)),
            "max_jobs": None if machine.max_jobs is None else int(machine.max_jobs),
        }
        for k, machine in enumerate(instance._machines)
    ]


def fleet_in(records: Any) -> tuple[Machine, ...]:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"its 'fleet' must hold an object for each machine, not {shown(records)}")
    return checked_list(
        Machine(
            record.get("name"),
            available_from=_read(record.get("available_from", 0)),
            speed=_read(record.get("speed", 1)),
            max_jobs=record.get("max_jobs"),
        )
        for record in records
    )


def _written(value: Fraction) -> int | float | str:
    if value.denominator == 1:
        return value.numerator
    short = 10**MAX_PLACES % value.denominator == 0 and value < 10**6
    return float(value) if short else str(value)


def _read(value: Any) -> Any:
    return Fraction(value) if isinstance(value, str) and _FRACTION.fullmatch(value) else value
