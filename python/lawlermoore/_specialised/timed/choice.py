"""Which problem a data poses if it has release dates, or if its tardiness counts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._lmcore.base import dot, extremes
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.problem import Problem, other_columns, required_due_dates
from lawlermoore._specialised.timed import TARDINESS
from lawlermoore._specialised.timed.problem import Jobs, Tardiness, TimedLateness, TimedTardy

Chooser = Callable[[ProblemData, str], Problem]

_PROBLEMS: dict[str, Callable[[ProblemData, str, Jobs], Problem]] = {
    "weighted_completion": Tardiness,
    "weighted_tardiness": Tardiness,
    "weighted_tardy": TimedTardy,
    "tardy_work": TimedTardy,
    "max_lateness": TimedLateness,
    "makespan": TimedLateness,
}


def timed_problem(data: ProblemData, name: str, problem_of: Chooser) -> Problem:
    """Where it can, reduce it to a problem with a priority order, which `problem_of` poses."""
    if not data.jobs:
        problem = problem_of(data, "makespan")
        problem.name = name
        return problem
    jobs = Jobs(data)
    reduced = None
    if not jobs.releases.any():
        reduced = _without_waiting(data, name, jobs, problem_of)
    elif name in ("makespan", "max_lateness") and not jobs.fleet.starts.any():
        reduced = _mirrored(data, name, jobs, problem_of)
    if reduced is None:
        if name not in _PROBLEMS:
            raise InputError(f"{name} takes no release dates")
        return _PROBLEMS[name](data, name, jobs)
    reduced.name = name
    return reduced


def _without_waiting(
    data: ProblemData, name: str, jobs: Jobs, problem_of: Chooser
) -> Problem | None:
    """One release date for all is the machines' start. Jobs sure to be late count by their end."""
    if data.release_dates is not None:
        if data.due_dates is not None and extremes(data.due_dates)[0] - jobs.origin <= -VALUE_LIMIT:
            return None
        fleet = jobs.fleet._replace(starts=jobs.fleet.starts + jobs.origin)
        data = _ranked(data)
        data = data._replace(machines=len(fleet.starts), fleet=fleet, release_dates=None)
    if name != TARDINESS:
        return problem_of(data, name)
    due_dates = required_due_dates(data, name)
    shifted = jobs.shifted(due_dates)
    weights = np.where(shifted >= jobs.horizon, 0, data.weights)
    if (shifted > jobs.soonest)[weights > 0].any():
        return None
    data = _ranked(data)._replace(weights=weights, due_dates=None)
    problem = problem_of(data, "weighted_completion")
    problem.add_to_value(dot(weights, np.maximum(-due_dates, 0)) - dot(weights, due_dates.clip(0)))
    return problem


def _mirrored(data: ProblemData, name: str, jobs: Jobs, problem_of: Chooser) -> Problem | None:
    """With one due date for all, time can run backwards from it: releases become due dates."""
    earliest, latest = (0, 0) if name == "makespan" else extremes(required_due_dates(data, name))
    due = earliest - jobs.origin
    if earliest < latest or latest == NO_DUE_DATE or due - jobs.horizon <= -VALUE_LIMIT:
        return None
    fleet = None if data.fleet is None else jobs.fleet
    mirror = _ranked(data)._replace(due_dates=due - jobs.releases, fleet=fleet, release_dates=None)
    problem = problem_of(mirror, "max_lateness")
    problem.mirrored = True
    return problem


def _ranked(data: ProblemData) -> ProblemData:
    """Let the columns that a reduction overwrites still break ties, as names would."""
    if data.name_order is not None:
        return data
    releases = () if data.release_dates is None else (data.release_dates,)
    return data._replace(name_order=stable_order(*other_columns(data), *releases))
