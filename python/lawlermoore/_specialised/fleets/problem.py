"""Order, cost and first schedule on machines that differ.

On each machine the priority order is still optimal, so a schedule is still a choice of machine for
each job. No job is set aside, since each needs a place and waits for its machine.
"""

from __future__ import annotations

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.types import TARDY, Assignment, Ints
from lawlermoore._lmcore.base import dot, end_times, extremes, total
from lawlermoore._lmcore.timed import Late
from lawlermoore._problem.data import ProblemData
from lawlermoore._problem.seating import CrowdedError
from lawlermoore._search.ordering import jobs_by_ratio, sorted_jobs
from lawlermoore._search.problem import (
    Placement,
    other_columns,
    required_due_dates,
)
from lawlermoore._specialised.fleets.dealer import Dealer
from lawlermoore._specialised.fleets.fluid import Fluid
from lawlermoore._specialised.fleets.shop import ShopProblem
from lawlermoore._specialised.lateness.problem import some_due_dates


class FleetProblem(ShopProblem):
    """The columns and the fleet's groups are in priority order, and in the data's units.

    There is at least one job.
    """

    search_folder = "fleets"
    ordered = True

    def __init__(self, data: ProblemData, name: str, order: Ints) -> None:
        assert data.fleet is not None
        nobody = np.zeros(len(order), bool)
        super().__init__(data, order, nobody, nobody)
        self.name, self.machines = name, data.machines
        self.fleet = fleet = data.fleet._replace(groups=data.fleet.groups[order])
        self.durations, self.weights = data.durations[order], data.weights[order]
        self.releases, self.dealer = np.zeros(len(order), np.int64), Dealer(fleet, self.durations)
        self.horizon = extremes(fleet.starts + fleet.paces * total(self.durations))[1]

    @lazy
    def fluid(self) -> Fluid:
        return Fluid(self.fleet, self.durations)

    def ends(self, assignment: Assignment) -> Ints:
        ends = end_times(self.durations, assignment, np.zeros(self.machines, np.int64))
        times = self.fleet.starts[assignment] + self.fleet.paces[assignment] * ends
        return np.where(assignment == TARDY, ends, times)

    def completed(self, part: Assignment) -> Assignment:
        assignment = np.full(len(self), TARDY, np.int32)
        assignment[part[0]] = part[1]
        return assignment

    def assignment_of(self, machines: Ints, ends: Ints) -> Assignment:
        return machines[self.jobs].astype(np.int32)

    def _placed(self, assignment: Assignment) -> Placement:
        return Placement(self.jobs, assignment, self.machines)

    def first_assignment(self) -> Assignment:
        return self.dealer.deal_all(np.arange(len(self)), self.fleet.starts, self.fleet.caps)

    def any_assignment(self) -> Assignment:
        return self.dealer.seat(np.arange(len(self)), self.fleet.caps)

    def seats(self, assignment: Assignment) -> Assignment:
        """Return a copy in which the TARDY jobs have machines too, or raise CrowdedError."""
        seats, tardy = assignment.copy(), np.flatnonzero(assignment == TARDY)
        seats[tardy] = self.dealer.seat(tardy, self.dealer.places_left(assignment))
        return seats

    def _keeps(self, assignment: Assignment) -> bool:
        (placed,) = (assignment != TARDY).nonzero()
        drops = len(placed) < len(self)
        if drops and self.recurrence != "tardy":
            return False
        if not self.dealer.admits(placed, assignment[placed]):
            return False
        if drops and self.dealer.capped and self.dealer.restricted:
            try:
                self.seats(assignment)
            except CrowdedError:
                return False
        return True


def _ties(data: ProblemData) -> tuple[Ints, ...]:
    assert data.fleet is not None
    return *other_columns(data), data.fleet.groups


class FleetCompletion(FleetProblem):
    recurrence, late = "completion", Late.PAYS

    def __init__(self, data: ProblemData, name: str) -> None:
        p, w = data.durations, data.weights
        order = jobs_by_ratio(data, w, p, -p, *_ties(data))
        super().__init__(data, name, order[np.argsort(p[order] > 0, kind="stable")])
        self.due_dates = np.zeros(len(p), np.int64)

    def cost_of_ends(self, ends: Ints) -> int:
        return dot(self.weights, ends)

    def first_bound(self) -> int:
        return self.fluid.weighted_completion(self.weights)


class FleetLateness(FleetProblem):
    """Makespan is the case where all jobs are due at 0. Due dates are counted from the earliest."""

    recurrence, late = "lateness", Late.FAILS

    def __init__(self, data: ProblemData, name: str) -> None:
        p = data.durations
        d = np.zeros_like(p) if name == "makespan" else some_due_dates(data)
        order = sorted_jobs(data, np.minimum(p, 1), d, -p, *_ties(data))
        super().__init__(data, name, order)
        self._offset = -extremes(d)[0]
        # A job due a whole horizon after the earliest is never later than that one.
        self.due_dates = np.minimum(d[order], min(self.horizon - self._offset, NO_DUE_DATE))
        self.due_dates += self._offset

    def cost_of_ends(self, ends: Ints) -> int:
        return extremes(ends - self.due_dates)[1]

    def first_bound(self) -> int:
        return self.fluid.lateness(self.due_dates)


class FleetTardy(FleetProblem):
    """A TARDY job still needs a place, on a machine that it may use."""

    recurrence, late = "tardy", Late.DROPS

    def __init__(self, data: ProblemData, name: str) -> None:
        p, d = data.durations, required_due_dates(data, name)
        order = sorted_jobs(data, np.minimum(p, 1), d, p, *_ties(data))
        super().__init__(data, name, order)
        self.due_dates = d[order].clip(-1, self.horizon)
        if name == "tardy_work":
            self.weights = self.durations

    def cost_of_ends(self, ends: Ints) -> int:
        return total(self.weights[ends > self.due_dates])

    def first_bound(self) -> int:
        return self._fractions[0]

    @lazy
    def _fractions(self) -> tuple[int, Ints]:
        return self.fluid.tardy(self.weights, self.due_dates)

    def first_assignment(self) -> Assignment:
        assignment = self._dealt_on_time(None)
        if self._keeps(assignment):
            return assignment
        # They took the places that the others need.
        return self._dealt_on_time(self.dealer.quotas(np.arange(len(self)), self.fleet.caps))

    def _dealt_on_time(self, shares: np.ndarray | None) -> Assignment:
        assignment, kept = np.full(len(self), TARDY, np.int32), self._fractions[1]
        times, places = self.fleet.starts.copy(), self.fleet.caps.copy()
        assignment[kept] = self.dealer.deal(kept, times, places, self.due_dates[kept], shares)
        return assignment

    def assignment_of(self, machines: Ints, ends: Ints) -> Assignment:
        late = ends[self.jobs] > self.due_dates
        return np.where(late, np.int32(TARDY), super().assignment_of(machines, ends))

    def without_late(self, assignment: Assignment) -> Assignment:
        return np.where(self.ends(assignment) > self.due_dates, np.int32(TARDY), assignment)

    def _placed(self, assignment: Assignment) -> Placement:
        """Whatever is still on time goes first, so that the tardy jobs come last."""
        assignment = self.without_late(assignment)
        kept, tardy = np.flatnonzero(assignment != TARDY), np.flatnonzero(assignment == TARDY)
        times, places = self.fleet.starts.copy(), self.dealer.places_left(assignment)
        np.maximum.at(times, assignment[kept], self.ends(assignment)[kept])
        shares = (
            self.dealer.quotas(tardy, places)
            if self.dealer.capped and self.dealer.restricted
            else None
        )
        rescued = self.dealer.deal(tardy, times, places, self.due_dates[tardy], shares)
        fits = rescued != TARDY
        rest = self.dealer.deal(tardy[~fits], times, places, shares=shares)
        machines = np.concatenate([rescued[fits], rest])
        tardy = np.concatenate([tardy[fits], tardy[~fits]])
        jobs = self.jobs[np.concatenate([kept, tardy])]
        return Placement(jobs, np.concatenate([assignment[kept], machines]), self.machines)
