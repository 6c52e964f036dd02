"""Bounds for long lists, where the pooled machine errs only at the start and at tight due dates.

Split each weight into parts: the least cost is no less than the sum of the least costs under each
part. The pool's falling prices of time cut the weights into layers, and in each layer only one
place is tight. The jobs around it are few enough for converged prices; the pool takes the rest.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import TARDY, Assignment, Floats, Ints
from lawlermoore._engine.ordering import stable_order
from lawlermoore._engine.pricing.dive import Dives
from lawlermoore._engine.pricing.relaxation import Goods, Relaxation
from lawlermoore._engine.pricing.rows import Plan, Rows
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control, dot, total
from lawlermoore._lmcore.prices import OrderedPath
from lawlermoore._objectives.tardy.annealing import backwards
from lawlermoore._objectives.tardy.core import Core
from lawlermoore._objectives.tardy.regroup import Regrouper

_FRACTION_BITS = 20  # of a weight, where the price of time is not a whole number
_HEADROOM = 2**56
_HEAD_SIZES = 3  # the start gets so many times the jobs of another place
_MOST_PLACES = 4
_SMALLEST, _LARGEST = 40, 1000
_MOST_JOBS = 250_000  # sorting more would hold up a time limit
_SHARE = 4  # times the work of a round
_LEAST_FALL = 20  # a place counts if the price falls there by one part in so many


class _Edge:
    """A small problem on some of the jobs, with its own best plans and its own bound."""

    def __init__(
        self,
        control: Control,
        jobs: Ints,
        rows: Rows,
        weights: Ints,
        prices: Floats,
        path: OrderedPath,
    ) -> None:
        """`jobs` are in running order, and `weights` and `prices` are those of the rows."""
        self.jobs, self.lower, self.upper = jobs, 0, dot(weights, rows.counts)
        self.rows = len(weights)
        self.assignment: Assignment | None = None
        self.loads = np.zeros(path.machines, np.int64)
        self._rows, self._weights, self._path = rows, weights, path
        self._stalled = False
        self._machines, self._whole = path.machines, self.upper
        goods = Goods(
            rows.counts, rows.counts, weights, prices, np.maximum(prices, weights / 8) + 1
        )
        self._relaxation = Relaxation(control, [path], goods, self, self._adopt)
        self._dives = Dives(self._relaxation)

    @property
    def converged(self) -> bool:
        return self._relaxation.converged or self.lower >= self.upper or self._stalled

    def raise_bound(self, work: int, trifle: float) -> None:
        """Steps that no longer gain more than `trifle` count as converged."""
        before = self._relaxation.market.value
        self._relaxation.raise_bound(work)
        self._stalled = (
            self._relaxation.ascents > 1 and self._relaxation.market.value < before + trifle
        )

    def dive(self, work: int) -> None:
        self._dives.resume(work)

    def prove(self, bound: int) -> None:
        self.lower = max(self.lower, min(bound, self.upper))

    def _adopt(self, plans: list[Plan]) -> None:
        kept = sum(n * int(self._weights[row]) for plan in plans for row, n in plan.entries)
        cost = self._whole - kept + sum(self._path.cost(plan.entries) for plan in plans)
        if cost < self.upper or self.assignment is None:
            self.upper = min(cost, self.upper)
            self.assignment = self._rows.assignment(plans, [range(self._machines)])
            self.loads[:] = 0
            self.loads[: len(plans)] = [self._path.ends(plan.entries)[-1] for plan in plans]


class Edges:
    """Prices about `size` jobs, or kinds of identical jobs, at each of a few places."""

    def __init__(self, run: Run, root: Core, size: int) -> None:
        self._run, self._root, control = run, root, run.control
        bits = min((_HEADROOM // total(root.weights)).bit_length() - 1, _FRACTION_BITS)
        self._scale = 1 if root.is_work else 1 << max(bits, 0)
        self._weights, self._size = root.weights * self._scale, size
        control.poll(200_000 + 60 * len(root.jobs))
        self._rows = Rows.of(root.due_dates, root.durations, root.weights)
        self._fixed, rest, prices = 0, self._weights.copy(), self._time_prices()
        self._edges: list[_Edge] = []
        self._tail: _Edge | None = None

        falls = prices[:-1] - prices[1:]
        last = int(self._rows.firsts[min(_HEAD_SIZES * size, len(self._rows.firsts) - 1)])
        if not root.is_work:
            falls[:last] = 0
            top = self._weights - self._up_to(int(prices[last]))
            top[~self._most_urgent(0, _HEAD_SIZES * size)] = 0
            if top.any():
                rest -= top
                guess = (prices[:-1] - prices[last]).clip(0) * root.durations
                self._edges.append(_head(control, root, top, guess))
        for _ in range(_MOST_PLACES):
            place = int(falls.argmax())
            if falls[place] * _LEAST_FALL <= prices[last] * (not root.is_work):
                break
            falls[place] = 0
            rest -= self._add_place(place + 1, int(prices[place]), int(prices[place + 1]))
        self._fixed += root._replace(weights=rest).pool(control).bound

    def _time_prices(self) -> Ints:
        """Return the price of time at each job, and 0 after the last."""
        root = self._root
        prices = np.append(root.pool(self._run.control).time_prices(), 0) * self._scale
        if root.is_work and not prices[0]:  # nothing binds the pool; take the nearest miss
            spare = root.due_dates - root.durations.cumsum() / root.machines
            prices[: len(spare) - int(spare[::-1].argmin())] = 1
        highest = _HEADROOM // (root.machines * int(root.due_dates[-1]))
        return np.array(np.minimum(prices, highest), np.int64)

    def _up_to(self, price: int) -> Ints:
        """Return each weight, or what the job's time costs at this price if that is less."""
        return np.minimum(self._weights, price * self._root.durations)

    def _most_urgent(self, first: int, size: int) -> NDArray[np.bool_]:
        """Mark so many rows from a job on. Leaving out those that can start latest loses least."""
        root, (firsts, counts) = self._root, self._rows
        later, chosen = np.flatnonzero(firsts >= first), np.zeros(len(firsts), bool)
        chosen[later[stable_order((root.due_dates - root.durations)[firsts[later]])[:size]]] = True
        return chosen.repeat(counts)

    def _add_place(self, tight: int, price: int, later_price: int) -> Ints:
        """Price the jobs around the end of a tight prefix, and return the layer that they got."""
        root, control, firsts = self._root, self._run.control, self._rows.firsts
        control.poll(200_000 + 100 * len(root.jobs))
        layer, d = self._up_to(price) - self._up_to(later_price), root.due_dates
        row = int(np.searchsorted(firsts, tight))
        back = max(self._size // 3, self._size - (len(firsts) - row))
        first = int(np.searchsorted(d, d[firsts[max(row - back, 0)]], "right"))
        if first == len(d):
            return np.zeros_like(layer)
        jobs = np.flatnonzero(self._most_urgent(first, self._size))[::-1]
        fluid_due, fall = int(d[first - 1]), price - later_price
        self._fixed += total(layer[:first]) - fall * root.machines * fluid_due
        self._edges.append(_after_fluid(control, root, layer, jobs, fluid_due, fall))
        if len(jobs) == len(d) - first and not later_price:
            self._tail = self._edges[-1]
        return layer

    @property
    def converged(self) -> bool:
        return all(edge.converged for edge in self._edges)

    def work_on(self, work: int) -> None:
        self._run.control.poll(100_000)
        unfinished = [edge for edge in self._edges if not edge.converged]
        for edge in unfinished:
            trifle = (self._run.upper - self._run.lower) * self._scale / 100
            edge.raise_bound(work * edge.rows // sum(other.rows for other in unfinished), trifle)
            self._prove()

    def assignment(self, work: int) -> Assignment | None:
        """Return a schedule that ends with the best plans for the last jobs, if there are any."""
        root, tail = self._root, self._tail
        if tail:
            tail.dive(work)
        if not tail or tail.assignment is None:
            return None
        placed = tail.assignment != TARDY
        free_times = root.due_dates[-1] - tail.loads
        assignment = backwards(self._run.control, root, free_times, tail.jobs[placed])
        assignment[tail.jobs[placed]] = tail.assignment[placed]
        return assignment

    def _prove(self) -> None:
        self._run.prove(-((self._fixed + sum(edge.lower for edge in self._edges)) // -self._scale))


class EdgeBounds:
    """Edges of growing size."""

    def __init__(self, run: Run, root: Core, regrouper: Regrouper) -> None:
        self._run, self._root, self._regrouper = run, root, regrouper
        self._edges: Edges | None = None
        self._size = max(2 * root.machines, _SMALLEST)

    def work_on(self, work: int) -> None:
        run, root, stop = self._run, self._root, self._run.control.work + _SHARE * work
        while not run.proven and (left := stop - run.control.work) > work // 2:
            largest = min(len(root.jobs) // (1 if root.is_work else 2 * _HEAD_SIZES), _LARGEST)
            if self._size > largest or len(root.jobs) > _MOST_JOBS:
                return
            edges = self._edges = self._edges or Edges(run, root, self._size)
            edges.work_on(left)
            if run.heuristics and root.is_work and not run.proven:
                self._regrouper.offer_refilled(edges.assignment(work), _SHARE * work)
            if edges.converged:
                self._edges, self._size = None, 2 * self._size


def _head(control: Control, root: Core, weights: Ints, prices: Ints) -> _Edge:
    jobs = np.flatnonzero(weights)
    p, w, d = root.durations[jobs], weights[jobs], root.due_dates[jobs]
    rows = Rows.of(d, p, w)
    path = OrderedPath(control, root.machines, p[rows.firsts], d[rows.firsts])
    guess = np.minimum(prices[jobs], w)[rows.firsts].astype(float)
    return _Edge(control, jobs, rows, w[rows.firsts], guess, path)


def _after_fluid(
    control: Control, root: Core, weights: Ints, jobs: Ints, fluid_due: int, price: int
) -> _Edge:
    """Run time backwards from the last due date, and let the earlier jobs be a fluid.

    It earns `price` for each unit of time before its due date, so a machine that reaches into that
    time pays as much. No job weighs more than its time, so none gains by lying wholly inside it.
    """
    p, w, d = root.durations[jobs], weights[jobs], root.due_dates[jobs]
    rows, end = Rows.of(d, p, w), int(d[0])
    p, closing = p[rows.firsts], end - fluid_due
    deadlines, releases = np.minimum(closing + p - 1, end), end - d[rows.firsts]
    path = OrderedPath(
        control,
        root.machines,
        p,
        deadlines,
        releases,
        closing=closing,
        overtime=price,
        time_price=price,
    )
    return _Edge(control, jobs, rows, w[rows.firsts], w[rows.firsts].astype(float), path)
