"""Between what users hold and what the algorithms work on."""

from __future__ import annotations

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.base import group_by_machine
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Partition, Schedule
from lawlermoore._search.problem import Problem
from lawlermoore._solving.options import TABLES
from lawlermoore._specialised import OBJECTIVES, check_objective_name


def check_request(instance: Instance, objective: str) -> None:
    """Check the first two arguments of a public function."""
    if not isinstance(instance, Instance):
        raise InputTypeError(
            f"instance must be an Instance, not {type(instance).__name__}; "
            "build one with Instance(durations, machines)"
        )
    check_objective_name(objective)


def check_method(instance: Instance, problem: Problem, method: str) -> None:
    if method in TABLES:
        require_window(instance, problem, f'method "{method}"', 'use method="auto"')


def require_window(instance: Instance, problem: Problem, what: str, way_out: str) -> None:
    """The window's proof moves jobs between machines that run them in one priority order."""
    if instance._data.release_dates is not None:
        need = "jobs that are all there from the start, but these have release dates"
    elif problem.name in OBJECTIVES and OBJECTIVES[problem.name].ordered is None:
        need = f"an objective with a priority order, but {problem.name} has none"
    elif not problem.has_window:
        need = "identical machines, but these differ in start, speed, max_jobs or allowed jobs"
    else:
        return
    raise InputError(f"{what} needs {need}; {way_out}")


def assignment_of(problem: Problem, schedule: Schedule) -> Assignment:
    return problem.assignment_of(schedule.assignment, schedule._ends - problem.origin)


def schedule_of(instance: Instance, problem: Problem, assignment: Assignment) -> Schedule:
    sequence, offsets = group_by_machine(*problem.placement(assignment))
    partition = Partition(sequence, offsets, instance.machines)
    return Schedule._trusted(instance, partition, problem.name)


def measure(schedule: Schedule, objective: str) -> int:
    """Return the objective of any schedule, on the instance's integer columns."""
    return OBJECTIVES[objective].measure(schedule.instance._data, schedule._ends)
