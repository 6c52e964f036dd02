"""The objectives, and their values on a schedule that the evaluator has timed."""

from __future__ import annotations

from collections.abc import Mapping

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._lmcore.base import extremes
from lawlermoore._lmcore.problem import TERMS, Timeline
from lawlermoore._problem.data import Objective, ProblemData

OBJECTIVES = TERMS
DATED = frozenset({"max_lateness", "weighted_tardiness", "weighted_tardy", "tardy_work"})
BOTTLENECKS = frozenset({"max_lateness", "makespan"})  # the others add up a cost for each job


def check_objective_name(name: str) -> None:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")


def factors_of(objective: Objective) -> Mapping[str, int]:
    return {objective: 1} if isinstance(objective, str) else objective


def check_due_dates(data: ProblemData, objective: Objective) -> None:
    for name in factors_of(objective):
        if name not in DATED or not data.jobs:
            continue
        if data.due_dates is None:
            raise InputError(f"{name} needs due_dates, but the instance has none")
        if name == "max_lateness" and extremes(data.due_dates)[0] == NO_DUE_DATE:
            raise InputError("max_lateness needs a job with a due date, but due_dates has none")


def value_of(timeline: Timeline, objective: Objective) -> int:
    if isinstance(objective, str):
        return timeline.total(objective)
    return sum(factor * timeline.total(name) for name, factor in objective.items())
