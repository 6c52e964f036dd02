"""What problems with a fleet share, whether or not their jobs have a priority order."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.timed import Late, Shop
from lawlermoore._problem.data import Fleet
from lawlermoore._search.problem import BROKEN, Problem
from lawlermoore._specialised.fleets.dealer import Dealer


class ShopProblem(Problem):
    """Durations may be 0, and machines may outnumber the jobs. Due dates are -1 or more."""

    has_window = False
    late: ClassVar[Late]
    ordered: ClassVar[bool]  # whether each machine runs its jobs in the order of the columns

    fleet: Fleet
    dealer: Dealer
    releases: Ints
    horizon: int  # no job ends later, unless its machine waits in vain

    @abstractmethod
    def ends(self, assignment: Assignment) -> Ints:
        """Return when each job ends, or the largest integer if it is dropped."""

    @abstractmethod
    def completed(self, part: Assignment) -> Assignment:
        """Return the assignment for a Shop's schedule that lacks some jobs."""

    @abstractmethod
    def _keeps(self, assignment: Assignment) -> bool:
        """Whether it meets every condition. This is checked for each schedule, whoever made it."""

    def shop(self, control: Control, due_dates: Ints | None = None) -> Shop:
        due_dates = self.due_dates if due_dates is None else due_dates
        columns, dealer = (self.durations, self.releases, due_dates, self.weights), self.dealer
        return Shop(control, self.late, columns, self.fleet, dealer.capped, dealer.uniform)

    def solved_by_rule(self) -> bool:
        return False

    def least_search_work(self) -> float:
        return 3_000_000 if self.ordered and self.late != Late.FAILS else 10_000_000

    def cost(self, assignment: Assignment) -> int:
        if not len(self):
            return 0
        return self.cost_of_ends(self.ends(assignment)) if self._keeps(assignment) else BROKEN
