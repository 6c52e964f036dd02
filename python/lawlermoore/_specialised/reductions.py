"""Reductions that may rid the data of its features, and so bring it to a specialist."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._general.problem import GeneralProblem
from lawlermoore._general.reach import Reach
from lawlermoore._lmcore.base import dot, extremes, total
from lawlermoore._problem.data import Objective, ProblemData
from lawlermoore._problem.features import FLEET, job_keys, simplified
from lawlermoore._problem.objectives import factors_of
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.problem import Problem, required_due_dates

Chooser = Callable[[ProblemData, Objective], Problem]

_UNTIMED = frozenset({"paces", "caps", "allowed", "times", "apart", "together", "homes"})
# A setup need not wait for its job, and a calendar does not move.
_SHIFT_SCOPE = _UNTIMED | {"starts", "release_dates", "deadlines", "predecessors"}
_MIRROR_SCOPE = _UNTIMED | {"release_dates"}


def reduced(data: ProblemData, objective: Objective, problem_of: Chooser) -> Problem:
    """`problem_of` poses whatever is simpler than this."""
    if not data.jobs and data.floors is None:
        return problem_of(ProblemData(*data[:3]), "makespan")
    for reduction in _from_first_start, _without_loose_deadlines, _as_completion, _mirrored:
        if (problem := reduction(data, objective, problem_of)) is not None:
            return problem
    return GeneralProblem(data, objective)


def _from_first_start(
    data: ProblemData, objective: Objective, problem_of: Chooser
) -> Problem | None:
    """Count time from the first moment at which any job can start."""
    columns = [times for times in (data.starts, data.release_dates) if times is not None]
    origin = max([extremes(times)[0] for times in columns], default=0)
    dates = [times for times in (data.due_dates, data.deadlines) if times is not None]
    if not origin or not data.features <= _SHIFT_SCOPE:
        return None
    if any(extremes(times)[0] - origin <= -VALUE_LIMIT for times in dates):
        return None

    def begun(times: Ints | None) -> Ints | None:
        return None if times is None else np.maximum(times - origin, 0)

    def ended(times: Ints | None) -> Ints | None:
        return None if times is None else np.where(times == NO_DUE_DATE, times, times - origin)

    shifted = (data if data.release_dates is None else _ranked(data))._replace(
        starts=begun(data.starts),
        release_dates=begun(data.release_dates),
        due_dates=ended(data.due_dates),
        deadlines=ended(data.deadlines),
    )
    problem, factors = problem_of(simplified(shifted), objective), factors_of(objective)
    rate = factors.get("makespan", 0) + factors.get("weighted_completion", 0) * total(data.weights)
    problem.origin += origin
    problem.add_to_value(rate * origin)
    return problem


def _without_loose_deadlines(
    data: ProblemData, objective: Objective, problem_of: Chooser
) -> Problem | None:
    if data.deadlines is None or extremes(data.deadlines)[0] < Reach(data).horizon:
        return None
    return problem_of(_ranked(data)._replace(deadlines=None), objective)


def _as_completion(data: ProblemData, objective: Objective, problem_of: Chooser) -> Problem | None:
    """Where each job is sure to be late or never is, tardiness counts the ends of the late ones."""
    if objective != "weighted_tardiness" or not data.features <= FLEET | {"times"}:
        return None
    due_dates, reach = required_due_dates(data, "weighted_tardiness"), Reach(data)
    weights = np.where(due_dates >= reach.horizon, 0, data.weights)
    if (due_dates > reach.soonest)[weights > 0].any():
        return None
    simpler = _ranked(data)._replace(weights=weights, due_dates=None)
    problem = problem_of(simpler, "weighted_completion")
    problem.add_to_value(dot(weights, np.maximum(-due_dates, 0)) - dot(weights, due_dates.clip(0)))
    return problem


def _mirrored(data: ProblemData, objective: Objective, problem_of: Chooser) -> Problem | None:
    """With one due date for all, time can run backwards from it: releases become due dates."""
    if objective not in ("makespan", "max_lateness") or data.release_dates is None:
        return None
    due, latest = 0, 0
    if objective == "max_lateness":
        due, latest = extremes(required_due_dates(data, "max_lateness"))
    if due < latest or not data.features <= _MIRROR_SCOPE:
        return None
    if due - Reach(data).horizon <= -VALUE_LIMIT:
        return None
    mirror = _ranked(data)._replace(due_dates=due - data.release_dates, release_dates=None)
    problem = problem_of(mirror, "max_lateness")
    problem.mirrored = True
    return problem


def _ranked(data: ProblemData) -> ProblemData:
    """Let the columns that a reduction overwrites still break ties, as names would."""
    if data.name_order is not None:
        return data
    return data._replace(name_order=stable_order(*job_keys(data)))
