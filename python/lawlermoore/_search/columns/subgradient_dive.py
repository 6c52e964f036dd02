"""Turns multipliers into a schedule without the simplex, on identical machines."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._search.columns.relaxation import NO_CUTOFF, Relaxation
from lawlermoore._search.columns.rows import Column

# Subgradient steps: how many, the first length, by what power of e it falls, and the columns of
# each.
_AT_FIRST, _AFTER_A_MACHINE = (400, 0.7, 4, 8), (80, 0.4, 3, 4)


class SubgradientDive:
    """Gives a machine its best column, adjusts the multipliers for the others, and repeats.

    All machines but the last few waste next to nothing, which local search seldom achieves.
    """

    def __init__(self, relaxation: Relaxation, adopt: Callable[[list[Column]], None]) -> None:
        self._relaxation, self._adopt = relaxation, adopt
        self._columns: list[Column] = []
        self._multipliers = relaxation.root_multipliers

    def resume(self, work: int) -> None:
        relaxation = self._relaxation
        control, dual, pricing = relaxation.control, relaxation.dual, relaxation.pricings[0]
        stop = control.work + work
        relaxation.reset()
        dual.multipliers[:] = self._multipliers
        for column in self._columns:
            self._remove(column)
        while control.work < stop and pricing.machines:
            rough = not (self._columns or relaxation.climbed)
            steps, length, fall, columns = _AT_FIRST if rough else _AFTER_A_MACHINE
            step, decay = length / pricing.machines, steps / (steps + fall)
            dual.ascend(steps, step, decay, NO_CUTOFF, wanted=min(columns, pricing.machines))
            dual.evaluate_best()
            if rough:
                relaxation.root_multipliers = dual.multipliers.copy()
            copies = dual.best_copies()
            rows = np.flatnonzero(copies).tolist()
            self._columns.append(Column(0, [(row, int(copies[row])) for row in rows]))
            self._remove(self._columns[-1])
        self._multipliers = dual.multipliers.copy()
        if not pricing.machines:
            found, self._columns, self._multipliers = self._columns, [], relaxation.root_multipliers
            self._adopt(found)

    def _remove(self, column: Column) -> None:
        dual = self._relaxation.dual
        self._relaxation.control.poll(20_000 + 10 * dual.rows + 500 * len(column.entries))
        self._relaxation.pricings[0].machines -= 1
        for row, copies in column.entries:
            dual.demand[row] -= copies
        np.minimum(dual.droppable, dual.demand, out=dual.droppable)
