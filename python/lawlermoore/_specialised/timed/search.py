"""The search without a priority order: proofs in one member, and local search in the other."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from lawlermoore._lmcore.timed import Late
from lawlermoore._search.columns.bisection import Bisection
from lawlermoore._search.columns.kinds import Kind, machine_kinds
from lawlermoore._search.portfolio import portfolio
from lawlermoore._search.rounds import Step, on_merit, optional, run_rounds
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.annealing import MOST_REHEATED, Annealing
from lawlermoore._specialised.timed.problem import TimedProblem
from lawlermoore._specialised.timed.prover import Prover
from lawlermoore._specialised.timed.restarts import Restarts
from lawlermoore._specialised.timed.unreleased import Unreleased

_FIRST_WORK = 30_000  # for each job
_FEW_JOBS = 12  # are enumerated before anything else is set up
_MOST_ENUMERATED = 5000


def search(run: Run) -> None:
    problem = cast(TimedProblem, run.problem)
    work = _FIRST_WORK * min(len(problem), 2000)
    kinds = machine_kinds(run.control, problem.fleet)
    annealing = Annealing(run, problem, 0)
    make_steps = _lateness_steps if problem.late == Late.FAILS else _sum_steps
    with portfolio(run, lambda own: _improve(own, kinds, 4 * work)):
        run_rounds(run, make_steps(run, problem, kinds, annealing), work, 2)


def _sum_steps(
    run: Run, problem: TimedProblem, kinds: list[Kind], annealing: Annealing
) -> list[Step]:
    """On a short list, a short cooling and then prices on the jobs are the quickest way."""
    polish = annealing.cool if run.heuristics else None
    prover = Prover(run, problem, kinds, problem.due_dates, run, polish)
    plans = [
        lambda work: prover.climb(4 * work),
        optional(on_merit(run, lambda work: prover.enumerate_plans(8 * work))),
    ]
    unreleased = [_unreleased_step(run, problem)] if problem.late == Late.DROPS else []
    if problem.is_short:
        quick = [_cooling_step(run, annealing, 2), *plans, *unreleased]
    else:
        cool = _cooling_step(run, annealing, 1)
        quick = [lambda work: prover.price_time(2 * work), cool, *unreleased, *plans]
    thorough = [
        lambda work: prover.raise_bound(4 * work),
        on_merit(run, prover.dive),
        lambda work: prover.branch(8 * work),
    ]
    return _with_enumeration(len(problem), prover.enumerate, quick, thorough)


def _lateness_steps(
    run: Run, problem: TimedProblem, kinds: list[Kind], annealing: Annealing
) -> list[Step]:
    polish = annealing.cool if run.heuristics else None
    bisection = Bisection[Prover](
        run,
        problem.horizon,
        lambda question, _: Prover(run, problem, kinds, question.deadlines, question, polish),
    )

    def below_best(step: Callable[[Prover, int], None]) -> Step:
        def turn(work: int) -> None:
            stop, upper = run.control.work + work, None
            while run.control.work < stop and not run.proven and upper != run.upper:
                upper = run.upper
                _, prover = bisection.ask(upper - 1, upper - 1, upper)
                step(prover, stop - run.control.work)

        return turn

    quick = [_unreleased_step(run, problem), _cooling_step(run, annealing, 1)]
    thorough = [*bisection.steps(), optional(on_merit(run, below_best(Prover.enumerate_plans)))]
    return _with_enumeration(len(problem), below_best(Prover.enumerate), quick, thorough)


def _cooling_step(run: Run, annealing: Annealing, part: int) -> Step:
    def cool(work: int) -> None:
        if run.heuristics:
            annealing.cool(work // part)

    return optional(on_merit(run, cool))


def _unreleased_step(run: Run, problem: TimedProblem) -> Step:
    return optional(on_merit(run, Unreleased(run, problem).work_on))


def _with_enumeration(
    jobs: int, enumerate_all: Step, quick: list[Step], thorough: list[Step]
) -> list[Step]:
    """It makes the search complete, but seldom wins beyond 25 jobs."""
    if jobs > _MOST_ENUMERATED:
        return [*quick, *thorough]
    first = [enumerate_all] if jobs <= _FEW_JOBS else []
    halvings = min(max(jobs - 20, 0) // 4, 6)
    return [*first, *quick, lambda work: enumerate_all(2 * work >> halvings), *thorough]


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
