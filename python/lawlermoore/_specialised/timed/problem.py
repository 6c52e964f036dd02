"""Cost and first schedule where the order on each machine has to be found too.

An assignment here has two rows: the jobs in running order, and the machine of each.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import TARDY, Assignment, Floats, Ints
from lawlermoore._lmcore.base import dot, employ_idle_machines, extremes, total
from lawlermoore._lmcore.timed import Late, dispatch, ends_in_order, order_from_end
from lawlermoore._problem.data import Fleet, ProblemData
from lawlermoore._problem.seating import CrowdedError
from lawlermoore._search.annealing import MOST_JOBS
from lawlermoore._search.ordering import sorted_jobs, stable_order
from lawlermoore._search.problem import (
    Placement,
    other_columns,
    required_due_dates,
)
from lawlermoore._specialised.fleets.dealer import Dealer
from lawlermoore._specialised.fleets.shop import ShopProblem
from lawlermoore._specialised.lateness.problem import some_due_dates
from lawlermoore._specialised.timed import TARDINESS

_SHORT = 50  # jobs


class Jobs:
    """A data's times, counted from the first moment at which any job can start."""

    def __init__(self, data: ProblemData) -> None:
        self.durations, count = data.durations, data.jobs
        fleet = data.fleet or _plain_fleet(count, max(min(data.machines, count), 1))
        releases = np.zeros(count, np.int64)
        if data.release_dates is not None:
            releases = data.release_dates
        self.origin = max(extremes(fleet.starts)[0], extremes(releases)[0])
        self.releases: Ints = np.maximum(releases - self.origin, 0)
        self.fleet = fleet = fleet._replace(starts=np.maximum(fleet.starts - self.origin, 0))
        self.dealer = Dealer(fleet, self.durations, self.releases)
        # No job ends sooner, and in a schedule that never waits in vain, none after the horizon.
        self.soonest: Ints = self.releases + extremes(fleet.paces)[0] * self.durations
        if self.dealer.restricted:
            starts, paces = (_least_permitted(fleet, row) for row in (fleet.starts, fleet.paces))
            self.soonest = np.maximum(self.releases, starts) + paces * self.durations
        ready = np.maximum(fleet.starts, extremes(self.releases)[1])
        self.horizon = extremes(ready + fleet.paces * total(self.durations))[1]

    def ends(self, schedule: Assignment) -> Ints:
        return ends_in_order(schedule, self.durations, self.releases, *self.fleet[:2])

    def shifted(self, due_dates: Ints) -> Ints:
        if not self.origin:
            return due_dates
        return np.where(due_dates == NO_DUE_DATE, due_dates, due_dates - self.origin)


def _least_permitted(fleet: Fleet, values: Ints) -> Ints:
    """Return for each job the least value of any machine that it may use."""
    table = np.broadcast_to(values, fleet.permits.shape)
    return np.asarray(table.min(1, where=fleet.permits, initial=2**62)[fleet.groups])


def _ratio_key(durations: Ints, weights: Ints) -> Ints:
    """Sorts by about duration / weight: doubles that are not negative compare as their bits do."""
    return (durations / np.maximum(weights, 0.5)).view(np.int64)


def _free_times(fleet: Fleet, schedule: Assignment, ends: Ints) -> Ints:
    times = fleet.starts.copy()
    np.maximum.at(times, schedule[1], ends[schedule[0]])
    return times


def _plain_fleet(jobs: int, machines: int) -> Fleet:
    starts, groups = np.zeros(machines, np.int64), np.zeros(jobs, np.int64)
    return Fleet(starts, starts + 1, starts + jobs, groups, np.ones((1, machines), bool))


class TimedProblem(ShopProblem):
    """Jobs by rising due date, and then by falling weight / duration."""

    search_folder = "timed"
    ordered = False

    def __init__(
        self, data: ProblemData, name: str, jobs: Jobs, due_dates: Ints, weights: Ints
    ) -> None:
        """Unless places are scarce, the jobs that cost the same anywhere go first or last."""
        p, r, groups = jobs.durations, jobs.releases, jobs.fleet.groups
        ties = r, p, groups, *other_columns(data)
        if jobs.origin and data.release_dates is not None:
            ties = *ties, data.release_dates
        order = sorted_jobs(data, due_dates, _ratio_key(p, weights), *ties)
        first, last = (p == 0) & (r == 0), (weights == 0) | (due_dates >= jobs.horizon)
        if self.late == Late.FAILS:
            first, last = first & False, last & (due_dates > 0)
        free = not jobs.dealer.capped
        super().__init__(data, order, first[order] & free, last[order] & free)
        self.name, self._all, self.origin, self.horizon = name, jobs, jobs.origin, jobs.horizon
        self.durations, self.releases = p[self.jobs], r[self.jobs]
        self.weights, self.due_dates = weights[self.jobs], due_dates[self.jobs]
        self.fleet = jobs.fleet._replace(groups=groups[self.jobs])
        self.machines, self.released = len(self.fleet.starts), extremes(self.releases)[1] > 0
        self.dealer = Dealer(self.fleet, self.durations, self.releases)

    @property
    def is_short(self) -> bool:
        """Whether prices on the jobs are likely to lead to a proof within a few milliseconds."""
        return len(self) <= _SHORT

    def first_bound(self) -> int:
        return 0

    def ends(self, assignment: Assignment) -> Ints:
        deadlines = self.due_dates if self.late == Late.DROPS else None
        return ends_in_order(assignment, self.durations, self.releases, *self.fleet[:2], deadlines)

    def _keeps(self, assignment: Assignment) -> bool:
        jobs, machines = assignment
        each_once = len(jobs) == len(self) == np.count_nonzero(np.bincount(jobs))
        return each_once and self.dealer.admits(jobs, machines)

    def first_assignment(self) -> Assignment:
        orders = [self._dispatched(np.arange(len(self)))]
        if len(self) > MOST_JOBS:
            return self.dealt(orders[0])
        orders += self.orders_like(self._by_urgency())
        return min(map(self.dealt, orders), key=self.cost)

    def any_assignment(self) -> Assignment:
        return self.dealt(np.arange(len(self))[::-1])

    def orders_like(self, order: Ints) -> list[Ints]:
        """Return orders to deal the jobs in, if they should start in about this one."""
        return [self._dispatched(order)]

    def _by_urgency(self) -> Ints:
        return stable_order(_ratio_key(self.durations, self.weights))

    @lazy
    def _speed(self) -> float:
        return float((1 / self.fleet.paces).cumsum()[-1])

    @lazy
    def _shared_times(self) -> Floats:
        return self.durations / self._speed

    def _dispatched(self, priorities: Ints) -> Ints:
        if not self.released:
            return priorities
        times, releases = self._shared_times[priorities], self.releases[priorities]
        return priorities[dispatch(times, releases, stable_order(releases))]

    def dealt(self, order: Ints) -> Assignment:
        """Give the jobs in turn to the machine that ends them first. Those left out go last."""
        fleet, dealer = self.fleet, self.dealer
        due_dates = self.due_dates[order] if self.late == Late.DROPS else None
        machines = dealer.deal(order, fleet.starts.copy(), fleet.caps.copy(), due_dates)
        if len(order) == len(self) and dealer.uniform and due_dates is None:
            return np.array([order, machines], np.int32)
        with suppress(CrowdedError):
            return self.completed(np.array([order, machines], np.int32)[:, machines != TARDY])
        shares = dealer.quotas(np.arange(len(self)), fleet.caps)
        machines = dealer.deal(order, fleet.starts.copy(), fleet.caps.copy(), due_dates, shares)
        return self.completed(np.array([order, machines], np.int32)[:, machines != TARDY])

    def completed(self, part: Assignment) -> Assignment:
        """Append the jobs that are missing, or raise CrowdedError."""
        part = np.ascontiguousarray(part)
        (missing,) = (np.bincount(part[0], minlength=len(self)) == 0).nonzero()
        if not len(missing):
            return part
        ends = ends_in_order(part, self.durations, self.releases, *self.fleet[:2])
        times, places = _free_times(self.fleet, part, ends), self.dealer.places_left(part[1])
        rest = np.array([missing, self.dealer.deal_all(missing, times, places)], np.int32)
        return np.concatenate([part, rest], axis=1)

    def assignment_of(self, machines: Ints, ends: Ints) -> Assignment:
        machines = machines[self.jobs]
        if self.data.fleet is None:
            machines = np.unique(machines, return_inverse=True)[1]
        order = stable_order(ends[self.jobs], -self.durations)
        return np.array([order, machines[order]], np.int32)

    def _placed(self, assignment: Assignment) -> Placement:
        every, fleet = self._all, self._all.fleet
        jobs, machines = assignment
        if self.late == Late.DROPS:
            dropped = self.ends(assignment)[jobs] == NO_DUE_DATE
            jobs, machines = assignment[:, np.argsort(dropped, kind="stable")]
        placed = np.array([self.jobs[jobs], machines], np.int32)
        if len(self._first_jobs):
            first = every.dealer.deal_all(self._first_jobs, fleet.starts, fleet.caps)
            placed = np.hstack([np.array([self._first_jobs, first], np.int32), placed])
        if len(self._last_jobs):
            times = _free_times(fleet, placed, every.ends(placed))
            last = self._last_jobs[stable_order(every.releases[self._last_jobs])]
            machines = every.dealer.deal_all(last, times, fleet.caps)
            placed = np.hstack([placed, np.array([last, machines], np.int32)])
        if self.data.fleet is None:
            employ_idle_machines(placed[1], self.machines)
        return Placement(placed[0].astype(np.int64), placed[1], self.machines)


class Tardiness(TimedProblem):
    """Weighted completion is the case where all jobs are due at 0.

    No job is due before it can end: what it must be late by is part of the offset.
    """

    late = Late.PAYS

    def __init__(self, data: ProblemData, name: str, jobs: Jobs) -> None:
        w = data.weights
        d = required_due_dates(data, name) if name == TARDINESS else np.zeros_like(w)
        due_dates = np.minimum(np.maximum(jobs.shifted(d), jobs.soonest), jobs.horizon)
        super().__init__(data, name, jobs, due_dates, w)
        self._offset = dot(w, np.maximum(jobs.soonest + jobs.origin, d) - d)

    def cost_of_ends(self, ends: Ints) -> int:
        return dot(self.weights, np.maximum(ends - self.due_dates, 0))

    def orders_like(self, order: Ints) -> list[Ints]:
        """Jobs also go as late as they can be on time, and those late in `order` fill the gaps."""
        orders = super().orders_like(order)
        if len(self) and not self.released:
            orders.append(
                order_from_end(self._shared_times, *self._latest_ends, order[::-1].copy())
            )
        return orders

    @lazy
    def _latest_ends(self) -> tuple[Floats, Ints]:
        """On one machine that does all the work, and the jobs by falling such ends."""
        paces = self.fleet.paces
        pace, wait = self.machines / self._speed, (self.fleet.starts / paces).cumsum()[-1]
        latest = self.due_dates - wait / self._speed - pace * self.durations + self._shared_times
        # The machine that is free first lies about half a job behind the others.
        latest += self._shared_times.cumsum()[-1] / len(self) * (self.machines - 1) / 2
        return latest, stable_order(-latest.astype(np.int64))


class TimedTardy(TimedProblem):
    """A job that would be late is dropped. Hopeless ones weigh nothing, and are in the offset."""

    late = Late.DROPS

    def __init__(self, data: ProblemData, name: str, jobs: Jobs) -> None:
        w = data.durations if name == "tardy_work" else data.weights
        due_dates = jobs.shifted(required_due_dates(data, name)).clip(-1, jobs.horizon)
        hopeless = jobs.soonest > due_dates
        due_dates[hopeless] = -1
        super().__init__(data, name, jobs, due_dates, np.where(hopeless, 0, w))
        self._offset, self._all_due_dates = total(w[hopeless]), due_dates

    def cost_of_ends(self, ends: Ints) -> int:
        return total(self.weights[ends > self.due_dates])

    def _placed(self, assignment: Assignment) -> Placement:
        """Whatever is on time goes first, so that the tardy jobs come last."""
        placed = np.array(super()._placed(assignment)[:2], np.int32)
        late = None
        while True:
            before, late = late, self._all.ends(placed) > self._all_due_dates
            if before is not None and np.array_equal(before, late):
                return Placement(placed[0].astype(np.int64), placed[1], self.machines)
            placed = placed.take(np.argsort(late[placed[0]], kind="stable"), axis=1)


class TimedLateness(TimedProblem):
    """Makespan is the case where all jobs are due at 0. Due dates are counted from the earliest."""

    late = Late.FAILS

    def __init__(self, data: ProblemData, name: str, jobs: Jobs) -> None:
        p = data.durations
        d = np.zeros_like(p) if name == "makespan" else some_due_dates(data)
        earliest = extremes(d)[0]
        # A job due a whole horizon after the earliest is never later than that one.
        due_dates = np.minimum(d, min(jobs.horizon + earliest, NO_DUE_DATE)) - earliest
        super().__init__(data, name, jobs, due_dates, np.maximum(p, 1))
        self._offset = jobs.origin - earliest

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(ends - self.due_dates)[1]

    def first_bound(self) -> int:
        return self.cost_of_ends(self._all.soonest[self.jobs])

    def _by_urgency(self) -> Ints:
        return stable_order(self.due_dates - self.durations)
