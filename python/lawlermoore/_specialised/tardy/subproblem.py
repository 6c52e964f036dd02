"""A small problem on some of the jobs, with its own bound."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from weakref import proxy

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control, total
from lawlermoore._lmcore.lagrangian import OrderedPricing
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.relaxation import Demands, Relaxation
from lawlermoore._search.columns.rows import Rows


class Part(NamedTuple):
    """Some jobs in running order, with their columns."""

    kinds: Sequence[Kind]
    jobs: Ints
    rows: Rows
    durations: Ints
    weights: Ints
    due_dates: Ints

    def deadlines(self, kind: Kind) -> Ints:
        return kind.deadlines(self.jobs[self.rows.firsts], self.due_dates[self.rows.firsts])


class Subproblem:
    def __init__(
        self, control: Control, part: Part, pricings: list[OrderedPricing], guess: Ints
    ) -> None:
        firsts, counts = part.rows
        control.poll(100_000 * len(pricings))
        self.rows, self._stalled = len(firsts), False
        self.lower, self.upper = 0, total(part.weights)
        weights, guesses = part.weights[firsts], guess[firsts].astype(float)
        demands = Demands(counts, counts, weights, guesses, np.maximum(guesses, weights / 8) + 1)
        self._relaxation = Relaxation(control, pricings, demands, proxy(self), lambda _: None)

    @property
    def converged(self) -> bool:
        return self._relaxation.converged or self.lower >= self.upper or self._stalled

    def raise_bound(self, work: int, trifle: float) -> None:
        """Steps that no longer gain more than `trifle` count as converged."""
        relaxation, before = self._relaxation, self._relaxation.dual.value
        relaxation.raise_bound(work)
        self._stalled = relaxation.ascents > 1 and relaxation.dual.value < before + trifle

    def prove(self, bound: int) -> None:
        self.lower = max(self.lower, min(bound, self.upper))


def from_the_start(control: Control, part: Part, guess: Ints) -> Subproblem:
    durations = part.durations[part.rows.firsts]
    pricings = [
        OrderedPricing(control, len(kind.machines), durations, part.deadlines(kind), cap=kind.cap)
        for kind in part.kinds
    ]
    return Subproblem(control, part, pricings, guess)


def after_fluid(control: Control, part: Part, fluid_due: int, price: int) -> Subproblem:
    """Run time backwards from the last due date, and let the earlier jobs be a fluid.

    It earns `price` for each unit of work before its due date, so a machine that reaches into that
    time pays as much. No job weighs more than its work, so none gains by lying wholly inside it.
    """
    p, pricings = part.durations[part.rows.firsts], []
    for kind in part.kinds:
        due, end = part.deadlines(kind), kind.load_at(int(part.due_dates[0]))
        closing = end - kind.load_at(fluid_due)
        pricings.append(
            OrderedPricing(
                control,
                len(kind.machines),
                p,
                np.where(due < 0, -1, np.minimum(closing + p - 1, end)),
                end - due.clip(0),
                closing=closing,
                overtime=price,
                time_price=price,
            )
        )
    return Subproblem(control, part, pricings, part.weights)
