"""Moves any schedule into the balance window."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lawlermoore._completion.problem import WeightedCompletion
from lawlermoore._instance import Instance
from lawlermoore._lmcore.control import Control
from lawlermoore._lmcore.swaps import Balancer
from lawlermoore._objectives import find_objective
from lawlermoore._problem import Problem, required_due_dates
from lawlermoore._schedule import Schedule
from lawlermoore._tardy.problem import TardyWork
from lawlermoore._types import TARDY


def rebalance(
    instance: Instance, partition: Schedule | Iterable[Iterable[int]], objective: str
) -> Schedule:
    """Exchange equally long blocks of jobs between machines until the loads keep pace.

    In the result each machine runs its jobs in the objective's priority order. With U the
    longest duration, any two loads differ by at most U * U after every prefix of that order,
    and by at most U at the end. For the tardy objectives, loads count on-time jobs only.

    Args:
        instance: The jobs and machines.
        partition: A Schedule, or for each machine the input positions of its jobs.
        objective: As for `solve`. The result is no worse than `partition` under it.
    """
    problem_type = find_objective(instance, objective)
    problem: Problem
    if problem_type is WeightedCompletion:
        problem = WeightedCompletion(instance, duality=False)
    elif problem_type.recurrence == "tardy":
        required_due_dates(instance, objective)
        problem = TardyWork(instance)  # no job on time becomes tardy, so weights do not matter
    else:
        problem = problem_type(instance)

    assignment = problem.assignment_of(Schedule(instance, partition))
    while True:
        on_time = assignment != TARDY
        machines = assignment[on_time]
        Balancer(Control(), problem.durations[on_time], machines, problem.machines).run()
        assignment[on_time] = machines
        schedule = problem.schedule_of(assignment)
        # Tardy jobs may now be on time, and then belong in the order.
        assignment = problem.assignment_of(schedule)
        if np.array_equal(assignment != TARDY, on_time):
            return Schedule._trusted(instance, schedule._partition, objective)
