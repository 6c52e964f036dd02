"""Turns prices into a schedule without the simplex, on identical machines."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._search.pricing.relaxation import NO_CUTOFF, Relaxation
from lawlermoore._search.pricing.rows import Plan

# Subgradient steps: how many, the first length, by what power of e it falls, and the plans of each.
_AT_FIRST, _AFTER_A_MACHINE = (400, 0.7, 4, 8), (80, 0.4, 3, 4)


class Peeling:
    """Gives a machine its best plan, adjusts the prices for the others, and repeats.

    All machines but the last few waste next to nothing, which local search seldom achieves.
    """

    def __init__(self, relaxation: Relaxation, adopt: Callable[[list[Plan]], None]) -> None:
        self._relaxation, self._adopt = relaxation, adopt
        self._plans: list[Plan] = []
        self._prices = relaxation.root_prices

    def resume(self, work: int) -> None:
        relaxation = self._relaxation
        control, market, path = relaxation.control, relaxation.market, relaxation.paths[0]
        stop = control.work + work
        relaxation.reset()
        market.prices[:] = self._prices
        for plan in self._plans:
            self._remove(plan)
        while control.work < stop and path.machines:
            rough = not (self._plans or relaxation.climbed)
            steps, length, fall, plans = _AT_FIRST if rough else _AFTER_A_MACHINE
            step, decay = length / path.machines, steps / (steps + fall)
            market.ascend(steps, step, decay, NO_CUTOFF, wanted=min(plans, path.machines))
            market.quote_best()
            if rough:
                relaxation.root_prices = market.prices.copy()
            copies = market.best_copies()
            rows = np.flatnonzero(copies).tolist()
            self._plans.append(Plan(0, [(row, int(copies[row])) for row in rows]))
            self._remove(self._plans[-1])
        self._prices = market.prices.copy()
        if not path.machines:
            found, self._plans, self._prices = self._plans, [], relaxation.root_prices
            self._adopt(found)

    def _remove(self, plan: Plan) -> None:
        market = self._relaxation.market
        self._relaxation.control.poll(20_000 + 10 * market.rows + 500 * len(plan.entries))
        self._relaxation.paths[0].machines -= 1
        for row, copies in plan.entries:
            market.demand[row] -= copies
        np.minimum(market.droppable, market.demand, out=market.droppable)
