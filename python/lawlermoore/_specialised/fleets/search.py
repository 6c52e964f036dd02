"""The search on machines that differ: prices in one member, and local search in the other."""

from __future__ import annotations

from typing import cast

from lawlermoore._lmcore.base import OutOfMemory
from lawlermoore._search.columns.kinds import machine_kinds
from lawlermoore._search.portfolio import portfolio
from lawlermoore._search.rounds import optional, run_rounds
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.annealing import annealing_steps
from lawlermoore._specialised.fleets.backlogs import backlog_steps
from lawlermoore._specialised.fleets.bottleneck import Bottleneck
from lawlermoore._specialised.fleets.pooling import knapsack_step
from lawlermoore._specialised.fleets.problem import FleetProblem
from lawlermoore._specialised.fleets.sums import pricing_steps

_FIRST_WORK = 10_000  # for each job
_GLANCES = 2  # short coolings before any prices, which often settle the matter


def search(run: Run) -> None:
    problem = cast(FleetProblem, run.problem)
    work = _FIRST_WORK * min(len(problem), 10_000)
    steps = backlog_steps(run, problem)
    if problem.recurrence == "tardy":
        steps.append(optional(knapsack_step(run, problem)))
    if run.heuristics:
        glance = optional(lambda _: _anneal(run, 2 * work, _GLANCES))
        run_rounds(run, [*steps, glance], work, 2, work)
    if run.proven:
        return
    if not (kinds := machine_kinds(run.control, problem.fleet)):
        _anneal(run, work)
        if not run.proven:
            raise OutOfMemory  # too large for either
    elif problem.recurrence == "lateness":
        steps += Bottleneck(run, problem, kinds).steps()
    else:
        steps += pricing_steps(run, problem, kinds)
    with portfolio(run, lambda own: _anneal(own, 4 * work)):
        run_rounds(run, steps, work, 2)


def _anneal(run: Run, work: int, turns: int | None = None) -> None:
    steps = annealing_steps(run, cast(FleetProblem, run.problem))
    run_rounds(run, steps * (turns or 3), work, 2, work if turns else None)
