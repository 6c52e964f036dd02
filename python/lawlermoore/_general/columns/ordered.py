"""Columns where each machine runs its jobs in priority order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._general.columns.generation import Generation, single_rows
from lawlermoore._general.goal import Goal
from lawlermoore._general.problem import Form
from lawlermoore._lmcore.base import OutOfMemory, total
from lawlermoore._lmcore.lagrangian import OrderedPricing
from lawlermoore._problem.features import job_keys
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.relaxation import Demands, Relaxation, weakly
from lawlermoore._search.columns.rows import Rows
from lawlermoore._search.columns.scores import COST_BITS, Coarser

_PAIR_BYTES = 200
_DOUBT = 0.05  # of the first multipliers for weighted completion


class Ordered(Generation):
    """Equal jobs and machines count as one at first, and are told apart if the tree must."""

    def __init__(self, goal: Goal, guess: Floats | None) -> None:
        super().__init__(goal)
        problem, form = goal.problem, goal.form
        most = total(problem.weights) * (max(problem.horizon, 1) if form is Form.PAYS else 1)
        bits = 0 if form is Form.FAILS else max(most.bit_length() - COST_BITS, 0)
        self._weights, self._score = goal.weights >> min(bits, 63), Coarser(goal.score, bits)
        self._time_price = 0.0
        if form is Form.PAYS:
            self._multipliers, self._scales = self._for_completion()
        elif form is Form.DROPS:
            self._multipliers, self._scales = self._for_tardy_jobs()
        else:
            p, worth = problem.durations, 0 if guess is None else float(guess.sum())
            self._multipliers = np.asarray(
                p * 1.0 if guess is None or worth < 1e-9 else guess * total(p) / worth
            )
            self._scales, self._time_price = (p + total(p) / len(p) + 1) / 2, 1
        self._pose(Rows.of(*job_keys(problem.core)), goal.kinds)

    def _for_completion(self) -> tuple[Floats, Floats]:
        """In the fluid, a job costs its own wait and delays all the weight after it."""
        problem = self._goal.problem
        p, w, fluid = problem.durations, self._weights.astype(float), problem.fluid
        middles = fluid.time_for(p.cumsum() - p / 2)
        own, waiting = w * p * np.median(problem.paces) / 2, w[::-1].cumsum()[::-1] - w / 2
        multipliers = w * middles + own + p * waiting / fluid.speed_at(middles)
        return multipliers, own / 2 + _DOUBT * multipliers + 1

    def _for_tardy_jobs(self) -> tuple[Floats, Floats]:
        problem, w = self._goal.problem, self._weights
        p, rates = problem.durations, problem.fluid.time_prices(w, problem.due_dates)
        multipliers, self._time_price = np.minimum(w, rates * p), float(np.median(rates))
        least = total(w) / max(total(p), 1) / 4 * np.maximum(p, total(p) / len(p) / 4)
        return multipliers, np.minimum(w, np.maximum(multipliers, least)) + 1e-3

    def branch(self, work: int) -> None:
        super().branch(work)
        if self._tree.stuck and self._goal.is_open:
            kinds, count = self._kinds, len(self._goal.problem)
            if len(self._rows.firsts) == count:
                kinds = [k._replace(machines=one) for k in kinds for one in k.machines[:, None]]
            self._multipliers = self._relaxation.root_multipliers.repeat(self._rows.counts)
            self._pose(single_rows(np.arange(count)), kinds)

    def _pose(self, rows: Rows, kinds: Sequence[Kind]) -> None:
        control, (firsts, counts) = self._goal.run.control, rows
        if not control.fits(_PAIR_BYTES * len(firsts) * len(kinds)):
            raise OutOfMemory
        drops, guesses = self._goal.form is Form.DROPS, (self._multipliers, self._scales)
        demands = Demands(
            counts, counts * drops, self._weights[firsts] * drops, *(g[firsts] for g in guesses)
        )
        pricings = [self._pricing(kind, firsts) for kind in kinds]
        relaxation = Relaxation(control, pricings, demands, self._score, weakly(self._adopt))
        self._use(relaxation, rows, kinds)

    def _pricing(self, kind: Kind, jobs: Ints) -> OrderedPricing:
        goal, problem = self._goal, self._goal.problem
        goal.run.control.poll(100_000 + 20 * len(jobs))
        pays = goal.form is Form.PAYS
        rates, ends = self._weights[jobs] * pays, problem.deadlines if pays else goal.due_dates
        return OrderedPricing(
            goal.run.control,
            len(kind.machines),
            problem.durations[jobs],
            kind.deadlines(jobs, ends[jobs]).clip(None, total(problem.durations)),
            weights=rates * kind.pace,
            charges=rates * kind.start,
            cap=kind.cap,
            time_price=self._time_price,
        )
