"""Busy machines as identical ones with dummy jobs. test_optima.py has the small shops."""

from random import Random

import pytest

import fleet_oracle
import lawlermoore as lm
from cases import random_case, solve_exactly
from general import shops
from general.insides import searched
from lawlermoore._specialised import bounds, dummy_jobs
from oracle import Case

served = pytest.mark.parametrize("objective", ["max_lateness", "makespan"])


@pytest.fixture
def questions(monkeypatch):
    """The values of lateness that are posed on identical machines."""
    posed, solve = [], dummy_jobs._DummyJobs._solve

    def spy(self, lateness):
        posed.append(lateness)
        solve(self, lateness)

    monkeypatch.setattr(dummy_jobs._DummyJobs, "_solve", spy)
    return posed


@served
def test_short_urgent_jobs_zeros_and_ties(objective, questions):
    """Such jobs would like to run before a dummy job."""
    for seed in range(40):
        rng = Random(seed)
        p = rng.choices([0, 1, 1, 2, 5, 9], k=6)
        case = Case(3, p, rng.choices([0, 1, 3], k=6), rng.choices([-1, 0, 1, 2, 6, 12], k=6))
        shop = shops.plain(case)._replace(starts=rng.choices([0, 1, 1, 2, 4, 7], k=3))
        best = fleet_oracle.optimum(shop, objective)
        result = solve_exactly(shop, objective, work_limit=1, method="search")
        fleet_oracle.check(shop, objective, result, best)
        assert result.status == "optimal"
        assert searched(shop, objective, 10**9, just_above=best) == (best, best), shop
    assert len(questions) > 15


@served
def test_the_general_search_agrees(objective, questions, monkeypatch):
    cases = (random_case(seed, 14, 2 + seed % 3, 30) for seed in range(6))
    busy = [shops.with_conditions(Random(case.p[0]), case, ("busy",)) for case in cases]
    found = [solve_exactly(shop, objective, work_limit=1, method="search") for shop in busy]
    assert questions
    monkeypatch.setattr(bounds, "dummy_job_steps", lambda *_: [])
    for shop, result in zip(busy, found, strict=True):
        other = lm.solve(shop.instance(), objective, work_limit=2, method="search")
        fleet_oracle.check(shop, objective, result, other.objective)
        assert result.status == other.status == "optimal"


@served
def test_dummy_jobs_that_would_not_fit_in_62_bits_are_not_posed(objective, questions):
    late, long = 2**61, 2**56
    case = Case(6, [long + k for k in range(9)], [1] * 9, [2 * long] * 9)
    shop = shops.plain(case)._replace(starts=[0, 1, late, late, late + 1, late + 2])
    result = solve_exactly(shop, objective, work_limit=2, method="search")
    two = shops.plain(case._replace(machines=2))._replace(starts=[0, 1])
    fleet_oracle.check(shop, objective, result, fleet_oracle.optimum(two, objective))
    assert result.status == "optimal"
    assert not questions


def test_an_open_list_still_gets_local_search():
    """Here late dummy jobs help, so the copy's schedules are of no use, and its search is long."""
    rng = Random(0)
    p = [rng.randint(1, 10**4) for _ in range(60)]
    machines = [lm.Machine(available_from=rng.randint(0, 15_000)) for _ in range(20)]
    instance = lm.Instance(p, machines, due_dates=[rng.randint(0, 15_000) for _ in p])
    first, later = (lm.solve(instance, "max_lateness", work_limit=work) for work in (0, 0.05))
    assert later.objective - later.lower_bound < (first.objective - first.lower_bound) / 5
