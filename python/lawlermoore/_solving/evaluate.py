"""The objectives by name, and the value of any schedule under each."""

from __future__ import annotations

from collections.abc import Iterable

from lawlermoore._completion.problem import WeightedCompletion
from lawlermoore._errors import InputError, InputTypeError
from lawlermoore._instance import Instance
from lawlermoore._lateness.problem import MaxLateness
from lawlermoore._makespan.problem import Makespan
from lawlermoore._schedule import Schedule
from lawlermoore._tardy.problem import TardyWork, WeightedTardy

Objective = type[WeightedCompletion] | type[MaxLateness] | type[WeightedTardy] | type[Makespan]

_ALL: tuple[Objective, ...] = (WeightedCompletion, MaxLateness, WeightedTardy, TardyWork, Makespan)
OBJECTIVES = {objective.name: objective for objective in _ALL}


def find_objective(instance: Instance, name: str) -> Objective:
    """Check the first two arguments of a public function."""
    if not isinstance(instance, Instance):
        raise InputTypeError(
            f"instance must be an Instance, not {type(instance).__name__}; "
            "build one with Instance(durations, machines)"
        )
    check_objective_name(name)
    return OBJECTIVES[name]


def check_objective_name(name: str) -> None:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")


def evaluate(
    instance: Instance, partition: Schedule | Iterable[Iterable[int]], objective: str
) -> int | float:
    """Return the objective of running each machine's jobs in the order given.

    Args:
        instance: The jobs and machines.
        partition: A Schedule, or for each machine the input positions of its jobs.
        objective: As for `solve`.

    Raises:
        InputError: If a job is missing or repeated, or there are too many machines.
    """
    value = find_objective(instance, objective).measure(Schedule(instance, partition))
    return instance._objective_in_user_units(objective, value)
