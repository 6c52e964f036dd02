"""What fills machines to the last unit, against plain enumeration."""

import itertools
import random

import numpy as np
import pytest

import lawlermoore as lm
import oracle
from cases import random_case, start_run
from lawlermoore._lmcore.base import Control
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.schedules.annealing import backwards
from lawlermoore._specialised.tardy.work import waste as waste_module
from lawlermoore._specialised.tardy.work.fillings import Candidate, fillings
from lawlermoore._specialised.tardy.work.refitting import Refitter
from lawlermoore._specialised.tardy.work.waste import Waste

OBJECTIVE = "tardy_work"


def long_tailed(seed, jobs, machines, median):
    """A few long jobs among short ones, some of them alike, due at four dates."""
    rng = random.Random(seed)
    p = [1 + int(median * rng.lognormvariate(0, 1.2)) for _ in range(jobs)]
    if seed % 3 == 0:
        p[1::3] = p[::3][: len(p[1::3])]
    step = sum(p) // (4 * machines) + 1
    d = [-(-max(rng.randint(1, step * 7 // 2), duration) // step) * step for duration in p]
    return oracle.Case(machines, p, p, d)


@pytest.fixture(scope="module")
def solved():
    shapes = itertools.cycle(itertools.product([2, 3], [2, 6, 40, 10**5, 2**52]))
    cases = [long_tailed(seed, 7 + seed % 2, *next(shapes)) for seed in range(400)]
    return [(case, oracle.optimum(case, OBJECTIVE)) for case in cases]


def just_above(case, best, margin):
    """Return a run that believes in a schedule a little worse than the best, or None."""
    run = start_run(case, OBJECTIVE)
    problem = run.problem
    if run.by_rule:
        return None
    cost = (best - problem.value(0)) // (problem.value(1) - problem.value(0))
    run._best, run.lower = (cost + margin, run.assignment), 0
    return run


@pytest.mark.parametrize("method", [Waste.of_all_machines, Waste.beside_anchors])
@pytest.mark.parametrize(("work", "bits"), [(10**9, 64), (10**9, 3), (10**6, 64)])
def test_waste_bounds_the_optimum_and_often_meets_it(solved, method, work, bits, monkeypatch):
    monkeypatch.setattr(waste_module, "_BITS", bits)
    monkeypatch.setattr(waste_module, "_MOST_ANCHORS", min(bits - 1, 8))
    if work < 10**9:
        monkeypatch.setattr(waste_module, "_SET_WORK", work // 9)
    met = 0
    for (case, best), margin in itertools.product(solved, [1, 2**40]):
        if run := just_above(case, best, margin):
            waste = Waste(run, Core.of(run.problem, run.control))
            before = run.lower
            method(waste, work)
            assert run.problem.value(run.lower) <= best
            met += before < run.lower and run.problem.value(run.lower) == best
    assert met > (100 if (method, work, bits) == (Waste.of_all_machines, 10**9, 64) else 0)


def test_a_choice_that_runs_out_of_work_proves_nothing(solved, monkeypatch):
    monkeypatch.setattr(waste_module, "_SET_WORK", 1)
    for (case, best), method in itertools.product(
        solved, [Waste.of_all_machines, Waste.beside_anchors]
    ):
        if run := just_above(case, best, 1):
            method(Waste(run, Core.of(run.problem, run.control)), 1000)
            assert run.problem.value(run.lower) <= best


@pytest.mark.parametrize("most", [40, 10**4])
def test_fillings_are_all_the_sets_that_fit_and_waste_little(most):
    listed = 0
    for seed in range(150):
        rng = random.Random(seed)
        dates = sorted(rng.randint(8, 30) for _ in range(9))
        jobs = [
            Candidate(rng.randint(1, 8), d, rng.randint(1, 8), 1 << k) for k, d in enumerate(dates)
        ]
        if seed % 2:
            jobs[seed % 9] = jobs[seed % 9]._replace(part=0, bit=0)
        room = rng.randint(5, 25)
        found = fillings(Control(), jobs, room, rng.randint(1, room), most)
        if found is None:
            continue
        expected = []
        for taken in itertools.product([False, True], repeat=len(jobs)):
            chosen = list(itertools.compress(jobs, taken))
            ends = itertools.accumulate(job.duration for job in chosen)
            waste = room - sum(job.part for job in chosen)
            if (
                all(job.bit or is_taken for job, is_taken in zip(jobs, taken, strict=True))
                and all(end <= job.due_date for end, job in zip(ends, chosen, strict=True))
                and 0 <= waste < found.window
            ):
                expected.append((waste, sum(job.bit for job in chosen)))
        assert sorted(zip(found.wastes.tolist(), found.sets.tolist(), strict=True)) == sorted(
            expected
        )
        listed += bool(expected)
    assert listed > 100


def test_refitting_mostly_finds_the_optimum_and_leaves_no_job_late(solved):
    found = 0
    for case, best in solved[:100]:
        run = start_run(case, OBJECTIVE)
        if not run.proven:
            root = Core.of(run.problem, run.control)
            Refitter(run, root).improve(10**6)
            assert np.array_equal(root.without_late(run.assignment), run.assignment)
        found += run.problem.value(run.upper) == best
    assert found > 85


def test_refitting_around_the_anchors_keeps_their_fillings():
    kept = 0
    for seed in range(30):
        run = start_run(long_tailed(seed, 150, 20, 20_000), OBJECTIVE, heuristics=True)
        root = Core.of(run.problem, run.control)
        run.offer(backwards(run.control, root))
        first, sets = run.upper, Waste(run, root).beside_anchors(10**7)
        Refitter(run, root).improve_around(sets, 10**7)
        if run.upper < first:
            assert np.array_equal(root.without_late(run.assignment), run.assignment)
            assert all(len(set(run.assignment[jobs].tolist())) == 1 for jobs in sets)
            kept += 1
    assert kept > 5


def test_refitting_fills_machines_exactly_with_long_jobs():
    run = start_run(random_case(3, 400, 4, 10**5, 9), OBJECTIVE, heuristics=True)
    gap = run.upper - run.lower
    Refitter(run, Core.of(run.problem, run.control)).improve(10**8)
    assert run.upper - run.lower < gap // 100


def test_lists_with_a_long_tail_are_mostly_proven():
    cases = [long_tailed(seed, 40, 10, 20_000) for seed in (1, 2, 4, 5)]
    results = [lm.solve(case.instance(), OBJECTIVE, work_limit=0.3) for case in cases]
    for case, result in zip(cases, results, strict=True):
        assert oracle.value(case, OBJECTIVE, result.schedule.partition) == result.objective
    assert sum(result.status == "optimal" for result in results) >= 3
