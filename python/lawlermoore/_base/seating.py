"""Whether the jobs fit on the machines that they may use, by their number alone."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints


class CrowdedError(Exception):
    """The groups of jobs in `groups` have more jobs than all their machines have places."""

    def __init__(self, groups: Ints) -> None:
        super().__init__(groups)
        self.groups = groups


def quotas(
    counts: Ints,
    permits: NDArray[np.bool_],
    caps: Ints,
    poll: Callable[[int], None] = lambda work: None,
) -> NDArray[np.int32]:
    """Return how many jobs of each group each machine takes, or raise CrowdedError.

    Group g has counts[g] jobs, which may use the machines of permits[g].
    """
    shares, free = np.zeros(permits.shape, np.int32), caps.copy()
    for group in np.argsort(permits.sum(axis=1), kind="stable").tolist():
        poll(20_000 + 10 * len(free))
        room = free * permits[group]
        taken = np.minimum(room, np.maximum(counts[group] - (room.cumsum() - room), 0))
        shares[group] = taken
        free -= taken
        left = int(counts[group] - taken.sum())
        while left:
            left -= _make_room(group, left, shares, permits, free, poll)
    return shares


def _make_room(
    group: int,
    wanted: int,
    shares: NDArray[np.int32],
    permits: NDArray[np.bool_],
    free: Ints,
    poll: Callable[[int], None],
) -> int:
    """Pass jobs along a shortest chain of machines that ends at a free place; return how many."""
    mover = np.full(permits.shape[1], -1)  # the group that would move to each machine
    origin = np.full(len(permits), -2)  # the machine that each group would leave
    origin[group], groups = -1, np.array([group])
    while len(groups):
        poll(30_000 + 2 * len(groups) * len(free))
        reach = permits[groups] & (mover < 0)
        machines = np.flatnonzero(reach.any(axis=0))
        mover[machines] = groups[reach[:, machines].argmax(axis=0)]
        if not len(machines):
            break
        if free[machines].any():
            end = machine = int(machines[free[machines].argmax()])
            chain = []
            while machine >= 0:
                chain.append((mover[machine], origin[mover[machine]], machine))
                machine = chain[-1][1]
            moved = int(min(wanted, free[end], *(shares[g, source] for g, source, _ in chain[:-1])))
            for g, source, target in chain:
                shares[g, target] += moved
                shares[g, source] -= moved * (source >= 0)
            free[end] -= moved
            return moved
        poll(5 * len(machines) * len(origin))
        held = (shares[:, machines] > 0) & (origin == -2)[:, None]
        groups = np.flatnonzero(held.any(axis=1))
        origin[groups] = machines[held[groups].argmax(axis=1)]
    raise CrowdedError(np.flatnonzero(origin > -2))
