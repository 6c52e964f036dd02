"""What an Instance holds, and the short way to it for plain integers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import MAX_JOBS, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import extremes, total
from lawlermoore._problem.data import Allowed, ProblemData
from lawlermoore._values.units import PLAIN, Integers, Units

if TYPE_CHECKING:
    from lawlermoore._values.working_hours import Calendar

_SEQUENCES = (list, tuple)


class Stated(NamedTuple):
    """What the user said, where the problem data merges it or drops it for having no effect."""

    table: Ints | None = None  # of durations, by job and machine; NONE where there is none
    allowed: Allowed | None = None
    families: tuple[Hashable, ...] | None = None
    labels: Sequence[Hashable] = ()  # of the families, as the problem data numbers them
    setup_times: Any = None
    calendar: Calendar | None = None
    clock: str = "working"
    unpausable: NDArray[np.bool_] | None = None


_NOTHING = Stated()
Parts: TypeAlias = tuple[ProblemData, Units, tuple[str, ...] | None, Stated]


def plain_parts(
    durations: Any, machines: int, weights: Any, due_dates: Any, release_dates: Any, names: Any
) -> Parts | None:
    """Return None unless all columns are plain."""
    columns = plain_columns(durations, weights, due_dates, release_dates, None)
    if columns is None:
        return None
    if names is not None and (names := _plain_names(names, len(columns.durations))) is None:
        return None
    data = data_of(columns, machines, names)
    for column in data[1:6]:  # all new, so this does what `frozen` would, and sooner
        if isinstance(column, np.ndarray):
            column.setflags(write=False)
    return data, PLAIN, names, _NOTHING


def data_of(columns: Integers, machines: int, names: tuple[str, ...] | None) -> ProblemData:
    p, w, d, r, starts = columns[:5]
    if r is not None or starts is not None:
        _check_horizon(columns)
    order = None
    if names is not None:
        order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    return ProblemData(machines, p, w, d, order, r, starts)


def allowed_on(data: ProblemData, machine: int) -> Any:
    """Return an index that picks the jobs that a machine may run."""
    allowed = data.allowed
    return slice(None) if allowed is None else allowed.permits[allowed.groups, machine]


def _check_horizon(columns: Integers) -> None:
    for title, times in ("release date", columns.release_dates), ("available_from", columns.starts):
        if times is not None and extremes(times)[1] + total(columns.durations) >= VALUE_LIMIT:
            raise InputError(
                f"the latest {title} plus the total of the durations must stay below 2**62, "
                "once any decimals are scaled; use a larger unit or a coarser resolution"
            )


def plain_columns(
    durations: Any, weights: Any, due_dates: Any, release_dates: Any, starts: Any
) -> Integers | None:
    """The short way for integers well within the limits. None leaves the verdict to `_values`."""
    p = _plain_column(durations, 0)
    if p is None:
        return None
    w = np.ones(len(p), np.int64) if weights is None else _plain_column(weights, 0)
    if w is None or len(w) != len(p):
        return None
    d = r = None
    if due_dates is not None:
        d = _plain_column(due_dates, 1 - VALUE_LIMIT)
        if d is None or len(d) != len(p):
            return None
    if release_dates is not None:
        r = _plain_column(release_dates, 0)
        if r is None or len(r) != len(p):
            return None
    if starts is not None and (starts := _plain_column(starts, 0)) is None:
        return None
    return Integers(p, w, d, r if r is not None and np.count_nonzero(r) else None, starts)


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
