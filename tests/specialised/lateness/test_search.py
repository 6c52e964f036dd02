import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm
import oracle
from cases import search_briefly, small_cases, solve_exactly
from lateness_cases import KINDS, planted_case, shaped_case
from lawlermoore._specialised.lateness import search, sweep
from oracle import Case

OBJECTIVE = "max_lateness"


def solve(case, heuristics, **options):
    if heuristics:
        return lm.solve(case.instance(), OBJECTIVE, method="search", **options)
    return solve_exactly(case, OBJECTIVE, method="search", **options)


def check_optimal(case, result, best):
    oracle.check(case, OBJECTIVE, result, best)
    assert result.status == "optimal"


@pytest.mark.parametrize("heuristics", [False, True])
@settings(max_examples=250)
@given(case=small_cases())
def test_search_matches_brute_force(heuristics, case):
    check_optimal(case, solve(case, heuristics), oracle.optimum(case, OBJECTIVE))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("longest", [10**6, 2**58])
def test_large_numbers_match_brute_force(kind, longest):
    for seed in range(4):
        case = shaped_case(seed, kind, jobs=8, machines=2 + seed % 3, longest=longest)
        best = oracle.optimum(case, OBJECTIVE)
        for heuristics in (False, True):
            check_optimal(case, solve(case, heuristics), best)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("jobs", "machines", "longest"), [(60, 2, 60), (30, 3, 25), (20, 4, 12)])
def test_search_matches_the_table(kind, jobs, machines, longest):
    for seed in range(4):
        case = shaped_case(seed, kind, jobs, machines, longest, shortest=1 + seed * longest // 4)
        best = lm.solve(case.instance(), OBJECTIVE, method="balanced").objective
        for heuristics in (False, True):
            check_optimal(case, solve(case, heuristics), best)


@pytest.mark.parametrize("kind", KINDS)
def test_tiny_beams_and_budgets_reach_the_same_optimum(kind, monkeypatch):
    # Small cases then pass through open values, prices and resumed paths, as large ones do.
    monkeypatch.setattr(sweep, "_NARROW", 1)
    monkeypatch.setattr(sweep, "_FIRST_WIDTH", 1)
    monkeypatch.setattr(sweep, "_STRETCH", 5)
    monkeypatch.setattr(search, "_FIRST_BUDGET", 1)
    for seed in range(8):
        case = shaped_case(seed, kind, jobs=16, machines=3, longest=60, shortest=25)
        best = lm.solve(case.instance(), OBJECTIVE, method="classic").objective
        check_optimal(case, solve(case, seed % 2), best)


@pytest.mark.parametrize("unit", [7, 10**12])
def test_due_dates_may_lie_between_the_multiples_of_a_common_divisor(unit):
    for seed in range(15):
        rng = random.Random(seed)
        case = shaped_case(seed, "tight", jobs=8, machines=3, longest=6)
        case = case._replace(
            p=[unit * p for p in case.p], d=[unit * d + rng.randrange(unit) for d in case.d]
        )
        check_optimal(case, solve(case, seed % 2), oracle.optimum(case, OBJECTIVE))


@pytest.mark.parametrize("heuristics", [False, True])
def test_sums_over_the_machines_may_pass_64_bits(heuristics):
    p = [2**61, 2**58, 2**58 - 1, 2**57 + 5, 2**57, 9, 7, 2**56, 3]
    d = [2**61, 2**58, 2**58, 2**57, 2**58, 2**61, 2**61 + 9, 2**57, 2**61 - 1]
    for machines in (2, 3, 6, 8):
        case = Case(machines, p, [1] * len(p), d)
        check_optimal(case, solve(case, heuristics), oracle.optimum(case, OBJECTIVE))


@pytest.mark.parametrize(
    ("jobs", "machines", "longest"),
    [(300, 5, 50), (40_000, 3, 20), (3000, 60, 30), (120, 2, 10**6)],
)
def test_a_schedule_without_idle_time_is_found(jobs, machines, longest):
    case = planted_case(1, jobs, machines, longest)
    check_optimal(case, solve(case, heuristics=True), 0)


@settings(max_examples=150)
@given(
    seed=st.integers(0, 3),
    kind=st.sampled_from(KINDS),
    work=st.integers(0, 600_000),
    heuristics=st.booleans(),
)
def test_a_run_cut_short_brackets_the_optimum(seed, kind, work, heuristics):
    case = shaped_case(seed, kind, jobs=18, machines=3, longest=40, shortest=15)
    best = lm.solve(case.instance(), OBJECTIVE, method="classic").objective
    bound, objective = search_briefly(case, OBJECTIVE, work, heuristics)
    assert bound <= best <= objective


def test_a_memory_limit_holds_and_leaves_a_schedule():
    case = shaped_case(0, "uniform", jobs=70, machines=3, longest=10**15)
    result = solve(case, heuristics=True, memory_limit=300_000)
    oracle.check(case, OBJECTIVE, result)
    assert result.stop_reason == "memory_limit"
    assert result.stats["peak_memory"] <= 300_000


def test_the_schedule_does_not_depend_on_the_workers():
    case = shaped_case(3, "tight", jobs=200, machines=10, longest=100)
    alone, shared = (solve(case, heuristics=False, num_workers=count) for count in (1, 3))
    assert alone.schedule.assignment.tolist() == shared.schedule.assignment.tolist()
