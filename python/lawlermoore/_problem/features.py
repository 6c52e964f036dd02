"""What each feature means for picking jobs and for telling jobs or machines apart; and scopes.

A method, a reduction, a bound or a dominance rule declares a *scope*: the features that it covers.
It does not run on data with any other, so a new feature is correct at once, and only slow.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import extremes
from lawlermoore._problem.data import NONE, Lists, ProblemData

Scope: TypeAlias = frozenset[str]
Keys: TypeAlias = Sequence[np.ndarray]  # the last axis of each runs over the jobs or the machines

PLAIN: Scope = frozenset()
FLEET: Scope = frozenset({"starts", "paces", "caps", "allowed"})
# A job ends no later if its machine is free sooner, or if another job is left out.
MONOTONE: Scope = FLEET | {"release_dates", "times", "calendars", "unpausable"}
# All that later jobs see of a machine is when it is free, and its family.
MEMORYLESS: Scope = MONOTONE | {"setups", "deadlines", "apart", "together", "homes"}
MEMORYLESS |= {"predecessors", "floors", "budgets"}


def _no_keys(value: Any, data: ProblemData) -> Keys:
    return ()


def _own_key(value: np.ndarray, data: ProblemData) -> Keys:
    return (value,)


class Feature(NamedTuple):
    """Functions of a field's value. Jobs, or machines, can trade places if all their keys agree."""

    is_idle: Callable[[Any, ProblemData], object]
    take: Callable[[Any, Ints, ProblemData], Any] = lambda value, jobs, data: value
    job_keys: Callable[[Any, ProblemData], Keys] = _no_keys
    machine_keys: Callable[[Any, ProblemData], Keys] = _no_keys


def _column(is_idle: Callable[[Any, ProblemData], object]) -> Feature:
    return Feature(is_idle, lambda column, jobs, _: column[jobs], _own_key)


def _places(jobs: Ints, data: ProblemData) -> Ints:
    places = np.full(data.jobs, NONE, np.int64)
    places[jobs] = np.arange(len(jobs))
    return places


def _take_groups(groups: Lists, jobs: Ints, data: ProblemData) -> Lists:
    items = _places(jobs, data)[groups.items]
    return Lists.of(groups.owners()[items != NONE], items[items != NONE], len(groups.offsets) - 1)


def _take_links(links: Lists, jobs: Ints, data: ProblemData) -> Lists:
    ends = _places(jobs, data)[np.array([links.owners(), links.items])]
    later, earlier = ends[:, (ends != NONE).all(axis=0)]
    return Lists.of(later, earlier, len(jobs))


def _unique(involved: Ints, data: ProblemData) -> Keys:
    """These jobs are like no other."""
    ranks = np.arange(data.jobs) if data.name_order is None else _places(data.name_order, data)
    key = np.full(data.jobs, NONE, np.int64)
    key[involved] = ranks[involved]
    return (key,)


_GROUPS = Feature(
    lambda groups, _: extremes(np.diff(groups.offsets))[1] < 2,
    _take_groups,
    lambda groups, data: _unique(groups.items, data),
)
TRAITS = {
    "release_dates": _column(lambda times, _: extremes(times)[1] <= 0),
    "starts": Feature(lambda times, _: extremes(times)[1] == 0, machine_keys=_own_key),
    "paces": Feature(lambda paces, _: extremes(paces)[1] == 1, machine_keys=_own_key),
    "caps": Feature(
        lambda caps, data: extremes(caps)[0] >= data.jobs,
        lambda caps, jobs, _: np.minimum(caps, len(jobs)),
        machine_keys=_own_key,
    ),
    "allowed": Feature(
        lambda allowed, _: allowed.permits.all(axis=1)[allowed.groups].all(),
        lambda allowed, jobs, _: allowed._replace(groups=allowed.groups[jobs]),
        lambda allowed, _: (allowed.groups,),
        lambda allowed, _: (allowed.permits,),
    ),
    "times": Feature(
        lambda times, data: (times.table == data.durations).all(),
        lambda times, jobs, _: times._replace(table=times.table.take(jobs, axis=1)),
        lambda times, _: (times.table,),
        lambda times, _: (times.row_of,),
    ),
    "setups": Feature(
        lambda setups, _: (
            not any(t.times.any() or t.leaving.any() or t.entering.any() for t in setups.tables)
        ),
        lambda setups, jobs, _: setups._replace(families=setups.families[jobs]),
        lambda setups, _: (setups.families,),
        lambda setups, _: (setups.table_of, setups.mounted),
    ),
    "calendars": Feature(
        lambda calendars, _: not any(u.repeated or u.opens.any() for u in calendars.uptimes),
        machine_keys=lambda calendars, _: (calendars.uptime_of,),
    ),
    "unpausable": _column(lambda flags, data: data.calendars is None or not flags.any()),
    "deadlines": _column(lambda times, _: (times == NO_DUE_DATE).all()),
    "predecessors": Feature(
        lambda links, _: not len(links.items),
        _take_links,
        lambda links, data: _unique(np.append(links.items, links.owners()), data),
    ),
    "apart": _GROUPS,
    "together": _GROUPS,
    "homes": _column(lambda homes, _: (homes == NONE).all())._replace(
        machine_keys=lambda homes, data: (
            np.where(np.isin(machines := np.arange(data.machines), homes), machines, NONE),
        )
    ),
    "floors": Feature(lambda floors, _: False),
    "budgets": Feature(lambda budgets, _: not budgets),
    "rests": Feature(lambda rests, _: False),
}
# No machine differs from another.
ALIKE: Scope = frozenset(name for name, f in TRAITS.items() if f.machine_keys is _no_keys)


def _in_use(data: ProblemData) -> list[tuple[str, Any, Feature]]:
    return [(name, getattr(data, name), TRAITS[name]) for name in sorted(data.features)]


def simplified(data: ProblemData) -> ProblemData:
    """Return the data without the features that have no effect, so that fast paths see it."""
    for name, value, feature in _in_use(data):
        if feature.is_idle(value, data):
            dropped: dict[str, Any] = {name: None}
            data = data._replace(**dropped)
    return data


def picked(data: ProblemData, jobs: Ints) -> ProblemData:
    """Return the data of these jobs, in this order, which from then on breaks ties."""
    fields = {name: feature.take(value, jobs, data) for name, value, feature in _in_use(data)}
    return data._replace(
        durations=data.durations[jobs],
        weights=data.weights[jobs],
        due_dates=None if data.due_dates is None else data.due_dates[jobs],
        name_order=None,
        **fields,
    )


def job_keys(data: ProblemData) -> list[Ints]:
    """Return columns in all of which two jobs agree only if they are equal."""
    keys = [data.durations, data.weights] + ([] if data.due_dates is None else [data.due_dates])
    for _, value, feature in _in_use(data):
        for key in feature.job_keys(value, data):
            keys += list(key) if key.ndim > 1 else [key.astype(np.int64, copy=False)]
    return keys


def machine_keys(data: ProblemData) -> list[np.ndarray]:
    """Return arrays along whose last axis two machines agree only if they are equal."""
    return [key for _, value, feature in _in_use(data) for key in feature.machine_keys(value, data)]


def machines_differ(data: ProblemData) -> bool:
    return any((key != key[..., :1]).any() for key in machine_keys(data))
