"""Local search on machines that differ."""

from __future__ import annotations

import itertools
from typing import cast

import numpy as np

from lawlermoore._base.types import Floats
from lawlermoore._lmcore.base import total
from lawlermoore._lmcore.local import Partner, Shape, Source
from lawlermoore._search.annealing import MOST_JOBS, Recipes, annealer, cooling
from lawlermoore._search.rounds import Step
from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.annealing import annealing_steps as completion_steps
from lawlermoore._specialised.fleets.problem import FleetProblem, FleetTardy
from lawlermoore._specialised.tardy.schedules.annealing import Annealing

_RECIPES: Recipes = {
    (Source.ANY_JOB, Partner.ALIKE, Shape.SWAP): 4,
    (Source.ANY_JOB, Partner.NEAR, Shape.SWAP): 2,
    (Source.ANY_JOB, Partner.NEAR, Shape.WIDE_SWAP): 2,
    (Source.ANY_JOB, Partner.ANYWHERE, Shape.SWAP): 1,
    (Source.ANY_JOB, Partner.ANYWHERE, Shape.SHIFT): 1,
    (Source.LATE_MACHINE, Partner.ALIKE, Shape.SWAP): 7,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.SWAP): 3,
    (Source.LATE_MACHINE, Partner.ANYWHERE, Shape.SWAP): 4,
    (Source.LATE_MACHINE, Partner.ANYWHERE, Shape.SHIFT): 2,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.WIDE_SWAP): 5,
    (Source.LATE_MACHINE, Partner.NEAR, Shape.CROSS): 1,
}
# In turn: where in the gap a cooling aims, and its first temperature as a share of a mean job.
_AIMS = ((0, 0.03), (0.9, 0.01), (0.99, 0.03), (0.6, 0.01))
_COOLING = 0.02


def annealing_steps(run: Run, problem: FleetProblem) -> list[Step]:
    if len(problem) > MOST_JOBS or problem.machines == 1:
        return []
    if problem.recurrence == "completion":
        return completion_steps(run, problem.fleet)
    if problem.recurrence == "tardy":
        return [_tardy_step(run, cast(FleetTardy, problem))]
    return [_lateness_step(run, problem)]


def _tardy_step(run: Run, problem: FleetTardy) -> Step:
    run.control.poll(200_000 + 500 * len(problem))
    prices: Floats = problem.fluid.time_prices(problem.weights, problem.due_dates)
    annealing = Annealing(run, prices, problem.fleet)

    def cool(work: int) -> None:
        start = problem.without_late(run.assignment)
        run.control.poll(100_000 + 20_000 * len(problem.fleet.permits) + 100 * len(problem))
        annealing.improve(start, work, problem.seats(start))

    return cool


def _lateness_step(run: Run, problem: FleetProblem) -> Step:
    columns, aims = (problem.durations, problem.weights, problem.due_dates), itertools.cycle(_AIMS)
    places = np.zeros(1, np.int64)
    search = annealer(run.control, columns, problem.machines, _RECIPES, places, problem.fleet)
    job_time = total(problem.durations) / len(problem) * float(problem.fleet.paces.min())

    def cool(work: int) -> None:
        """Aim at one lateness, and at the next lower one whenever that is met."""
        share, heat = next(aims)
        target = None
        for part, warmth in cooling(work, _COOLING):
            if target is None or not run.lower <= target < run.upper:
                target = run.lower + int(share * (run.upper - run.lower - 1))
                search.start(run.assignment, delay=target)
            search.run(part, 0, heat * job_time * warmth)
            run.offer(search.assignment(True), ties=True)
            if run.proven:
                return

    return cool
