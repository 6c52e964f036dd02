"""Which problem a workload with a fleet poses."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.workload import Fleet, Workload
from lawlermoore._engine.problem import Problem
from lawlermoore._lmcore.base import total
from lawlermoore._objectives.completion.problem import WeightedCompletion
from lawlermoore._objectives.fleets.problem import FleetCompletion, FleetLateness, FleetTardy
from lawlermoore._objectives.lateness.problem import MaxLateness
from lawlermoore._objectives.makespan.problem import Makespan
from lawlermoore._objectives.tardy.problem import WeightedTardy

Identical = type[WeightedCompletion | MaxLateness | WeightedTardy | Makespan]


def fleet_problem(workload: Workload, identical: Identical) -> Problem:
    plain = as_identical(workload)
    if plain is None:
        kinds = {"completion": FleetCompletion, "lateness": FleetLateness, "tardy": FleetTardy}
        return kinds[identical.recurrence](workload, identical.name)  # type: ignore[abstract]
    problem = identical(plain)
    if workload.fleet and workload.jobs:
        waiting = {"weighted_completion": total(workload.weights), "makespan": 1}
        problem.origin = int(workload.fleet.starts[0])
        problem.add_to_value(problem.origin * waiting.get(identical.name, 0))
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
    same_times = (fleet.starts == fleet.starts[0]).all() and (fleet.paces == 1).all()
    return bool(same_times and (fleet.caps >= jobs).all() and fleet.permits.all())
