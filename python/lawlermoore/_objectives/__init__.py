"""A folder for each objective: its order and reductions, and the steps of its search."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from lawlermoore._base.errors import InputError
from lawlermoore._base.workload import Workload
from lawlermoore._engine.problem import Problem
from lawlermoore._engine.run import Run
from lawlermoore._objectives.completion.problem import WeightedCompletion
from lawlermoore._objectives.lateness.problem import MaxLateness
from lawlermoore._objectives.makespan.evenness import spread
from lawlermoore._objectives.makespan.problem import Makespan
from lawlermoore._objectives.tardy.problem import TardyWork, WeightedTardy


class Objective(NamedTuple):
    problem: type[WeightedCompletion | MaxLateness | WeightedTardy | Makespan]
    # Chooses among optimal schedules, once one is proven.
    polish: Callable[[Run], None] | None = None


OBJECTIVES = {
    objective.problem.name: objective
    for objective in (
        Objective(WeightedCompletion),
        Objective(MaxLateness),
        Objective(WeightedTardy),
        Objective(TardyWork),
        Objective(Makespan, spread),
    )
}


def check_objective_name(name: str) -> None:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")


def problem_of(workload: Workload, name: str) -> Problem:
    problem_type = OBJECTIVES[name].problem
    if workload.fleet is None:
        return problem_type(workload)
    from lawlermoore._objectives.fleets.choice import fleet_problem

    return fleet_problem(workload, problem_type)


def search(run: Run) -> None:
    """Improve the schedule and the bound until they meet, or until a poll raises."""
    # Searches load on first use, which keeps the import light.
    import_module(f"{__name__}.{run.problem.search_folder}.search").search(run)


def polish(run: Run) -> None:
    step = OBJECTIVES[run.problem.name].polish
    if step and run.problem.workload.fleet is None:
        step(run)
