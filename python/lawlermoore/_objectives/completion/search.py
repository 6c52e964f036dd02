"""The rounds of the search for weighted completion: prices, dives and beams, with rising effort."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lawlermoore._engine.rounds import run_rounds
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import extremes, total
from lawlermoore._objectives.completion.annealing import Annealing
from lawlermoore._objectives.completion.bound import (
    PricedBound,
    fluid_prices,
    fraction_bits,
    table_cells,
)
from lawlermoore._objectives.completion.branching import branch_exactly
from lawlermoore._objectives.completion.copies import Mirror, rounded_prices, scaled_down

_FIRST_RESOLUTION = 32  # grid steps in the longest job
_REFINEMENT = 8
_STALLED = 30_000_000  # the work of one round
_MOST_CELLS = 1 << 28
_MOST_COPIED_JOBS = 100_000  # sorting a rounded copy cannot stop at a time limit


def search(run: Run) -> None:
    if fraction_bits(run.problem) < 0:
        if len(run.problem) <= _MOST_COPIED_JOBS:
            with scaled_down(run) as smaller:
                if not smaller.proven and fraction_bits(smaller.problem) >= 0:
                    search(smaller)
        branch_exactly(run)
        return
    grids = _affordable_grids(run)
    for grid_bits in grids:
        if run.proven:
            return
        if grid_bits:
            search_coarse_grid(run, grid_bits, to_the_end=grid_bits == grids[-1])
        else:
            search_exact_grid(run)


def search_exact_grid(run: Run) -> None:
    """Search until there is a proof. One end is often far easier than the other, so try both."""
    forwards = _rounds(run)
    for effort in forwards:
        if effort > _STALLED and _mirror_pays(run, effort):
            break
    else:
        return
    mirror = Mirror(run)
    mirror.exchange()
    backwards, backward_effort = _rounds(mirror.run), 0
    while not run.proven:
        if backward_effort <= effort:
            backward_effort = next(backwards, 0)
        else:
            effort = next(forwards, 0)
        mirror.exchange()


def _mirror_pays(run: Run, effort: int) -> bool:
    problem = run.problem
    # More than the mirror's table holds, and about what its graph of paths takes.
    horizon = total(problem.weights) // problem.machines + extremes(problem.weights)[1]
    size = 100 * len(problem) * horizon
    headroom = fraction_bits(problem) - problem.machines.bit_length()  # its horizon may be longer
    return size < effort and headroom > 0 and run.control.fits(size)


def _rounds(run: Run) -> Iterator[int]:
    """Cool the prices, then widen the dives and beams. Yields each round's allowance of work."""
    control = run.control
    bound = PricedBound(run)
    annealing = Annealing(bound)
    effort, dive_width, cooling = 0, 2, True
    while not run.proven:
        bound.beam(bound.affordable_width(effort // 4 if cooling else effort))
        if run.proven:
            return
        yield effort
        started = control.work
        cooling = annealing.prospect > 0.01 * math.sqrt(annealing.gap)
        if cooling:
            bound.narrow()
            annealing.cool()
        effort = control.work - started if cooling else 3 * effort
        if run.heuristics and annealing.worth_diving:
            annealing.dive(dive_width)
            if not cooling and control.work - started < effort // 2:
                dive_width *= 3


def search_coarse_grid(run: Run, grid_bits: int, *, to_the_end: bool) -> None:
    """Search with loads on a grid: until a proof, or until a finer grid is the better bet."""
    control, problem = run.control, run.problem
    started = control.work
    resolution = extremes(problem.durations)[1] >> grid_bits
    if resolution >= _FIRST_RESOLUTION // 2 and len(problem) <= _MOST_COPIED_JOBS:
        prices = rounded_prices(run, 1 << grid_bits)
    else:
        prices = fluid_prices(problem)
    bound = PricedBound(run, grid_bits)
    bound.set_prices(prices)
    pricing = control.work - started
    steps = [lambda effort: bound.beam(bound.affordable_width(effort))]
    run_rounds(run, steps, pricing // 9, 3, None if to_the_end else pricing)


def _affordable_grids(run: Run) -> list[int]:
    """Return the grids to try in turn, as powers of two. A grid of 0 bits is exact."""

    def affordable(grid_bits: int) -> bool:
        cells = table_cells(run, grid_bits)
        run.control.poll(30 * len(run.problem))
        return cells <= _MOST_CELLS and run.control.fits(3 * 8 * cells)  # the rest needs room too

    coarsest = (extremes(run.problem.durations)[1] // _FIRST_RESOLUTION).bit_length() - 1
    step = _REFINEMENT.bit_length() - 1
    # An exact grid is hardly dearer than one of two or four units.
    grids = [bits for bits in (*range(coarsest, 2, -step), 0) if affordable(bits)]
    if grids:
        return grids
    # Too coarse to say much, but it lets the beam go on. A step beyond the loads would overflow.
    mean_load = total(run.problem.durations) // run.problem.machines
    limit = mean_load.bit_length() - 1
    return [next(filter(affordable, range(max(coarsest, 0) + step, limit, step)), limit)]
