"""Local search for many machines."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._base.workload import Fleet
from lawlermoore._engine.annealing import SLICES, Recipes, annealer, steps_to
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control, total
from lawlermoore._lmcore.local import Partner, Shape, Source, fill_backwards
from lawlermoore._objectives.tardy.core import DROPPED, OPEN, Core

_RECIPES: Recipes = {
    (Source.ANY_JOB, Partner.ALIKE, Shape.SWAP): 3,
    (Source.ANY_JOB, Partner.NEAR, Shape.SWAP): 1,
    (Source.ANY_JOB, Partner.TARDY_PARTNER, Shape.SWAP): 1,
    (Source.TIGHT_PLACE, Partner.ALIKE, Shape.SWAP): 4,
    (Source.TIGHT_PLACE, Partner.NEAR, Shape.SWAP): 1,
    (Source.TIGHT_PLACE, Partner.NEAR, Shape.SHIFT): 1,
    (Source.TIGHT_PLACE, Partner.NEAR, Shape.WIDE_SWAP): 2,
    (Source.TIGHT_PLACE, Partner.NEAR, Shape.CROSS): 2,
    (Source.TIGHT_PLACE, Partner.TARDY_PARTNER, Shape.SWAP): 1,
    (Source.TARDY_JOB, Partner.ALIKE, Shape.SWAP): 2,
    (Source.TARDY_JOB, Partner.EARLIER, Shape.SWAP): 1,
    (Source.TARDY_JOB, Partner.EARLIER, Shape.SHIFT): 1,
    (Source.TARDY_JOB, Partner.EARLIER, Shape.WIDE_SWAP): 1,
    (Source.LATE_MACHINE, Partner.ALIKE, Shape.SWAP): 5,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.SWAP): 1,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.SHIFT): 1,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.WIDE_SWAP): 1,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.CROSS): 1,
    (Source.LATE_MACHINE, Partner.TARDY_PARTNER, Shape.SWAP): 1,
    (Source.LATE_MACHINE, Partner.ALIKE, Shape.DROP): 1,
}
# Speeds and caps make it matter which machine has the long jobs, wherever they stand.
_FLEET_RECIPES: Recipes = _RECIPES | {
    (Source.TIGHT_PLACE, Partner.ALIKE, Shape.SWAP): 1,
    (Source.LATE_MACHINE, Partner.ALIKE, Shape.SWAP): 3,
    (Source.LATE_MACHINE, Partner.ANYWHERE, Shape.SWAP): 2,
    (Source.ANY_JOB, Partner.NEAR, Shape.SWAP): 3,
    (Source.ANY_JOB, Partner.ANYWHERE, Shape.SWAP): 1,
}
_HEAT = 0.03  # the first temperature, as a share of what a mean job's time is worth
# No one course suits all lists, so they take turns: a factor on the heat, the first penalty as a
# multiple of the price of time, and by how much it grows.
_COURSES = ((1, 1.5, 10), (0.1, 1.5, 10), (1, 1.2, 2), (3, 1.5, 30), (0.3, 1.2, 4))
_COOLING = 0.1
_RISE, _FALL, _QUENCH = 1.02, 0.8, 1.2  # of a machine's own penalty


def backwards(
    control: Control, core: Core, free_times: Ints | None = None, placed: Ints | None = None
) -> Assignment:
    """Pack the jobs that the pooled machine keeps, long ones first so that short ones fill gaps."""
    kept = core.fates != DROPPED
    if not core.is_work:
        is_open = core.fates == OPEN
        kept[is_open] = core.pool(control).shares() == core.durations[is_open]
    if placed is not None:
        kept[placed] = False
    if free_times is None:
        free_times = np.full(core.machines, core.due_dates[-1])
    return fill_backwards(
        control, core.durations, core.due_dates, core.durations * kept, free_times
    )


def tight_places(prices: Floats) -> Ints:
    """Return both ends, and a few places where the price of time falls, the steepest most often."""
    levels = prices[len(prices) // 20] * np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    falls = np.searchsorted(-prices, -levels).clip(0, len(prices) - 1) if levels[0] else []
    return np.array([0, 0, len(prices) - 1, *falls], np.int64)


class Annealing:
    def __init__(self, run: Run, prices: Floats, fleet: Fleet | None = None) -> None:
        """`prices` are what a unit of work is worth at each job's due date."""
        self._run, self._turn, problem = run, 0, run.problem
        p, w = problem.durations, problem.weights
        self._annealer = annealer(
            run.control,
            (p, w, problem.due_dates),
            problem.machines,
            _RECIPES if fleet is None else _FLEET_RECIPES,
            tight_places(prices),
            fleet,
        )
        least = (w / np.maximum(p, 1)).min(where=w > 0, initial=2.0**62)
        price = max(float(prices[len(prices) // 2]), float(least))
        self._worth = price * total(p) / len(p)
        self._price = price / float(np.median(fleet.paces)) if fleet else price  # of time

    def improve(self, start: Assignment, work: int, seats: Assignment | None = None) -> Assignment:
        """Cool once, while lateness gets ever dearer. Return the best schedule on the way.

        No job of `start` may be late. `seats` has machines for its TARDY jobs, in a fleet.
        """
        run, annealer = self._run, self._annealer
        warmth, leniency, growth = _COURSES[self._turn % len(_COURSES)]
        heat = warmth * min(_HEAT * self._worth, (run.upper - run.lower) / run.problem.machines)
        self._turn += 1
        annealer.start(start, seats)
        course = zip(steps_to(_COOLING), steps_to(growth), strict=True)
        for turn, (cooling, hardening) in enumerate(course):
            rise = _RISE if turn < 0.9 * SLICES else _QUENCH
            fall = _FALL if turn < 0.75 * SLICES else 1
            penalty = leniency * self._price * hardening
            self._anneal(work // SLICES, heat * cooling, penalty, rise, fall)
        for _ in range(SLICES // 2):
            if annealer.late_machines:
                self._anneal(work // SLICES, heat * _COOLING, penalty, 2 * _QUENCH, 1)
        return annealer.assignment().copy()

    def _anneal(self, work: int, *settings: float) -> None:
        self._annealer.run(work, self._run.lower, *settings)
        if self._annealer.least < self._run.upper:
            self._run.offer(self._annealer.assignment())
