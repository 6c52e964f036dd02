"""`evaluate`: the value of any schedule."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, overload

from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule
from lawlermoore._problem.objectives import value_of
from lawlermoore._solving.options import Objectives
from lawlermoore._solving.translation import check_instance

_Plan: TypeAlias = Schedule | Iterable[Iterable[int]]
_Rank: TypeAlias = str | Mapping[str, Any]


@overload
def evaluate(  # type: ignore[overload-overlap]
    instance: Instance, partition: _Plan, objective: _Rank, *, previous: Schedule | None = None
) -> int | float: ...
@overload
def evaluate(
    instance: Instance,
    partition: _Plan,
    objective: Sequence[_Rank],
    *,
    previous: Schedule | None = None,
) -> tuple[int | float, ...]: ...
def evaluate(
    instance: Instance, partition: _Plan, objective: Objectives, *, previous: Schedule | None = None
) -> int | float | tuple[int | float, ...]:
    """Return the objective of running each machine's jobs in the order given.

    Args:
        instance: The jobs and machines.
        partition: A Schedule, or for each machine the input positions of its jobs.
        objective: As for `solve`. A list gives a tuple.
        previous: The schedule with which "moved_jobs" compares.

    Raises:
        InputError: If a job is missing or repeated, or there are too many machines.
    """
    from lawlermoore._solving.ranks.objectives import ranks_of
    from lawlermoore._solving.ranks.previous import Previous

    check_instance(instance)
    ranks = ranks_of(instance, objective, has_previous=previous is not None)
    schedule = Schedule(instance, partition)
    timeline = schedule._timeline
    if previous is not None:
        data = instance._data._replace(homes=Previous(instance, previous).homes)
        timeline = schedule._partition._timeline(data)
    values = tuple(rank.in_user_units(value_of(timeline, rank.objective)) for rank in ranks)
    return values if isinstance(objective, (list, tuple)) else values[0]
