"""Jobs that name other jobs: predecessors, and groups that stay apart or together."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.text import counted, shown
from lawlermoore._base.types import Ints
from lawlermoore._model.conditions import Labels, circle_in
from lawlermoore._problem.data import NONE, Lists, ProblemData
from lawlermoore._problem.seating import CrowdedError, seat
from lawlermoore._values.allowed import entries_of, is_name_or_position
from lawlermoore._values.columns import Column, cells_of, is_one_value


class JobFinder:
    """Text is a name and a number is a position, unless the names were `numbered` too."""

    def __init__(self, count: int, names: Sequence[str] | None, *, numbered: bool) -> None:
        self.count, self._names, self._numbered = count, names or (), numbered

    @cached_property
    def _by_name(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for job, name in enumerate(self._names):
            found[name] = NONE if name in found else job
        return found

    def find(self, lists: Sequence[Any], place: Callable[[int], str]) -> tuple[Ints, Ints]:
        """Return for each entry of some lists the number of its list, and its job."""
        lists = [cell if type(cell) is list else entries_of(cell) for cell in lists]
        owners = np.arange(len(lists)).repeat(np.fromiter(map(len, lists), np.int64, len(lists)))
        jobs = list(chain.from_iterable(lists))
        plain = not self._numbered and set(map(type, jobs)) == {int}
        if not (plain and min(jobs) >= 0 and max(jobs) < self.count):
            for k, entry in enumerate(jobs):
                try:
                    jobs[k] = self._job(entry)
                except InputError as error:
                    where = place(int(owners[k]))
                    raise type(error)(f"{where} has {shown(entry)}: {error}") from None
        return owners, np.array(jobs, np.int64)

    def _job(self, entry: Any) -> int:
        if isinstance(entry, str):
            named, position = self._by_name.get(entry), None
        elif is_name_or_position(type(entry)):
            whole = abs(entry) < 2**63 and entry == int(entry)
            named = self._by_name.get(str(int(entry))) if whole and self._numbered else None
            position = int(entry) if whole and 0 <= entry < self.count else None
        else:
            raise InputTypeError("the name or the position of a job is needed")
        if named == NONE:
            raise InputError("several jobs have that name; rename them, or give a position")
        if named is not None and position not in (None, named):
            raise InputError("that is one job's name and another's position; write names as text")
        if (job := position if named is None else named) is not None:
            return job
        known = f"positions count from 0 to {self.count - 1}"
        if isinstance(entry, str):
            known = "none has that name" if self._names else f"they have no names, and {known}"
        raise InputError(f"there is no such job; {known}")


def predecessors_in(given: Column | Mapping[Any, Any], finder: JobFinder, labels: Labels) -> Lists:
    if isinstance(given, Column):
        later, earlier = finder.find(list(given.cells), given.place)
    else:
        keys = list(given)
        _, jobs = finder.find([keys], lambda _: "predecessors")
        later, earlier = finder.find([*given.values()], lambda k: f"predecessors[{shown(keys[k])}]")
        later = jobs[later]
    later, earlier = np.divmod(np.unique(later * finder.count + earlier), max(finder.count, 1))
    if circle := circle_in(later, earlier, finder.count):
        raise InputError(f"the predecessors form a circle: {labels.circle(circle)}")
    return Lists.of(later, earlier, finder.count)


def groups_in(title: str, given: Any, finder: JobFinder, name_order: Ints | None) -> Lists:
    """Return the groups of two jobs or more, in an order that the input's does not change."""
    if not isinstance(given, (set, frozenset)):
        given = cells_of(title, given.tolist() if isinstance(given, np.ndarray) else given)
    for group in (cells := list(given)):
        if is_one_value(group):
            raise InputTypeError(
                f'{title} must be a list of groups, such as [["a", "b"]], but holds {shown(group)}'
            )
    owners, jobs = finder.find(cells, lambda k: f"{title}[{k}]")
    order = np.arange(finder.count) if name_order is None else name_order
    ranks = np.argsort(order)[jobs].tolist()
    bounds = np.searchsorted(owners, np.arange(len(cells) + 1)).tolist()
    groups = [ranks[first:last] for first, last in pairwise(bounds)]
    unique = {
        tuple(sorted(set(group))) for group in (_merged(groups) if title == "together" else groups)
    }
    kept = sorted(group for group in unique if len(group) > 1)
    owners = np.arange(len(kept)).repeat([len(group) for group in kept])
    return Lists.of(owners, order[list(chain.from_iterable(kept))], len(kept))


def _merged(groups: list[list[int]]) -> list[list[int]]:
    """Join the groups that share a job, always the smaller into the larger."""
    group_of: dict[int, list[int]] = {}
    for group in groups:
        for pair in pairwise(group):
            small, large = sorted((group_of.setdefault(job, [job]) for job in pair), key=len)
            if small is not large:
                large += small
                group_of.update(dict.fromkeys(small, large))
    return [group for job, group in group_of.items() if group[0] == job]


def check_groups(data: ProblemData, labels: Labels) -> None:
    """Refuse a group that cannot be placed even if it comes first."""
    if not (data.apart or data.together):
        return
    # Without lists or caps, one column stands for all machines.
    differ = data.allowed is not None or data.caps is not None
    caps = np.full(data.machines if differ else 1, data.jobs) if data.caps is None else data.caps
    rows, permits = data.allowed or (np.zeros(data.jobs, np.int64), np.ones((1, len(caps)), bool))
    permits, teams = permits & (caps > 0), np.arange(data.jobs)
    if data.together:
        offsets, items = data.together
        common = np.logical_and.reduceat(permits[rows[items]], offsets[:-1])
        roomy = common & (caps >= np.diff(offsets)[:, None])
        for k in np.flatnonzero(~roomy.any(axis=1))[:1]:
            why = "has the max_jobs for them" if common[k].any() else "can run them all"
            jobs = labels.jobs(items[offsets[k] : offsets[k + 1]])
            raise InputError(f"no schedule exists: {jobs} must be together, but no machine {why}")
        owners, rows = data.together.owners(), rows.copy()
        rows[items], teams[items] = len(permits) + owners, data.jobs + owners
        permits = np.vstack([permits, roomy])
    if not data.apart:
        return
    (offsets, items), owners = data.apart, data.apart.owners()
    order = np.lexsort((teams[items], owners))
    for k in np.flatnonzero((np.diff(teams[items[order]]) == 0) & (np.diff(owners) == 0))[:1]:
        pair = labels.jobs(items[order[k : k + 2]])
        raise InputError(f"no schedule exists: {pair} must be both apart and together")
    choices = permits.sum(axis=1) if differ else np.full(len(permits), data.machines)
    fewest = np.minimum.reduceat(choices[rows[items]], offsets[:-1])
    for k in np.flatnonzero(fewest < np.diff(offsets)):
        crowd = items[offsets[k] : offsets[k + 1]]
        where = f"have only {counted(data.machines, 'machine')}"
        if differ:
            kinds, counts = np.unique(rows[crowd], return_counts=True)
            try:
                seat(counts, permits[kinds], np.ones(data.machines, np.int64))
                continue
            except CrowdedError as error:
                crowd = crowd[np.isin(rows[crowd], kinds[error.groups])]
            machines = np.flatnonzero(permits[rows[crowd]].any(axis=0))
            where = f"can only use {labels.machines(machines)}"
        raise InputError(f"no schedule exists: {labels.jobs(crowd)} must be apart, but {where}")
