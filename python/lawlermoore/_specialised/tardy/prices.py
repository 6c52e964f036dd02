"""Sets up the priced bound for a core, within the work and the memory that there is."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control, total
from lawlermoore._lmcore.lagrangian import DuePricing, LagrangianDual, count_cells
from lawlermoore._lmcore.tardy import Frontiers
from lawlermoore._specialised.tardy.core import CALL_WORK, KEPT, OPEN, Core

_FEWEST_STEPS = 5
_FIRST_STEP = 0.4
_FALL = 7  # the last step is smaller than the first by about this power of e
_ROW_WORK = 50
_UNITS_PER_JOB = 64  # at least, on average: rounding takes half a unit from each job


def improved_prices(
    control: Control,
    core: Core,
    frontiers: Frontiers | None,
    allowed: int,
    most_steps: int,
    work: int,
) -> tuple[DuePricing, LagrangianDual] | None:
    """Return better prices and their table, unless no useful one fits the work and the memory.

    Its bound holds for the schedules whose cost, without the offset, is below `allowed`.
    """
    count, duration = len(core.jobs), total(core.durations)
    if work < _FEWEST_STEPS * _ROW_WORK * count:
        return None
    control.poll(3 * CALL_WORK + 20 * count)
    floors = _floors(core, frontiers) if frontiers and frontiers.escape >= allowed else None
    cells = count_cells(core.due_dates, floors)
    for coarseness in range(max((duration // count // _UNITS_PER_JOB).bit_length(), 1)):
        steps = work // ((cells >> coarseness) // 4 + _ROW_WORK * count)
        fits = control.fits(8 * (cells >> coarseness) + 64 * count)
        if fits and steps >= most_steps:
            break
    steps = min(steps, most_steps)
    if steps < _FEWEST_STEPS or not fits:
        return None

    control.poll(3 * CALL_WORK + 40 * count)
    prices = DuePricing(control, core.durations, core.due_dates, core.machines, floors, coarseness)
    droppable = core.fates != KEPT
    guess, scales = np.zeros((2, count + 1))  # the last is the fluid's
    guess[:-1], scales[:-1] = core.prices, np.maximum(core.prices, core.least_scales())
    np.minimum(scales[:-1], core.weights, out=scales[:-1], where=droppable)
    dual = prices.dual(guess, scales, core.weights, droppable)
    dual.ascend(steps, _FIRST_STEP / core.machines, steps / (steps + _FALL), allowed)
    dual.evaluate_best()
    return prices, dual


def _floors(core: Core, frontiers: Frontiers) -> Ints | None:
    """Return the load that each machine must have after each job, if the others are full."""
    if total(core.due_dates) >= 2**62:
        return None
    is_open = core.fates == OPEN
    columns = np.zeros((3, len(core.jobs) + 1), np.int64)
    columns[:, 1:] = is_open, core.durations * ~is_open, core.due_dates
    open_jobs, kept_work, dates = columns.cumsum(axis=1)
    others = dates - dates[np.maximum(np.arange(len(dates)) - core.machines + 1, 0)]
    floors: Ints = frontiers.least_loads()[open_jobs] + kept_work - others
    return floors
