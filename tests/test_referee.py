"""A quick part of bench/differential.py, and a check that it can catch a bad bound."""

from importlib import import_module
from pathlib import Path

import pytest

import oracle
from cases import random_case

BENCH = Path(__file__).parents[1] / "bench"
pytestmark = pytest.mark.skipif(not BENCH.exists(), reason="needs the benchmarks")


@pytest.fixture
def referee(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    import_module("referee.verdict")
    return import_module("referee")


def test_every_constant_that_the_referee_shrinks_exists(referee):
    assert referee.stress.missing_constants() == [], "update SHRUNKEN in bench/referee/stress.py"


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_all_opinions_agree(referee, objective):
    for family in referee.families.FAMILIES:
        for seed in range(3):
            complaint = referee.verdict.judge(seed, [family], [objective], 10**6).complaint
            assert not complaint, complaint


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_the_referees_program_matches_brute_force(referee, objective):
    for seed in range(10):
        case = random_case(seed, 7, 1 + seed % 3, 9, shortest=0)
        best = oracle.optimum(case, objective)
        assert referee.program.optimum(case, objective, best + seed, 10**6) == best


def test_a_bad_bound_shows_even_where_the_first_schedule_is_optimal(referee, monkeypatch):
    case = oracle.Case(2, [5, 5, 5, 4, 4], [1] * 5, [0] * 5)
    best = oracle.optimum(case, "weighted_completion")
    monkeypatch.setattr(referee.opinions, "search", lambda run: run.prove(10**6))

    def bound(**options):
        return referee.opinions.searched(case, "weighted_completion", 1, **options).low

    assert bound(heuristics=True) == best  # cut down to the schedule's cost
    assert bound(heuristics=True, just_above=best) == best + 1
