"""Between what users hold and what the algorithms work on."""

from __future__ import annotations

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.types import Assignment
from lawlermoore._engine.problem import Problem
from lawlermoore._lmcore.base import group_by_machine
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Partition, Schedule
from lawlermoore._objectives import OBJECTIVES, check_objective_name


def check_request(instance: Instance, objective: str) -> None:
    """Check the first two arguments of a public function."""
    if not isinstance(instance, Instance):
        raise InputTypeError(
            f"instance must be an Instance, not {type(instance).__name__}; "
            "build one with Instance(durations, machines)"
        )
    check_objective_name(objective)


def require_identical(problem: Problem, what: str, way_out: str) -> None:
    """The window's proof moves jobs between machines, and the table sorts their loads."""
    if problem.workload.fleet is not None:
        raise InputError(
            f"{what} needs identical machines, but these differ in start, speed, max_jobs or "
            f"allowed jobs; {way_out}"
        )


def assignment_of(problem: Problem, schedule: Schedule) -> Assignment:
    fleet, ends = schedule.instance._workload.fleet, schedule._ends
    if fleet and problem.workload.fleet is None:  # it counts from the machines' common start
        ends = ends - fleet.starts[0]
    return problem.assignment_of(schedule.assignment, ends)


def schedule_of(instance: Instance, problem: Problem, assignment: Assignment) -> Schedule:
    sequence, offsets = group_by_machine(*problem.placement(assignment))
    partition = Partition(sequence, offsets, instance.machines)
    return Schedule._trusted(instance, partition, problem.name)


def measure(schedule: Schedule, objective: str) -> int:
    """Return the objective of any schedule, on the instance's integer columns."""
    return OBJECTIVES[objective].problem.measure(schedule.instance._workload, schedule._ends)
