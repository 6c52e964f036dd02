"""The deadlines that one lateness sets, and the tables that bound a search under them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import Control, extremes
from lawlermoore._lmcore.lagrangian import DuePricing, count_cells
from lawlermoore._lmcore.lateness import Loads, least_positions, spare_times
from lawlermoore._specialised.lateness.problem import MaxLateness

# A row of the pricing table with a cell for each time is far stronger, and so may be longer.
_EXACT_ROW = 8000
_COARSE_ROW = 1000
_SUBGRADIENT_STEPS = 45  # times the square root of the beam's width
_FIRST_STEP = 0.1  # as a share of the mean duration
_FLUID_SCALE = 0.3
_LOADS_PER_STATE = 256


@dataclass
class Span:
    """The jobs first..last - 1, and how they are searched. All effort follows the beam's width."""

    first: int
    last: int
    width: int
    multipliers: Floats | None = None  # where the last pricing ended, and the next begins
    crowded: bool = False  # whether the beam had to drop states


class Deadlines:
    """A schedule has at most this `lateness` if every job ends by its entry in `times`."""

    def __init__(self, problem: MaxLateness, control: Control) -> None:
        self.problem, self.control = problem, control
        self.work = np.concatenate([[0], problem.durations.cumsum()])  # of the first k jobs
        self.times = np.empty(len(problem), np.int64)  # kernels hold on to this array
        self.lateness = 0
        self.spare = self.work  # by how much the pooled machines exceed `work`

    def set(self, lateness: int) -> bool:
        """Move on to another lateness, and return whether the pooled machines can meet it."""
        self.lateness = lateness
        np.add(self.problem.due_dates, lateness, out=self.times)
        if self.problem.stride > 1:
            self.times //= self.problem.stride
        np.minimum(self.times, self.work[1:], out=self.times)
        self.control.poll(10_000 + 3 * len(self.times))
        self.spare = spare_times(self.work, self.times, self.problem.machines)
        self.control.poll(10_000 + 3 * len(self.times))
        return extremes(self.spare)[0] >= 0

    def tightest(self, first: int, last: int, count: int) -> list[int]:
        """Return the `count` values of k in first + 1..last with the least time to spare."""
        self.control.poll(5000 + 2 * (last - first))
        return [first + 1 + k for k in least_positions(self.spare[first + 1 : last + 1], count)]

    def floors(self, first: int, last: int) -> Ints:
        """Return, for k = first..last, the work of k jobs that the other machines cannot hold."""
        machines, floors = self.problem.machines, -self.spare[first : last + 1]
        if last >= machines:
            floors[max(machines - first, 0) :] += self.times[
                max(first - machines, 0) : last + 1 - machines
            ]
        return floors

    def loads(self, span: Span) -> Loads | None:
        """Return lists of loads for the first jobs, if they have a chance to reach the span."""
        entries = _LOADS_PER_STATE * span.width
        if span.first > 4 * entries.bit_length():
            return None
        while not self.control.fits(32 * entries) and entries > 0:
            entries //= 2
        last = min(span.last, entries)  # each list takes an entry at least
        problem, floors = self.problem, self.floors(0, last)
        durations, times = problem.durations[:last], self.times[:last]
        return Loads(self.control, durations, times, floors, problem.machines, entries)

    def pricing(self, span: Span) -> DuePricing | None:
        """Price the span's jobs, if a table fits. A positive shortfall refutes the lateness."""
        first, last, width = span.first, span.last, span.width
        durations, times = self.problem.durations[first:last], self.times[first:last]
        floors, head_due = self.floors(first, last), int(self.times[first - 1]) if first else 0
        rows, coarseness = last - first + 1, 0
        if not self.control.fits(128 * rows):
            return None
        while True:
            cells = count_cells(times, floors, coarseness, head_due)
            row = max(_COARSE_ROW if coarseness else _EXACT_ROW, width)
            self.control.poll(10_000 + 10 * rows)
            if cells <= row * rows and self.control.fits(8 * cells + 64 * rows):
                break
            coarseness += max((cells // (row * rows)).bit_length() - 1, 1)
        pricing = DuePricing(
            self.control,
            durations,
            times,
            self.problem.machines,
            floors=floors,
            coarseness=coarseness,
            head_work=int(self.work[first]),
            head_due=head_due,
        )
        units = np.append(np.ones(len(durations)), 2.0**coarseness)  # the fluid's is the table's
        guess = np.append(durations, 1.0) if span.multipliers is None else span.multipliers
        scales = np.append(np.full(len(durations), durations.sum() / len(durations)), _FLUID_SCALE)
        dual = pricing.dual(guess * units, scales * units)
        steps = _SUBGRADIENT_STEPS * math.isqrt(width)
        dual.ascend(steps, _FIRST_STEP, 1 - 4 / steps, 1)
        dual.evaluate_best()
        span.multipliers = dual.multipliers / units
        return pricing
