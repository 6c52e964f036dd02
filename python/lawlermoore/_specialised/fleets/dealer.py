"""Hands out jobs to machines that differ, within their caps and allowed lists."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import TARDY, Assignment, Ints
from lawlermoore._lmcore.base import extremes, list_schedule
from lawlermoore._lmcore.local import deal_by_end
from lawlermoore._problem.data import Fleet
from lawlermoore._problem.seating import quotas


class Dealer:
    """Jobs are positions in `durations`, `releases` and the fleet's groups."""

    def __init__(self, fleet: Fleet, durations: Ints, releases: Ints | None = None) -> None:
        self._fleet, self._durations, self._releases = fleet, durations, releases
        self.capped = extremes(fleet.caps)[0] < len(durations)
        self.restricted = int(np.count_nonzero(fleet.permits)) < fleet.permits.size
        fastest, self._slowest = extremes(fleet.paces)
        # Whether the machines differ in nothing but their start.
        self.uniform = fastest == self._slowest and not self.capped and not self.restricted

    def admits(self, jobs: Ints | Assignment, machines: Assignment) -> bool:
        """Whether these jobs may have these machines, by the allowed lists and the caps."""
        fleet = self._fleet
        if self.restricted and not fleet.permits[fleet.groups[jobs], machines].all():
            return False
        return not self.capped or extremes(self.places_left(machines))[0] >= 0

    def places_left(self, machines: Assignment) -> Ints:
        caps = self._fleet.caps
        return caps - np.bincount(machines + 1, minlength=len(caps) + 1)[1:]

    def quotas(self, jobs: Ints, places: Ints) -> np.ndarray:
        fleet = self._fleet
        counts = np.bincount(fleet.groups[jobs], minlength=len(fleet.permits))
        return quotas(counts, fleet.permits, places)

    def seat(self, jobs: Ints, places: Ints) -> Assignment:
        """Return any machines that may take these jobs within their caps, or raise CrowdedError."""
        if not self.capped:
            firsts: Assignment = self._fleet.permits.argmax(axis=1).astype(np.int32)
            return firsts[self._fleet.groups[jobs]]
        shares, seats = self.quotas(jobs, places), np.empty(len(jobs), np.int32)
        groups, machines = np.nonzero(shares)
        by_group = np.argsort(self._fleet.groups[jobs], kind="stable")
        seats[by_group] = machines.repeat(shares[groups, machines])
        return seats

    def deal(
        self,
        jobs: Ints,
        times: Ints,
        places: Ints,
        due_dates: Ints | None = None,
        shares: np.ndarray | None = None,
    ) -> Assignment:
        """Give each job to the machine that ends it first. `times` and `places` are updated."""
        fleet, durations = self._fleet, self._durations[jobs]
        releases = None if self._releases is None else self._releases[jobs]
        if self.uniform and self._slowest == 1:
            return list_schedule(durations, times, due_dates, releases)
        if shares is None:
            shares = fleet.permits.astype(np.int32) * np.int32(len(self._durations))
        groups = fleet.groups[jobs]
        return deal_by_end(
            durations, groups, due_dates, fleet.paces, times, places, shares, releases
        )

    def deal_all(self, jobs: Ints, times: Ints, places: Ints) -> Assignment:
        """Like `deal`, but no job is left without a place, or else it raises CrowdedError."""
        machines = self.deal(jobs, times.copy(), places.copy())
        if (machines == TARDY).any():
            shares = self.quotas(jobs, places)
            return self.deal(jobs, times.copy(), places.copy(), shares=shares)
        return machines
