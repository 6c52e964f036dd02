"""Bounds under due dates, from one machine that does the work of all."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.nesting import within
from lawlermoore._search.rounds import Step, on_merit
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.problem import FleetProblem
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.edges import Floor
from lawlermoore._specialised.tardy.one_machine import search_one_machine
from lawlermoore._specialised.tardy.problem import WeightedTardy


def pooled(
    control: Control, problem: FleetProblem, kinds: list[Kind], weights: Ints, due_dates: Ints
) -> tuple[Core, Floor]:
    """Return the jobs that may be on time as a core on one machine, and their true machines."""
    control.poll(200_000 + (300 + 20 * min(problem.machines, 100)) * len(problem))
    certain, jobs, capacities = problem.fluid.pooled(weights, due_dates)
    prices, fates = np.zeros(len(jobs)), np.zeros(len(jobs), np.int8)
    columns = problem.durations[jobs], weights[jobs], capacities
    core = Core(1, np.arange(len(jobs)), *columns, prices, fates, certain)
    kinds = [kind.for_jobs(jobs) for kind in kinds]
    return core, Floor(kinds, due_dates[jobs], problem.fleet.groups[jobs])


def knapsack_step(run: Run, problem: FleetProblem) -> Step:
    """The exact optimum of that one machine sees that jobs are whole."""
    core, _ = pooled(run.control, problem, [], problem.weights, problem.due_dates)
    knapsack = WeightedTardy(ProblemData(1, core.durations, core.weights, core.due_dates))
    inner = Run(knapsack, run.control)

    def solve(work: int) -> None:
        if not inner.proven:
            with within(run.control, work):
                search_one_machine(inner, Core.of(knapsack, run.control))
        run.prove(core.offset + knapsack.value(inner.lower))

    return on_merit(run, solve)
