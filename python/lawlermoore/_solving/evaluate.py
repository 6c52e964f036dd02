"""`evaluate`: the value of any schedule."""

from __future__ import annotations

from collections.abc import Iterable

from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule
from lawlermoore._solving.translation import check_request, measure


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
    check_request(instance, objective)
    value = measure(Schedule(instance, partition), objective)
    return instance._objective_in_user_units(objective, value)
