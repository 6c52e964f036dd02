"""The search without a priority order: proofs in one lane, and local search in the other."""

from __future__ import annotations

from typing import cast

from lawlermoore._engine.lanes import second_lane
from lawlermoore._engine.pricing.bisection import Bisection
from lawlermoore._engine.pricing.kinds import Kind, machine_kinds
from lawlermoore._engine.rounds import Step, on_merit, optional, run_rounds
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.timed import Late
from lawlermoore._objectives.timed.annealing import MOST_REHEATED, Annealing
from lawlermoore._objectives.timed.paths import Polish
from lawlermoore._objectives.timed.problem import TimedProblem
from lawlermoore._objectives.timed.prover import Prover
from lawlermoore._objectives.timed.restarts import Restarts
from lawlermoore._objectives.timed.unreleased import Unreleased

_FIRST_WORK = 30_000  # for each job
_FEW_JOBS = 12  # are enumerated before anything else is set up
_MOST_ENUMERATED = 5000


def search(run: Run) -> None:
    problem = cast(TimedProblem, run.problem)
    count, work = len(problem), _FIRST_WORK * min(len(problem), 2000)
    kinds = machine_kinds(run.control, problem.fleet)
    cool = Annealing(run, problem, 0).cool if run.heuristics else None
    make_steps = _lateness_steps if problem.late == Late.FAILS else _sum_steps
    enumerate_all, first_bound, *steps = make_steps(run, problem, kinds, cool)
    early = [first_bound, *([optional(on_merit(run, cool))] if cool else [])]
    if count <= _FEW_JOBS:
        enumerate_all(work)
    if count <= _MOST_ENUMERATED:  # it makes the search complete, but seldom wins beyond 25 jobs
        early.append(lambda work: enumerate_all(2 * work >> min(max(count - 20, 0) // 4, 6)))
    with second_lane(run, lambda lane: _improve(lane, kinds, 4 * work)):
        run_rounds(run, [*early, *steps], work, 2)


def _sum_steps(
    run: Run, problem: TimedProblem, kinds: list[Kind], cool: Polish | None
) -> list[Step]:
    prover = Prover(run, problem, kinds, problem.due_dates, run, cool)
    steps = [
        lambda work: prover.raise_bound(8 * work),
        on_merit(run, prover.dive),
        lambda work: prover.branch(8 * work),
    ]
    if problem.late == Late.DROPS:
        steps.insert(0, optional(on_merit(run, Unreleased(run, problem).work_on)))
    return [prover.enumerate, lambda work: prover.price_time(2 * work), *steps]


def _lateness_steps(
    run: Run, problem: TimedProblem, kinds: list[Kind], cool: Polish | None
) -> list[Step]:
    bisection = Bisection[Prover](
        run,
        problem.horizon,
        lambda question, _: Prover(run, problem, kinds, question.deadlines, question, cool),
    )

    def enumerate_better(work: int) -> None:
        stop = run.control.work + work
        while run.control.work < stop and not run.proven:
            _, prover = bisection.ask(run.upper - 1, run.upper - 1, run.upper)
            prover.enumerate(stop - run.control.work)

    unreleased = optional(on_merit(run, Unreleased(run, problem).work_on))
    return [enumerate_better, unreleased, *bisection.steps()]


def _improve(run: Run, kinds: list[Kind], work: int) -> None:
    problem = cast(TimedProblem, run.problem)
    annealing = Annealing(run, problem, 1)
    steps: list[Step] = [annealing.cool] * 2
    if problem.late != Late.FAILS:
        restarts = Restarts(run, problem, kinds)
        steps.append(lambda work: restarts.work_on(2 * work))
        if len(problem) <= MOST_REHEATED:
            steps.append(lambda work: annealing.reheat(2 * work))
    run_rounds(run, steps, work, 2)
