"""Instances for tests, and ways to solve them that users do not have."""

import random
from contextlib import suppress

from hypothesis import strategies as st

from lawlermoore._lmcore.base import Control, OutOfWork
from lawlermoore._search.run import Run
from lawlermoore._solving.options import Options
from lawlermoore._solving.solve import solve_with
from lawlermoore._specialised import problem_of, search
from oracle import Case


@st.composite
def small_cases(draw, max_jobs=8, max_machines=4, largest=(2, 5, 12, 40)):
    """Few jobs, rich in ties, zeros, identical jobs and common divisors."""
    top = draw(st.sampled_from(largest))
    machines = draw(st.integers(1, max_machines))
    count = draw(st.integers(0, max_jobs) | st.just(max_jobs))
    numbers = st.integers(draw(st.sampled_from([0, 1, 1])), top)
    due = st.integers(-2, max(top * count // machines * 2 // 3, 1))
    jobs = st.tuples(numbers, numbers, due)
    if draw(st.booleans()):
        jobs = st.sampled_from(draw(st.lists(jobs, min_size=1, max_size=4)))
    rows = draw(st.lists(jobs, min_size=count, max_size=count))
    unit, jitter = draw(st.sampled_from([(1, 0), (1, 0), (1, 0), (3, 0), (3, 1)]))
    return Case(
        machines,
        [unit * p for p, _, _ in rows],
        [w for _, w, _ in rows],
        [unit * d + jitter * (job % unit) for job, (_, _, d) in enumerate(rows)],
    )


def random_case(seed, jobs, machines, longest, heaviest=None, shortest=1):
    """Uniform durations and weights, with due dates that about half of the jobs can meet."""
    rng = random.Random(seed)
    p = [rng.randint(shortest, longest) for _ in range(jobs)]
    w = [rng.randint(1, heaviest or longest) for _ in range(jobs)]
    horizon = sum(p) // machines
    return Case(machines, p, w, [rng.randint(horizon // 10, horizon * 7 // 10) for _ in p])


def solve_exactly(case, objective, **options):
    """Solve with the heuristics off, so that the exact part does the work."""
    return solve_with(case.instance(), objective, Options(**options), heuristics=False)


def start_run(case, objective, heuristics=False, **limits):
    return Run(
        problem_of(case.instance()._data, objective), Control(**limits), heuristics=heuristics
    )


def search_briefly(case, objective, work, heuristics=False):
    """Return the bound and the objective after so much work: a cut that needs no clock."""
    run = start_run(case, objective, heuristics)
    run.control.limit_work(work)
    with suppress(OutOfWork):
        if not run.proven:
            search(run)
    return run.problem.value(run.lower), run.problem.value(run.upper)


def hard_case(objective):
    """An instance that no method proves in minutes."""
    case = random_case(11, 150, 30, 10**9, shortest=10**8)
    if objective == "weighted_completion":
        return case._replace(w=[p // 10**4 for p in case.p])
    if objective == "max_lateness":
        return case._replace(d=[d % 1000 for d in case.d])
    return case
