"""Whether the jobs fit on the machines that they may use, by their number alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._problem.data import ProblemData

_MOST_POURED = 4096  # groups; for more, a pass of NumPy for each costs more than the chains
_STEP_WORK = 1000


class CrowdedError(Exception):
    """The groups of jobs in `groups` have more jobs than all their machines have places."""

    def __init__(self, groups: Ints) -> None:
        super().__init__(groups)
        self.groups = groups


def seats(
    data: ProblemData, part: Assignment, poll: Callable[[int], None] = lambda work: None
) -> Assignment | None:
    """Return a machine for each job within the caps and allowed lists, or None if there is none.

    The jobs of the schedule `part` keep theirs.
    """
    assert data.caps is not None and data.allowed is not None
    (groups, permits), machines = data.allowed, np.full(data.jobs, -1, np.int32)
    machines[part[0]] = part[1]
    rest, places = np.flatnonzero(machines < 0), np.bincount(part[1], minlength=data.machines)
    try:
        held = seat(
            np.bincount(groups[rest], minlength=len(permits)), permits, data.caps - places, poll
        )
    except CrowdedError:
        return None
    quotas = sorted((g, machine, jobs) for machine, own in held.items() for g, jobs in own.items())
    _, chosen, counts = np.array(quotas, np.int64).reshape(-1, 3).T
    machines[rest[np.argsort(groups[rest], kind="stable")]] = chosen.repeat(counts)
    return machines


def seat(
    counts: Ints,
    permits: NDArray[np.bool_],
    caps: Ints,
    poll: Callable[[int], None] = lambda work: None,
) -> dict[int, dict[int, int]]:
    """Return how many jobs each machine takes, by machine and group, or raise CrowdedError.

    Group g has counts[g] jobs, which may use the machines of permits[g].
    """
    held: dict[int, dict[int, int]] = defaultdict(dict)
    left, free = counts.copy(), caps.copy()
    groups = np.argsort(permits.sum(axis=1, dtype=np.int32), kind="stable")
    groups = groups[counts[groups] > 0]
    for group in groups.tolist() if len(groups) <= _MOST_POURED else ():
        room = free * permits[group]
        taken = np.minimum(room, np.maximum(left[group] - (room.cumsum() - room), 0))
        machines = np.flatnonzero(taken)
        poll(20_000 + 10 * len(free) + 300 * len(machines))
        for machine, jobs in zip(machines.tolist(), taken[machines].tolist(), strict=True):
            held[machine][group] = jobs
        free -= taken
        left[group] -= taken.sum()
    if left.any():
        _Chains(permits, held, free, poll).seat(groups[left[groups] > 0].tolist(), left.tolist())
    return held


class _Chains:
    """Makes room by passing jobs from machine to machine, in the phases of Dinic's maximum flow.

    A set of machines is an integer with a bit for each.
    """

    def __init__(
        self,
        permits: NDArray[np.bool_],
        held: dict[int, dict[int, int]],
        free: Ints,
        poll: Callable[[int], None],
    ) -> None:
        poll(permits.size // 4 + _STEP_WORK * len(permits))
        self._permits = _as_sets(permits)
        self._held = held
        self._free: list[int] = free.tolist()
        [self._spare] = _as_sets(free[None, :] > 0)
        self._poll = poll
        self._step = _STEP_WORK + len(free) // 4
        # Of one phase: the machines that may still lead to a free place, by their distance from
        # the waiting groups, and the groups on each that may still move on.
        self._levels: list[int] = []
        self._untried: dict[int, list[int]] = {}

    def seat(self, waiting: list[int], left: list[int]) -> None:
        while waiting:
            self._levels, self._untried = self._levels_from(waiting), {}
            if not any(level & self._spare for level in self._levels):
                reached = _members(sum(self._levels_from(waiting[:1])))
                crowd = {waiting[0]}.union(*(self._held[machine] for machine in reached))
                raise CrowdedError(np.array(sorted(crowd), np.int64))
            for group in waiting:
                while left[group] and (chain := self._chain(group)):
                    left[group] -= self._move(chain, left[group])
            waiting = [group for group in waiting if left[group]]

    def _levels_from(self, groups: list[int]) -> list[int]:
        levels: list[int] = []
        seen = 0
        while True:
            self._poll(self._step * (1 + len(groups) // 8))
            reach = 0
            for group in groups:
                reach |= self._permits[group]
            if not (level := reach & ~seen):
                return levels
            levels.append(level)
            seen |= level
            groups = [group for machine in _members(level) for group in self._held[machine]]

    def _chain(self, group: int) -> list[tuple[int, int]]:
        """Return moves of a group to a machine. Each mover but the first leaves the one before."""
        chain: list[tuple[int, int]] = []
        levels = self._levels
        while True:
            self._poll(self._step)
            if spare := self._permits[group] & self._spare:
                return [*chain, (group, spare.bit_length() - 1)]
            depth = len(chain)
            if depth < len(levels) and (options := self._permits[group] & levels[depth]):
                machine = options.bit_length() - 1
                if (untried := self._untried.get(machine)) is None:
                    untried = self._untried[machine] = list(self._held[machine])
                onward = self._spare | (levels[depth + 1] if depth + 1 < len(levels) else 0)
                while untried and not (
                    self._permits[untried[-1]] & onward and untried[-1] in self._held[machine]
                ):
                    untried.pop()
                if untried:
                    chain.append((group, machine))
                    group = untried[-1]
                else:
                    levels[depth] ^= 1 << machine
            elif chain:
                group, machine = chain.pop()
                self._untried[machine].pop()
            else:
                return []

    def _move(self, chain: list[tuple[int, int]], wanted: int) -> int:
        """Move as many jobs along the chain as it carries, and return how many."""
        held, end = self._held, chain[-1][1]
        moved = min(wanted, self._free[end])
        for k in range(1, len(chain)):
            moved = min(moved, held[chain[k - 1][1]][chain[k][0]])
        source = None
        for group, machine in chain:
            if source is not None:
                source[group] -= moved
                if not source[group]:
                    del source[group]
            source = held[machine]
            source[group] = source.get(group, 0) + moved
        self._free[end] -= moved
        if not self._free[end]:
            self._spare ^= 1 << end
        return moved


def _as_sets(rows: NDArray[np.bool_]) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[k : k + width], "little") for k in range(0, len(data), width)]


def _members(machines: int) -> Iterator[int]:
    bits, machine = f"{machines:b}"[::-1], -1
    while (machine := bits.find("1", machine + 1)) >= 0:
        yield machine
