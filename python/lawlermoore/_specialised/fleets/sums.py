"""The steps for the objectives that add up costs: weighted completion and tardy jobs."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import total
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.scores import COST_BITS, Coarser
from lawlermoore._search.rounds import Step, on_merit
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.mixes import MANY_JOBS, FleetMixes, Terms
from lawlermoore._specialised.fleets.pooling import pooled
from lawlermoore._specialised.fleets.problem import FleetProblem
from lawlermoore._specialised.tardy.edges import GrowingEdges

_PRICE_DOUBT = 0.05  # of the first prices for weighted completion


def pricing_steps(run: Run, problem: FleetProblem, kinds: list[Kind]) -> list[Step]:
    tardy = problem.recurrence == "tardy"
    most = total(problem.weights) * (1 if tardy else max(problem.horizon, 1))
    bits = max(most.bit_length() - COST_BITS, 0)
    weights = problem.weights >> min(bits, 63)
    terms = _tardy_terms(problem, weights) if tardy else _completion_terms(problem, weights)
    mixes = FleetMixes(run, problem, kinds, terms, Coarser(run, bits))
    diving = 4 if problem.name == "tardy_work" else 1
    steps = []
    if tardy and len(problem) >= MANY_JOBS:
        core, floor = pooled(run.control, problem, kinds, problem.weights, problem.due_dates)
        if len(core.jobs) >= MANY_JOBS:
            steps.append(on_merit(run, GrowingEdges(run.control, run, core, floor).work_on))
    return [
        *steps,
        lambda work: mixes.raise_bound(4 * work),
        on_merit(run, lambda work: mixes.dive(diving * work)),
        lambda work: mixes.branch(4 * work),
    ]


def _completion_terms(problem: FleetProblem, weights: Ints) -> Terms:
    """In the fluid, a job costs its own wait and delays all the weight after it."""
    p, w, fluid = problem.durations, weights.astype(float), problem.fluid
    middles = fluid.time_for(p.cumsum() - p / 2)
    own = w * p * np.median(problem.fleet.paces) / 2
    prices = w * middles + own + p * (w[::-1].cumsum()[::-1] - w / 2) / fluid.speed_at(middles)
    scales = own / 2 + _PRICE_DOUBT * prices + 1
    return Terms(np.full_like(p, problem.horizon), weights, None, prices, scales)


def _tardy_terms(problem: FleetProblem, weights: Ints) -> Terms:
    p, rates = problem.durations, problem.fluid.time_prices(weights, problem.due_dates)
    prices = np.minimum(weights, rates * p)
    least = total(weights) / max(total(p), 1) / 4 * np.maximum(p, total(p) / len(p) / 4)
    scales = np.minimum(weights, np.maximum(prices, least)) + 1e-3
    return Terms(problem.due_dates, 0 * p, weights, prices, scales, float(np.median(rates)))
