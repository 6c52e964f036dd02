"""Machines that differ on the pricing engine: one pricing for each kind of machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import OutOfMemory, total
from lawlermoore._lmcore.lagrangian import OrderedPricing
from lawlermoore._search.columns.dive import Dives
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.relaxation import Demands, Relaxation, weakly
from lawlermoore._search.columns.rows import Column, Rows
from lawlermoore._search.columns.scores import Score
from lawlermoore._search.columns.tree import Tree
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.problem import FleetProblem

MANY_JOBS = 150  # from here on, the edges are priced apart
_PAIR_BYTES = 200


class Terms(NamedTuple):
    """What the engine is to minimise, with an entry for each job."""

    deadlines: Ints  # in time
    rates: Ints  # the cost of each unit of time until the job ends
    weights: Ints | None  # the cost of dropping it, if it may be
    prices: Floats
    scales: Floats
    time_price: float = 0


class FleetMixes:
    """Identical jobs and machines count as one at first, and are told apart if the tree must."""

    def __init__(
        self, run: Run, problem: FleetProblem, kinds: list[Kind], terms: Terms, score: Score
    ) -> None:
        self._run, self._problem, self._terms, self._score = run, problem, terms, score
        columns = problem.durations, problem.weights, terms.deadlines, problem.fleet.groups
        self._pose(Rows.of(*columns), kinds)

    @property
    def converged(self) -> bool:
        return self._relaxation.converged

    def prices(self) -> Floats:
        return self._relaxation.root_multipliers.repeat(self._rows.counts)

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
                kinds = [
                    kind._replace(machines=one) for kind in kinds for one in kind.machines[:, None]
                ]
            self._terms = self._terms._replace(prices=self.prices())
            self._pose(Rows.of(np.arange(count)), kinds)

    def _pose(self, rows: Rows, kinds: list[Kind]) -> None:
        control, terms, (firsts, counts) = self._run.control, self._terms, rows
        if not control.fits(_PAIR_BYTES * len(firsts) * len(kinds)):
            raise OutOfMemory
        self._rows, self._kinds = rows, kinds
        weights = 0 * counts if terms.weights is None else terms.weights[firsts]
        droppable = counts * (terms.weights is not None)
        demands = Demands(counts, droppable, weights, terms.prices[firsts], terms.scales[firsts])
        pricings = [self._path(kind) for kind in kinds]
        self._relaxation = Relaxation(control, pricings, demands, self._score, weakly(self._adopt))
        self._dives, self._tree = Dives(self._relaxation), Tree(self._relaxation)

    def _path(self, kind: Kind) -> OrderedPricing:
        problem, terms, firsts = self._problem, self._terms, self._rows.firsts
        self._run.control.poll(100_000 + 20 * len(firsts))
        return OrderedPricing(
            self._run.control,
            len(kind.machines),
            problem.durations[firsts],
            kind.deadlines(firsts, terms.deadlines[firsts]).clip(None, total(problem.durations)),
            weights=terms.rates[firsts] * kind.pace,
            charges=terms.rates[firsts] * kind.start,
            cap=kind.cap,
            time_price=terms.time_price,
        )

    def _adopt(self, columns: list[Column]) -> None:
        machines = [kind.machines.tolist() for kind in self._kinds]
        self._run.offer(self._rows.assignment(columns, machines))
