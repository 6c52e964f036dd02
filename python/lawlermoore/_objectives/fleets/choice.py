"""Which problem a workload with a fleet poses."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._base.workload import Fleet, Workload
from lawlermoore._engine.problem import Problem
from lawlermoore._lmcore.base import extremes
from lawlermoore._objectives.fleets.problem import FleetCompletion, FleetLateness, FleetTardy

_PROBLEMS: dict[str, Callable[[Workload, str], Problem]] = {
    "weighted_completion": FleetCompletion,
    "weighted_tardy": FleetTardy,
    "tardy_work": FleetTardy,
    "max_lateness": FleetLateness,
    "makespan": FleetLateness,
}


def fleet_problem(
    workload: Workload,
    name: str,
    identical: Callable[[Workload], Problem],
    measure: Callable[[Workload, Ints], int],
) -> Problem:
    """`identical` poses the objective on identical machines, and `measure` is its value."""
    plain = as_identical(workload)
    if plain is None:
        if name not in _PROBLEMS:
            raise InputError(f"{name} needs identical machines, but these differ")
        return _PROBLEMS[name](workload, name)
    problem = identical(plain)
    if workload.fleet and workload.jobs:
        # The late start adds as much to every schedule.
        problem.origin, ends = int(workload.fleet.starts[0]), np.zeros_like(plain.durations)
        problem.add_to_value(measure(workload, ends + problem.origin) - measure(plain, ends))
    return problem


def as_identical(workload: Workload) -> Workload | None:
    """Where the machines only share a late start, return the workload counted from then."""
    fleet, due_dates = workload.fleet, workload.due_dates
    if fleet is None or not workload.jobs:
        return workload._replace(fleet=None)
    if not _are_alike(fleet, workload.jobs):
        return None
    if due_dates is not None:
        due_dates = np.where(due_dates == NO_DUE_DATE, due_dates, due_dates - fleet.starts[0])
        if due_dates.min() <= -VALUE_LIMIT:
            return None
    return workload._replace(due_dates=due_dates, fleet=None)


def _are_alike(fleet: Fleet, jobs: int) -> bool:
    earliest, latest = extremes(fleet.starts)
    same_times = earliest == latest and extremes(fleet.paces) == (1, 1)
    return same_times and extremes(fleet.caps)[0] >= jobs and bool(fleet.permits.all())
