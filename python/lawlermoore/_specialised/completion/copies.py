"""Copies of a weighted completion problem with other numbers: rounded or scaled down."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from lawlermoore._base.types import Assignment, Floats, Ints
from lawlermoore._lmcore.base import extremes
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.nesting import forwarding
from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.bound import (
    LagrangianBound,
    first_multipliers,
    fraction_bits,
)
from lawlermoore._specialised.completion.cooling import Cooling
from lawlermoore._specialised.completion.problem import WeightedCompletion

_HEAVIEST_ROUNDED = 1 << 14


def _nested_run(run: Run, durations: Ints, weights: Ints, *, heuristics: bool) -> Run:
    """Return a run on the same jobs with other numbers. They are its data's input order."""
    run.control.poll(300 * len(durations))
    data = ProblemData(run.problem.machines, durations, weights)
    return Run(WeightedCompletion(data, duality=False), run.control, heuristics=heuristics)


def _assignment(nested: Run) -> Assignment:
    return nested.problem.machines_of(nested.assignment)


def rounded_multipliers(run: Run, step: int) -> Floats:
    """Return multipliers from a copy whose durations are rounded to multiples of `step`."""
    p, w = run.problem.durations, run.problem.weights
    durations = np.maximum((p + step // 2) // step, 1)
    weights = w * np.minimum(durations * step / p, 2)  # keeps the efficiencies
    weights = np.ceil(weights * (_HEAVIEST_ROUNDED / weights.max())).astype(np.int64)
    nested = _nested_run(run, durations, weights, heuristics=True)
    multipliers, rounded = first_multipliers(run), nested.problem
    if nested.proven or fraction_bits(rounded) < 0:
        return multipliers

    cooling = Cooling(LagrangianBound(nested))
    rounding_noise = cooling.gap / extremes(durations)[1] / 10
    while not nested.proven and cooling.prospect > max(rounding_noise, cooling.gap / 100):
        cooling.cool()
        if cooling.worth_diving:
            cooling.dive(2)
            if run.heuristics:
                run.offer(_assignment(nested))
    # What carries over is the correction to the first multiplier, in proportion to the job's size.
    corrections = (
        (cooling.multipliers - first_multipliers(nested)) / rounded.durations / rounded.weights
    )
    multipliers[rounded.jobs] += corrections * p[rounded.jobs] * w[rounded.jobs]
    return multipliers


@contextmanager
def scaled_down(run: Run) -> Iterator[Run]:
    """Give a run on numbers that are rounded down until they fit. Its bounds hold for this one."""
    p, w = run.problem.durations, run.problem.weights
    excess = 1 - fraction_bits(run.problem)
    lead = extremes(w)[1].bit_length() - extremes(p)[1].bit_length()
    weight_bits = min(max((excess + lead) // 2, 0), excess)
    smaller = _nested_run(
        run, p >> (excess - weight_bits), w >> weight_bits, heuristics=run.heuristics
    )
    with forwarding(
        smaller,
        run,
        lambda: _assignment(smaller),
        lambda: smaller.problem.value(smaller.lower) << excess,
    ):
        yield smaller
