"""What a schedule looks like beyond its cost, also where a reduction has solved another problem."""

from collections import Counter
from random import Random

import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from cases import random_case
from general import shops
from lawlermoore._search.run import Run

every_objective = pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
RELEASES = {
    "none": lambda rng: 0,
    "one date": lambda rng: 5,
    "two dates": lambda rng: rng.choice([0, 7]),
    "spread": lambda rng: rng.randint(0, 30),
}
DUE_DATES = {
    "past": lambda rng: rng.randint(-3, 0),
    "common": lambda rng: 12,
    "spread": lambda rng: rng.randint(0, 25),
    "far": lambda rng: rng.choice([0, 1000, 2000]),
}


def plain_shops(jobs, machines):
    for releases in RELEASES:
        for dates in DUE_DATES:
            rng = Random(f"{jobs} {machines} {releases} {dates}")
            p, w = ([rng.randint(0, 3) for _ in range(jobs)] for _ in range(2))
            d, r = ([draw(rng) for _ in p] for draw in (DUE_DATES[dates], RELEASES[releases]))
            yield shops.plain(oracle.Case(machines, p, w, d))._replace(r=r)


@every_objective
@pytest.mark.parametrize("time_limit", [0, None])
def test_no_machine_is_empty_while_another_has_two_jobs(objective, time_limit):
    for jobs, machines in [(3, 3), (5, 4), (7, 6), (4, 9)]:
        for shop in plain_shops(jobs, machines):
            result = lm.solve(shop.instance(), objective, time_limit=time_limit)
            fleet_oracle.check(shop, objective, result)
            sizes = list(map(len, result.schedule.partition))
            assert min(sizes) > 0 or max(sizes) < 2, shop


@pytest.mark.parametrize("objective", oracle.TARDY)
@pytest.mark.parametrize("time_limit", [0, None])
def test_tardy_jobs_come_last(objective, time_limit):
    for jobs, machines in [(9, 1), (14, 2), (20, 3)]:
        for shop in plain_shops(jobs, machines):
            schedule = lm.solve(shop.instance(), objective, time_limit=time_limit).schedule
            for own in schedule.partition:
                late = schedule.tardy[own].tolist()
                assert late == sorted(late), shop


@every_objective
def test_only_identical_jobs_change_places_when_the_input_is_shuffled(objective):
    def places(shop):
        schedule = lm.solve(shop.instance(), objective, work_limit=0.01).schedule
        where = schedule.assignment.tolist(), schedule.start.tolist()
        return Counter(zip(shop.p, shop.w, shop.d, shop.r, *where, strict=True))

    for shop in plain_shops(20, 3):
        assert places(shop) == places(shops.reordered(shop, Random(1).sample(range(20), 20))), shop


def test_local_search_goes_on_where_doubles_cannot_tell_the_cost_from_the_bound(monkeypatch):
    """One of five jobs of a huge weight must be late. An annealer that gave up would spin."""
    case = random_case(1, 200, 4, 100, heaviest=9)
    shop = shops.with_conditions(Random(1), case, ["release"])
    for column, value in ((shop.p, 100), (shop.d, 100), (shop.r, 0), (shop.w, 2**59)):
        column[:5] = [value] * 5
    offers, offer = [], Run.offer
    monkeypatch.setattr(Run, "offer", lambda *a, **k: offers.append(1) or offer(*a, **k))
    fleet_oracle.check(
        shop, "weighted_tardy", lm.solve(shop.instance(), "weighted_tardy", work_limit=0.1)
    )
    assert len(offers) < 2000


@every_objective
def test_milliseconds_over_a_day_get_a_close_bound_in_little_memory(objective):
    case = random_case(2, 60, 4, 10**7, heaviest=9)
    shop = shops.with_conditions(Random(2), case, ["release"])
    result = lm.solve(shop.instance(), objective, work_limit=0.15, memory_limit=2 * 10**7)
    fleet_oracle.check(shop, objective, result)
    assert result.stop_reason in ("proven", "work_limit")
    assert result.gap < 0.25
