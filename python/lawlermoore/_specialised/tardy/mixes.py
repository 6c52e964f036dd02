"""The whole problem on the pricing engine."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.lagrangian import OrderedPricing
from lawlermoore._search.annealing import MOST_JOBS
from lawlermoore._search.columns.dive import Dives
from lawlermoore._search.columns.relaxation import Demands, Relaxation, weakly
from lawlermoore._search.columns.rows import Column, Rows
from lawlermoore._search.columns.subgradient_dive import SubgradientDive
from lawlermoore._search.columns.tree import Tree
from lawlermoore._search.rounds import Step, on_merit
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import CALL_WORK, Core
from lawlermoore._specialised.tardy.schedules.packing import Packer
from lawlermoore._specialised.tardy.schedules.regroup import Regrouper
from lawlermoore._specialised.tardy.tolls import Tolls

_MOST_ROWS = 600  # beyond this the edges give better bounds for the work
_SUBGRADIENT_DIVE_WORK = (
    1000  # of a round, for each job and machine; a whole peeling takes 30 times that
)
_REFILL_WORK = 10_000_000


class Mixes:
    def __init__(self, run: Run, root: Core, regrouper: Regrouper) -> None:
        self._run, self._root, self._regrouper = run, root, regrouper
        run.control.poll(20_000 + 10 * len(root.jobs))
        self._rows = Rows.of(root.due_dates, root.durations, root.weights)
        self._packer = Packer(run, root)

    def steps(self) -> list[Step]:
        """For tardy work the bound is mostly tight, so dives count; otherwise the tree does."""
        if len(self._rows.firsts) > _MOST_ROWS:
            return []
        diving, branching = (6, 4) if self._root.is_work else (1, 12)
        run = self._run
        return [
            lambda work: self._relaxation.raise_bound(6 * work),
            on_merit(run, lambda work: self._dives.resume(diving * work * run.heuristics)),
            lambda work: self.subgradient_dive(work) if self._dives_by_subgradient else None,
            lambda work: self._tree.grow(branching * work),
        ]

    @property
    def _dives_by_subgradient(self) -> bool:
        relaxation = self._relaxation
        return self._run.heuristics and relaxation.climbed and not relaxation.converged

    def subgradient_dive(self, work: int) -> None:
        if work >= _SUBGRADIENT_DIVE_WORK * len(self._root.jobs) * self._root.machines:
            self._subgradient_dive.resume(6 * work)

    @lazy
    def _columns(self) -> tuple[Ints, Ints, Ints]:
        """The duration, the weight and the due date of each row."""
        root, firsts = self._root, self._rows.firsts
        return root.durations[firsts], root.weights[firsts], root.due_dates[firsts]

    @lazy
    def _subgradient_dive(self) -> SubgradientDive:
        return SubgradientDive(self._relaxation, weakly(self._regroup))

    @lazy
    def _relaxation(self) -> Relaxation:
        run, root, (firsts, counts) = self._run, self._root, self._rows
        run.control.poll(200_000 + 10 * len(root.jobs))
        p, w, d = self._columns
        prices = (Tolls(run.control, root) if len(root.jobs) <= MOST_JOBS else root).prices[firsts]
        scales = np.minimum(w, np.maximum(prices, root.least_scales()[firsts]))
        pricing = OrderedPricing(
            run.control, root.machines, p, d, time_price=float(np.median(prices / p))
        )
        return Relaxation(
            run.control,
            [pricing],
            Demands(counts, counts, w, prices, scales),
            run,
            weakly(self._adopt),
        )

    @lazy
    def _dives(self) -> Dives:
        return Dives(self._relaxation)

    @lazy
    def _tree(self) -> Tree:
        self._run.control.poll(CALL_WORK + 3 * len(self._rows.firsts) ** 2)
        p, w, d = self._columns
        # A tardy job can take the place of one that is no shorter, no heavier and due no later.
        outranks = (p[:, None] <= p) & (w[:, None] >= w) & (d[:, None] >= d)
        outranks &= ~np.tril(outranks & outranks.T)  # identical jobs may lie in several rows
        return Tree(self._relaxation, weakly(self._pack), outranks=outranks)

    def _pack(self, kept: Ints, work: int) -> bool | None:
        ends = (self._rows.firsts + kept).repeat(self._rows.counts)
        return self._packer.fits(np.flatnonzero(self._root.jobs < ends), work)

    def _adopt(self, columns: list[Column]) -> None:
        self._regrouper.offer_refilled(self._assignment(columns), _REFILL_WORK)

    def _regroup(self, columns: list[Column]) -> None:
        patience = 4 * _SUBGRADIENT_DIVE_WORK * len(self._rows.firsts) * self._root.machines
        prices = self._relaxation.root_multipliers.repeat(self._rows.counts)
        self._regrouper.improve(self._assignment(columns), patience, prices)

    def _assignment(self, columns: list[Column]) -> Assignment:
        return self._rows.assignment(columns, [range(self._root.machines)])
