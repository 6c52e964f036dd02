"""A folder for each objective: its order and reductions, and the steps of its search."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from lawlermoore._base.errors import InputError
from lawlermoore._base.types import Ints
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.problem import Problem
from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.problem import WeightedCompletion
from lawlermoore._specialised.lateness.problem import MaxLateness
from lawlermoore._specialised.makespan.evenness import spread
from lawlermoore._specialised.makespan.problem import Makespan
from lawlermoore._specialised.tardy.problem import TardyWork, WeightedTardy
from lawlermoore._specialised.timed import TARDINESS, weighted_tardiness


class Objective(NamedTuple):
    measure: Callable[[ProblemData, Ints], int]  # of any schedule, from when its jobs end
    # The problem on identical machines without release dates, if it has a priority order.
    ordered: Callable[[ProblemData], Problem] | None
    polish: Callable[[Run], None] | None = None  # chooses among the optima of that problem


OBJECTIVES = {
    WeightedCompletion.name: Objective(WeightedCompletion.measure, WeightedCompletion),
    MaxLateness.name: Objective(MaxLateness.measure, MaxLateness),
    TARDINESS: Objective(weighted_tardiness, None),
    WeightedTardy.name: Objective(WeightedTardy.measure, WeightedTardy),
    TardyWork.name: Objective(TardyWork.measure, TardyWork),
    Makespan.name: Objective(Makespan.measure, Makespan, spread),
}


def check_objective_name(name: str) -> None:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")


def problem_of(data: ProblemData, name: str) -> Problem:
    measure, ordered, _ = OBJECTIVES[name]
    if data.release_dates is not None or ordered is None:
        from lawlermoore._specialised.timed.choice import timed_problem

        return timed_problem(data, name, problem_of)
    if data.fleet is None:
        return ordered(data)
    from lawlermoore._specialised.fleets.choice import fleet_problem

    return fleet_problem(data, name, ordered, measure)


def search(run: Run) -> None:
    """Improve the schedule and the bound until they meet, or until a poll raises."""
    _search_module(run.problem.search_folder).search(run)


@cache
def _search_module(folder: str) -> ModuleType:
    """Searches load on first use, which keeps the import light."""
    return import_module(f"{__name__}.{folder}.search")


def polish(run: Run) -> None:
    objective = OBJECTIVES[run.problem.name]
    if objective.polish and type(run.problem) is objective.ordered:
        objective.polish(run)
