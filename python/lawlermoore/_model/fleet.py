"""From machines and allowed lists to the problem data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.text import listed, shown
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import total
from lawlermoore._model.conditions import Labels, check_seats
from lawlermoore._model.machine import Machine
from lawlermoore._problem.data import Allowed, ProblemData
from lawlermoore._problem.features import simplified
from lawlermoore._values.allowed import first_number, permits_of
from lawlermoore._values.columns import Column, Names
from lawlermoore._values.exact import magnitude
from lawlermoore._values.speeds import paces_of
from lawlermoore._values.units import Units


def starts_column(machines: Sequence[Machine]) -> Column | None:
    """Return when the machines become free, or None if all are at once."""
    cells = [machine.available_from for machine in machines]
    if all(type(cell) is int and cell == 0 for cell in cells):
        return None

    def place(k: int) -> str:
        name = machines[k].name
        return f"available_from of {f'machines[{k}]' if name is None else f'machine {shown(name)}'}"

    return Column("available_from", cells, place)


def with_fleet(
    data: ProblemData,
    units: Units,
    machines: Sequence[Machine],
    starts: Ints | None,
    allowed: Column | None,
    names: Names | None,
) -> tuple[ProblemData, Units]:
    """Add whatever sets the machines apart. `machines` is empty if only their count was given."""
    jobs, machine_names = data.jobs, [machine.name for machine in machines]
    restricted = allowed and permits_of(allowed, data.machines, machine_names)
    caps = [jobs if m.max_jobs is None else min(m.max_jobs, jobs) for m in machines]
    data = data._replace(
        starts=starts,
        caps=np.array(caps, np.int64) if min(caps, default=jobs) < jobs else None,
        allowed=Allowed(*restricted) if restricted else None,
    )
    check_seats(data, Labels(names, machine_names, first_number(allowed)))
    speeds = [machine.speed for machine in machines]
    if any(speed != 1 for speed in speeds):
        data, units = _at_speeds(data, units, speeds)
    return simplified(data), units


def _at_speeds(
    data: ProblemData, units: Units, speeds: Sequence[object]
) -> tuple[ProblemData, Units]:
    """Count time in steps so fine that every job takes a whole number of them on every machine."""
    found = paces_of(speeds)
    if found is None:
        raise _too_fine(speeds)
    paces, step = found
    work_factor, time_factor = step.numerator, step.denominator
    work = max(total(data.durations), 1) * work_factor
    starts = [0] * len(paces) if data.starts is None else data.starts.tolist()
    starts = [start * time_factor for start in starts]
    latest = max(start + pace * work for start, pace in zip(starts, paces, strict=True))
    due_dates, release_dates = data.due_dates, data.release_dates
    if release_dates is not None:
        latest = max(*starts, int(release_dates.max()) * time_factor) + max(paces) * work
        release_dates = release_dates * time_factor
    if due_dates is not None:
        never = due_dates == NO_DUE_DATE
        latest = max(latest, magnitude(due_dates[~never]) * time_factor)
        due_dates = np.where(never, due_dates, due_dates * time_factor)
    if latest >= VALUE_LIMIT:
        raise _too_fine(speeds)
    return (
        data._replace(
            durations=data.durations * work_factor,
            due_dates=due_dates,
            release_dates=release_dates,
            starts=np.array(starts, np.int64),
            paces=np.array(paces, np.int64),
        ),
        units._replace(
            time_scale=units.time_scale * time_factor,
            time_factor=time_factor,
            work_factor=work_factor,
        ),
    )


def _too_fine(speeds: Sequence[object]) -> InputError:
    distinct = [shown(speed) for speed in dict.fromkeys(speeds)]
    return InputError(
        f"exact times at the speeds {listed(distinct)} would pass 2**62 once they are scaled to "
        "integers; round the speeds to fewer different values, or use a coarser resolution"
    )
