"""Each bound and each exact method alone, with the heuristics off, under any conditions."""

import math
from collections import Counter
from random import Random

import pytest

import lawlermoore as lm
import plant_oracle
from general import parts, plants
from general.insides import Trial
from lawlermoore._specialised import search

ALWAYS_PROVE = "search", *parts.COMPLETE
# Some features have no effect alone, or are riskier in company.
MIXES = [(feature,) for feature in plant_oracle.FEATURES if feature != "unpausable"]
MIXES += [("unpausable", "downtime"), ("unpausable", "shifts", "setups"), ("caps", "allowed")]
MIXES += [("forbidden", "deadlines", "releases"), ("predecessors", "setups", "table")]
MIXES += [("apart", "together", "predecessors"), ("table", "releases", "deadlines")]


def assert_all_hold(instance, objective, best, cutoffs=None):
    """`best` is infinite if there is no schedule, and only then may a bound be."""
    for cutoff in cutoffs or [best]:
        for name, bound, found in parts.intervals(instance, objective, cutoff):
            assert bound <= best <= found, (name, objective)
            assert bound == found or name not in ALWAYS_PROVE, (name, objective)


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_no_bound_passes_the_optimum_under_one_condition_or_a_few(features):
    for seed in range(2):
        _, instance, values = plants.solved_plant(seed, features, 5)
        for objective in plant_oracle.OBJECTIVES:
            assert_all_hold(instance, objective, plants.least(values, objective))


@pytest.mark.parametrize("objective", plant_oracle.OBJECTIVES)
def test_no_bound_passes_the_optimum_under_mixed_conditions(objective):
    for seed in range(30):
        plant, instance, values = plants.solved_plant(seed)
        best = plants.least(values, objective)
        assert_all_hold(instance, objective, best, [best, math.inf][: 1 + seed % 2])
        trial = Trial(instance, objective, heuristics=True)
        assert trial.after(search) == (best, best)
        assert not values or plant_oracle.values(plant, trial.partition)[objective] == best


def test_all_agree_on_which_plants_have_no_schedule():
    refuted, hopeless = Counter(), 0
    for seed in range(60):
        features = ("deadlines", "forbidden", "apart", "together", "predecessors", "caps")
        _, instance, values = plants.solved_plant(seed, features[seed % 3 :: 1 + seed % 2], 4)
        hopeless += not values
        objective = plant_oracle.OBJECTIVES[seed % 7]
        for name, bound, found in parts.intervals(instance, objective):
            assert bound < math.inf if values else found == math.inf
            refuted[name] += bound == math.inf
    assert 10 <= hopeless <= 50
    assert {refuted[name] for name in ALWAYS_PROVE} == {hopeless}


def test_the_largest_times_and_weights_wrap_nowhere():
    for seed in range(60):
        rng = Random(seed)
        plant = plants.at_the_limit(rng, plants.drawn_plant(rng))
        instance, objective = plant.instance(), plant_oracle.OBJECTIVES[seed % 7]
        best = plants.least_timed(instance, plants.timelines(plant, instance), objective)
        assert_all_hold(instance, objective, best)
        assert Trial(instance, objective, heuristics=True).after(search) == (best, best)


def test_weighted_sums_under_budgets_and_after_an_earlier_plan():
    for seed in range(80):
        rng = Random(seed)
        plant = plants.drawn_plant(rng)
        instance, objective = plants.with_history(rng, plant.instance())
        best = plants.least_timed(instance, plants.timelines(plant, instance), objective)
        assert_all_hold(instance, objective, best)
        assert Trial(instance, objective, heuristics=True).after(search) == (best, best)


@pytest.mark.parametrize("objective", plant_oracle.OBJECTIVES)
def test_they_agree_with_each_other_beyond_brute_force(objective):
    proofs = Counter()
    for seed in range(14):
        rng = Random(f"{seed} {objective}")
        instance = plants.drawn_plant(rng, jobs=8 + seed % 7).instance()
        least, best = Trial(instance, objective, 3 * 10**7, heuristics=True).after(search)
        for name, bound, found in parts.intervals(instance, objective, best, 2 * 10**7):
            assert bound <= best, (name, seed)
            assert found >= least, (name, seed)
            proofs[name] += bound == found
    assert min(proofs[name] for name in (*ALWAYS_PROVE, "subsets", "tree")) >= 5


@pytest.mark.parametrize("triangles", [True, False], ids=["whole triangles", "broken triangles"])
def test_the_bounds_on_setups_hold_where_families_are_many(triangles):
    proofs = 0
    for seed in range(20):
        rng = Random(seed)
        count = rng.choice([5, 8, 11])
        times = [*range(10, 20)] if triangles else [*range(30), math.inf]
        table = [[a != b and rng.choice(times) for b in range(count)] for a in range(count)]
        instance = lm.Instance(
            rng.choices(range(9), k=11),
            [lm.Machine(family=rng.choice([None, 0, 1])) for _ in range(1 + seed % 3)],
            families=[job % count for job in range(11)],
            setup_times=[[time or 0 for time in row] for row in table],
            deadlines=rng.choices([None, None, 60, 110], k=11) if seed % 2 else None,
        )
        [(_, least, best)] = parts.intervals(instance, "setup_time", None, 10**9, ["subsets"])
        assert least == best
        for name, bound, found in parts.intervals(instance, "setup_time", best, 10**7):
            assert bound <= best <= found, (name, seed)
            proofs += name == "specialists" and bound == best
    assert proofs >= 8
