"""Which problem a data with a fleet poses."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import extremes
from lawlermoore._problem.data import Fleet, ProblemData
from lawlermoore._search.problem import Problem
from lawlermoore._specialised.fleets.problem import FleetCompletion, FleetLateness, FleetTardy

_PROBLEMS: dict[str, Callable[[ProblemData, str], Problem]] = {
    "weighted_completion": FleetCompletion,
    "weighted_tardy": FleetTardy,
    "tardy_work": FleetTardy,
    "max_lateness": FleetLateness,
    "makespan": FleetLateness,
}


def fleet_problem(
    data: ProblemData,
    name: str,
    identical: Callable[[ProblemData], Problem],
    measure: Callable[[ProblemData, Ints], int],
) -> Problem:
    """`identical` poses the objective on identical machines, and `measure` is its value."""
    plain = as_identical(data)
    if plain is None:
        if name not in _PROBLEMS:
            raise InputError(f"{name} needs identical machines, but these differ")
        return _PROBLEMS[name](data, name)
    problem = identical(plain)
    if data.fleet and data.jobs:
        # The late start adds as much to every schedule.
        problem.origin, ends = int(data.fleet.starts[0]), np.zeros_like(plain.durations)
        problem.add_to_value(measure(data, ends + problem.origin) - measure(plain, ends))
    return problem


def as_identical(data: ProblemData) -> ProblemData | None:
    """Where the machines only share a late start, return the data counted from then."""
    fleet, due_dates = data.fleet, data.due_dates
    if fleet is None or not data.jobs:
        return data._replace(fleet=None)
    if not _are_alike(fleet, data.jobs):
        return None
    if due_dates is not None:
        due_dates = np.where(due_dates == NO_DUE_DATE, due_dates, due_dates - fleet.starts[0])
        if due_dates.min() <= -VALUE_LIMIT:
            return None
    return data._replace(due_dates=due_dates, fleet=None)


def _are_alike(fleet: Fleet, jobs: int) -> bool:
    earliest, latest = extremes(fleet.starts)
    same_times = earliest == latest and extremes(fleet.paces) == (1, 1)
    return same_times and extremes(fleet.caps)[0] >= jobs and bool(fleet.permits.all())
