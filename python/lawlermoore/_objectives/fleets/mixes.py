"""Machines that differ on the pricing engine: one path for each kind of machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._engine.pricing.dive import Dives
from lawlermoore._engine.pricing.relaxation import Goods, Relaxation, Score
from lawlermoore._engine.pricing.rows import Plan, Rows
from lawlermoore._engine.pricing.tree import Tree
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import OutOfMemory, total
from lawlermoore._lmcore.prices import OrderedPath
from lawlermoore._objectives.fleets.problem import FleetProblem

_MOST_PAIRS = 1_000_000  # of a job and a kind of machine
_PAIR_BYTES = 200


class Terms(NamedTuple):
    """What the engine is to minimise, with an entry for each job."""

    deadlines: Ints  # in time
    rates: Ints  # the cost of each unit of time until the job ends
    weights: Ints | None  # the cost of dropping it, if it may be
    prices: Floats
    scales: Floats
    time_price: float = 0


def machine_kinds(problem: FleetProblem) -> list[Ints]:
    """Return the machines that can take a job, with those that are interchangeable together."""
    fleet, kinds = problem.fleet, dict[tuple[int, int, int, bytes], list[int]]()
    columns = fleet.starts.tolist(), fleet.paces.tolist(), fleet.caps.tolist()
    for machine, (start, pace, cap) in enumerate(zip(*columns, strict=True)):
        if cap:
            key = start, pace, cap, fleet.permits[:, machine].tobytes()
            kinds.setdefault(key, []).append(machine)
    return [np.array(machines) for machines in kinds.values()]


def affordable(problem: FleetProblem, kinds: list[Ints]) -> bool:
    return len(problem) * len(kinds) <= _MOST_PAIRS


class Mixes:
    """Identical jobs and machines count as one at first, and are told apart if the tree must."""

    def __init__(
        self, run: Run, problem: FleetProblem, kinds: list[Ints], terms: Terms, score: Score
    ) -> None:
        self._run, self._problem, self._terms, self._score = run, problem, terms, score
        columns = problem.durations, problem.weights, terms.deadlines, problem.fleet.groups
        self._pose(Rows.of(*columns), kinds)

    @property
    def converged(self) -> bool:
        return self._relaxation.converged

    def prices(self) -> Floats:
        return self._relaxation.root_prices.repeat(self._rows.counts)

    def raise_bound(self, work: int) -> None:
        self._relaxation.raise_bound(work)

    def dive(self, work: int) -> None:
        if self._run.heuristics:
            self._dives.resume(work)

    def branch(self, work: int) -> None:
        self._tree.grow(work)
        if self._tree.stuck and self._score.lower < self._score.upper:
            kinds, count = self._kinds, len(self._problem)
            if len(self._rows.firsts) == count:
                kinds = list(np.concatenate(kinds)[:, None])
            self._terms = self._terms._replace(prices=self.prices())
            self._pose(Rows.of(np.arange(count)), kinds)

    def _pose(self, rows: Rows, kinds: list[Ints]) -> None:
        control, terms, (firsts, counts) = self._run.control, self._terms, rows
        if not control.fits(_PAIR_BYTES * len(firsts) * len(kinds)):
            raise OutOfMemory
        self._rows, self._kinds = rows, kinds
        weights = 0 * counts if terms.weights is None else terms.weights[firsts]
        droppable = counts * (terms.weights is not None)
        goods = Goods(counts, droppable, weights, terms.prices[firsts], terms.scales[firsts])
        paths = [self._path(machines) for machines in kinds]
        self._relaxation = Relaxation(control, paths, goods, self._score, self._adopt)
        self._dives, self._tree = Dives(self._relaxation), Tree(self._relaxation)

    def _path(self, machines: Ints) -> OrderedPath:
        """Count its load in work: a deadline d is then the load (d - start) // pace."""
        problem, terms, firsts = self._problem, self._terms, self._rows.firsts
        fleet, machine = problem.fleet, machines[0]
        self._run.control.poll(100_000 + 20 * len(firsts))
        start, pace, cap = (int(column[machine]) for column in fleet[:3])
        loads = ((terms.deadlines[firsts] - start) // pace).clip(-1, total(problem.durations))
        return OrderedPath(
            self._run.control,
            len(machines),
            problem.durations[firsts],
            np.where(fleet.permits[fleet.groups[firsts], machine], loads, -1),
            weights=terms.rates[firsts] * pace,
            charges=terms.rates[firsts] * start,
            cap=cap if cap < len(problem) else None,
            time_price=terms.time_price,
        )

    def _adopt(self, plans: list[Plan]) -> None:
        self._run.offer(self._rows.assignment(plans, [kind.tolist() for kind in self._kinds]))
