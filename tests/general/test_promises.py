"""Limits, anytime bounds, repeatable results and warm starts, under side conditions."""

from random import Random

import numpy as np
import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
import plant_oracle
from cases import hard_case, random_case
from general import plants, shops
from lawlermoore._problem.features import picked

pytestmark = pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
each_and_all = pytest.mark.parametrize(
    "conditions",
    [*shops.COMBINATIONS[:4], shops.CONDITIONS, shops.RELEASED[0], shops.RELEASED[-1]],
    ids="+".join,
)


def lists(result):
    return [jobs.tolist() for jobs in result.schedule.partition]


def outcome(result):
    return result.objective, result.lower_bound, result.stop_reason, lists(result)


def three_shops(objective, conditions):
    """Return 18 jobs on 7 machines, and their optimum."""
    parts = [
        shops.with_conditions(Random(seed), random_case(seed, 6, machines, 60), conditions)
        for seed, machines in enumerate([2, 3, 2])
    ]
    best = oracle.combine(objective, [fleet_oracle.optimum(part, objective) for part in parts])
    return shops.side_by_side(shops.side_by_side(*parts[:2]), parts[2]), best


@each_and_all
def test_a_work_limit_gives_one_result_on_any_number_of_workers(objective, conditions):
    shop = shops.with_conditions(Random(1), hard_case(objective), conditions)
    alone, together = (
        lm.solve(shop.instance(), objective, work_limit=0.05, num_workers=k) for k in (1, 3)
    )
    fleet_oracle.check(shop, objective, alone)
    assert outcome(alone) == outcome(together)
    assert alone.stop_reason == ("proven" if alone.status == "optimal" else "work_limit")
    assert alone.stats["work"] < 0.075e9


@each_and_all
def test_with_names_shuffling_gives_every_name_the_same_place(objective, conditions):
    case = random_case(2, 30, 4, 4, shortest=0)  # many jobs differ only in where they may run
    shop = shops.with_conditions(Random(2), case, conditions)
    plans = []
    for seed in range(3):
        order = Random(seed).sample(range(30), 30)
        instance = shops.reordered(shop, order).instance(names=[f"job {job}" for job in order])
        result = lm.solve(instance, objective, work_limit=0.02)
        plans.append([[order[job] for job in jobs] for jobs in lists(result)])
    assert plans[0] == plans[1] == plans[2]


def test_a_warm_start_is_never_made_worse(objective):
    for seed, conditions in enumerate(shops.COMBINATIONS + shops.RELEASED[::3]):
        rng = Random(seed)
        shop = shops.with_conditions(rng, random_case(seed, 20, 4, 30, shortest=0), conditions)
        good = lists(lm.solve(shop.instance(), objective, work_limit=0.01))
        for start in (good, shops.any_schedule(rng, shop)):
            result = lm.solve(shop.instance(), objective, initial_solution=start, work_limit=0)
            fleet_oracle.check(shop, objective, result)
            before, after = (fleet_oracle.value(shop, objective, x) for x in (start, lists(result)))
            assert after <= before
            assert lm.evaluate(shop.instance(), start, objective) == float(before)


@each_and_all
def test_every_bound_on_the_way_holds(objective, conditions):
    shop, best = three_shops(objective, conditions)
    seen = []
    result = lm.solve(shop.instance(), objective, callback=seen.append, work_limit=2)
    fleet_oracle.check(shop, objective, result, best)
    bounds, values = [step.lower_bound for step in seen], [step.objective for step in seen]
    assert bounds == sorted(bounds)
    assert values == sorted(values, reverse=True)
    assert bounds[-1] == float(best) == values[-1]


@each_and_all
def test_any_limit_leaves_a_schedule_and_a_bound(objective, conditions):
    shop, best = three_shops(objective, conditions)
    limits = [{"work_limit": work} for work in (0, 1e-5, 1e-4, 1e-3)]
    limits += [{"memory_limit": size, "work_limit": 0.02} for size in (1000, 30_000, 10**6)]
    for limit in [*limits, {"time_limit": 0}, {"gap_limit": 0.1}]:
        result = lm.solve(shop.instance(), objective, **limit)
        fleet_oracle.check(shop, objective, result, best)
        assert result.stats["peak_memory"] <= limit.get("memory_limit", 10**9)
        assert result.gap <= limit.get("gap_limit", 2)


@pytest.mark.parametrize("conditions", [shops.CONDITIONS, shops.RELEASED[0]], ids="+".join)
def test_a_long_list_stays_within_little_memory(objective, conditions):
    shop = shops.with_conditions(Random(3), random_case(3, 200, 6, 1000), conditions)
    roomy = lm.solve(shop.instance(), objective, work_limit=0.05)
    for size in (10**4, 10**5, 10**6):
        tight = lm.solve(shop.instance(), objective, work_limit=0.05, memory_limit=size)
        fleet_oracle.check(shop, objective, tight)
        assert tight.stats["peak_memory"] <= size
        assert max(tight.lower_bound, roomy.lower_bound) <= min(tight.objective, roomy.objective)


def big_plant(objective, seed):
    """It has a schedule, which is far from proven."""
    features = [
        ["setups", "table"],
        ["predecessors", "downtime", "unpausable"],
        ["apart", "setups"],
    ]
    return plants.drawn_plant(Random(f"{seed} {objective}"), features[seed], 40, 4)


@pytest.mark.parametrize("seed", range(3))
def test_a_plant_has_one_result_on_any_workers_and_in_any_order(objective, seed):
    plant = big_plant(objective, seed)
    instance = plant.instance(names=[f"job {job}" for job in range(40)])
    order = np.array(Random(seed).sample(range(40), 40))
    data = picked(instance._data, order)._replace(
        name_order=order.argsort()[instance._data.name_order]
    )
    alone = lm.solve(instance, objective, work_limit=0.03, num_workers=1)
    other = lm.solve(
        plants.with_fields(instance, **data._asdict()), objective, work_limit=0.03, num_workers=3
    )
    assert outcome(alone)[:3] == outcome(other)[:3]
    assert lists(alone) == [order[jobs].tolist() for jobs in lists(other)]
    assert plant_oracle.values(plant, lists(alone))[objective] == alone.objective
    warm = lm.solve(instance, objective, initial_solution=alone.schedule, work_limit=0)
    assert warm.objective <= alone.objective
    tight = lm.solve(instance, objective, work_limit=0.01, memory_limit=50_000)
    assert tight.stats["peak_memory"] <= 50_000
    assert tight.lower_bound <= alone.objective
