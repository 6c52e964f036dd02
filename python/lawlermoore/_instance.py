"""The jobs and the number of machines, validated once."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lawlermoore._errors import InputError, InputTypeError
from lawlermoore._lmcore.columns import extremes, total
from lawlermoore._types import Ints

MAX_JOBS = 100_000_000
# Due dates and the totals of durations and of weights stay below this, so any two can be added.
VALUE_LIMIT = 2**62
NO_DUE_DATE = 2**63 - 1


class Instance:
    """Jobs to be run on identical parallel machines."""

    __slots__ = ("_due_dates", "_durations", "_machines", "_name_order", "_names", "_weights")

    _machines: int
    _durations: Ints
    _weights: Ints
    _due_dates: Ints | None

    def __init__(
        self,
        durations: Any,
        machines: int,
        *,
        weights: Any = None,
        due_dates: Any = None,
        names: Iterable[str] | None = None,
    ) -> None:
        if isinstance(durations, Mapping):
            names, durations = list(durations), list(durations.values())
        if isinstance(machines, bool) or not isinstance(machines, numbers.Integral):
            raise InputTypeError(f"machines must be a whole number, not {machines!r}")
        if machines < 1:
            raise InputError(f"machines must be at least 1, not {machines}")
        self._machines = int(machines)
        self._durations = _column("durations", durations, None)
        count = len(self._durations)
        self._weights = _column("weights", [1] * count if weights is None else weights, count)
        self._due_dates = None if due_dates is None else _column("due_dates", due_dates, count)
        self._names = None if names is None else tuple(map(str, names))
        # The jobs sorted by name. Ties in every priority order are broken this way.
        self._name_order: Ints | None = None
        if self._names is not None:
            if len(self._names) != count:
                raise InputError(f"names has {len(self._names)} entries for {count} jobs")
            order = sorted(range(count), key=self._names.__getitem__)
            self._name_order = np.array(order, np.int64)

    def __len__(self) -> int:
        return len(self._durations)

    @property
    def machines(self) -> int:
        return self._machines

    def _objective_in_user_units(self, objective: str, value: int) -> int | float:
        """Turn a value of `objective` on the integer columns into what the user reads."""
        return value


def _column(argument: str, values: Any, count: int | None) -> Ints:
    column = np.array(values)
    if column.ndim != 1 or (column.size and column.dtype.kind not in "iu"):
        raise InputTypeError(f"{argument} must be a list of integers")
    column = column.astype(np.int64, copy=False)
    if count is not None and len(column) != count:
        raise InputError(f"{argument} has {len(column)} entries for {count} jobs")
    if argument != "due_dates" and (extremes(column)[0] < 0 or total(column) >= VALUE_LIMIT):
        raise InputError(f"{argument} must not be negative, and must add up to less than 2**62")
    column.flags.writeable = False
    return column
