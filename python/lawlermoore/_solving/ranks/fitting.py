"""Fits new jobs into an earlier schedule."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from lawlermoore._general.dispatch import Dispatcher
from lawlermoore._general.reach import Reach
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.problem import Placement
from lawlermoore._solving.ranks.conditions import may_stay

_WORK = 50_000_000  # on trying places for all new jobs


def fitted(
    data: ProblemData, old: Placement, score: Callable[[Placement], Any], control: Control
) -> Placement | None:
    """Give each job that `old` lacks, or that must move, its best place. It may break conditions.

    Where that takes too long, they go to the ends of the machines, if there is room.
    """
    stays = may_stay(data)[old.jobs]
    jobs, seats = old.jobs[stays], old.assignment[stays]
    reach, work = Reach(data), 20_000 + 20 * data.jobs
    missing = reach.in_order[~np.isin(reach.in_order, jobs)]
    tries = _WORK // (work * max(len(missing), 1))
    if len(missing) and tries < 2 * data.machines:
        reach.machines = data.machines
        full = Dispatcher(reach).completed(Control(), np.array([jobs, seats], np.int32))
        return None if full is None else Placement(full[0].astype(np.int64), full[1], data.machines)
    for job in missing.tolist():
        able = np.ones(data.machines, bool)
        if data.allowed is not None:
            able = data.allowed.permits[data.allowed.groups[job]]
        inner = np.flatnonzero(able[seats])
        places = [(len(jobs), machine) for machine in np.flatnonzero(able).tolist()]
        places += [(at, seats[at]) for at in inner[:: len(inner) // (tries - len(places)) + 1]]
        control.count(work * len(places))
        choices = (
            Placement(np.insert(jobs, at, job), np.insert(seats, at, machine), data.machines)
            for at, machine in places
        )
        jobs, seats, _ = min(choices, key=score)
    return Placement(jobs, seats, data.machines)
