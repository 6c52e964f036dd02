"""Finds the jobs and the machines of one instance in another, by their names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import counted, shown
from lawlermoore._base.types import Ints
from lawlermoore._problem.data import NONE

Names = Sequence[str | None] | None


def matched(old: Names, new: Names, noun: str, argument: str) -> Ints | None:
    """Return the new position of each old one, or NONE; or None unless both have names.

    Those that share a name are matched in their order, if they are as many as before.
    """
    if not old or not new:
        return None
    if old == new:
        return np.arange(len(old))
    positions: dict[str | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, names in enumerate((old, new)):
        for position, name in enumerate(names):
            positions[name][side].append(position)
    places = [NONE] * len(old)
    for name, (before, now) in positions.items():
        if before and now and len(before) != len(now):
            called = "without a name" if name is None else f"called {shown(name)}"
            raise InputError(
                f"{argument} has {counted(len(before), noun)} {called}, and the instance has "
                f"{len(now):,}; give each a name of its own, so that they can be matched"
            )
        for position, place in zip(before, now, strict=False):
            places[position] = place
    return np.array(places, np.int64)
