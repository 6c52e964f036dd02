"""Chooses the form of the schedule and the moves that suit the features."""

from __future__ import annotations

import itertools

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.sequencing import Annealer, Kicker, Network, Place, Resequencer, Shape
from lawlermoore._problem.features import MEMORYLESS, machine_keys
from lawlermoore._problem.objectives import BOTTLENECKS, factors_of
from lawlermoore._search.ordering import stable_order

_CONVEX_SCOPE = MEMORYLESS - {"calendars", "unpausable"}
_BLUR = 0.3  # of a typical setup
_MANY_JOBS = 2000


def annealer_for(control: Control, problem: GeneralProblem, setup: float, seed: int) -> Annealer:
    control.poll(100_000 + 100 * len(problem))
    features, terms = problem.features, set(factors_of(problem.objective))
    plain = "budgets" not in features and not (problem.form is Form.MIXED and terms & BOTTLENECKS)
    common = problem.reach.evaluator, problem.objective, plain, features <= MEMORYLESS, seed
    if "predecessors" in features:
        return Network(control, *common)
    lines = _timing_kinds(problem), features <= _CONVEX_SCOPE, problem.ordered
    moves, orders = _moves(problem), _orders(control, problem)
    return (Resequencer if problem.core.setups is None else Kicker)(
        control,
        *common,
        *lines,
        moves=moves,
        orders=orders,
        blur=min(int(setup * _BLUR) + 1, 2**40),
    )


def _timing_kinds(problem: GeneralProblem) -> Ints:
    """Number the machines on which a stretch of jobs has the same times and costs."""
    core = problem.core._replace(starts=None, caps=None, allowed=None)
    if core.setups is not None:
        core = core._replace(setups=core.setups._replace(mounted=core.setups.table_of))
    kinds = np.zeros(problem.machines, np.int64)
    for key in machine_keys(core):
        ranks = np.unique(key, return_inverse=True)[1]
        kinds = np.unique(kinds * problem.machines + ranks, return_inverse=True)[1]
    return kinds.astype(np.int64)


def _moves(problem: GeneralProblem) -> np.ndarray:
    several = problem.machines > 1
    places = [Place.ALIKE] + [Place.NOW] * several
    if (setups := problem.core.setups) is not None and 2 * len(np.unique(setups.families)) <= len(
        problem
    ):
        places += [Place.KIN]
    if not problem.ordered:
        places += [Place.DUE]
    shapes = [Shape.SHIFT, Shape.SWAP] + [Shape.SWAP_AND_SETTLE] * (several and not problem.ordered)
    moves = [*itertools.product(places, shapes), (Place.ANYWHERE, Shape.SWAP)]
    if not problem.ordered:
        moves += itertools.product([Place.NEARBY], shapes[:2])
        moves += [(Place.ANYWHERE, Shape.SHIFT), (Place.NOW, Shape.REBUILD)]
    if setups is not None:
        moves += [*itertools.product([Place.FITTING], shapes[:2])] * 2
        moves += [(Place.FITTING, Shape.CROSS)] * several
    moves += [(Place.NOW, Shape.CROSS)] * several
    moves += [(Place.NOW, Shape.DROP)] * (problem.form is Form.DROPS)
    return np.array(moves, np.uint8)


def _orders(control: Control, problem: GeneralProblem) -> np.ndarray:
    """Return the jobs by family, and by length within ever longer stretches of their order."""
    setups, count, size = problem.core.setups, len(problem), 4 * problem.machines
    orders = [stable_order(problem.durations)] * 2
    if setups is not None:
        orders[0] = stable_order(setups.families)
    while size < count // 2 and problem.name != "makespan":
        control.poll(20_000 + 60 * count)
        orders.append(stable_order((np.arange(count) + size // 3) // size, problem.durations))
        size *= 4 if count < _MANY_JOBS else 16
    return np.array(orders, np.int32)
