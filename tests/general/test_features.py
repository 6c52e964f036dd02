"""A feature that a method has not declared cannot lead it to a false proof."""

import math
from random import Random

import numpy as np
import pytest

import lawlermoore as lm
import oracle
import plant_oracle
from general import parts, plants
from general.insides import Trial
from lawlermoore._problem.data import FEATURES
from lawlermoore._problem.features import MEMORYLESS, TRAITS, job_keys, machine_keys, picked
from lawlermoore._problem.objectives import value_of
from lawlermoore._search.problem import BROKEN
from lawlermoore._specialised import problem_of, search

COMPANY = [[], [], ["speeds"], ["releases"], ["starts"], ["setups"], ["predecessors"], ["table"]]


def resting(seed):
    """Return a plant, and its instance in which machines rest after every second or third job."""
    rng = Random(seed)
    plant = plant_oracle.random_plant(rng, COMPANY[seed % 8], 5, 1 + seed % 3 % 2)
    plant = plant._replace(due_dates=[rng.randint(5, 16) for _ in range(5)])
    every, instance = rng.choice([2, 3]), plant.instance()
    rests = np.array([6 * (k > 0 and k % every == 0) for k in range(5)], np.int64)
    return plant, plants.with_fields(instance, rests=rests)


def test_each_feature_has_its_traits():
    assert set(TRAITS) == set(FEATURES)
    assert set(FEATURES) - MEMORYLESS == {"rests"}


def test_the_evaluator_knows_the_rests():
    instance = plants.with_fields(lm.Instance([1] * 4, 1), rests=np.array([0, 0, 0, 5], np.int64))
    assert lm.Schedule(instance, [[0, 1, 2, 3]]).end.tolist() == [1, 2, 3, 9]


@pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
def test_every_method_refuses_rests_or_agrees_with_brute_force(objective):
    changed = 0
    for seed in range(16):
        plant, instance = resting(seed)
        best = plants.least_timed(instance, plants.timelines(plant, instance), objective)
        changed += best != lm.solve(plant.instance(), objective).objective
        for method in "auto", "search":
            result = lm.solve(instance, objective, method=method, work_limit=1)
            assert (result.objective, result.status) == (float(best), "optimal")
        for name, bound, found in parts.intervals(instance, objective, best):
            assert bound <= best <= found, name
        for method in "balanced", "classic":
            with pytest.raises(lm.InputError, match="auto"):
                lm.solve(instance, objective, method=method)
        with pytest.raises(lm.InputError, match="solve"):
            lm.rebalance(instance, result.schedule, objective)
        with pytest.raises(lm.InputError, match="solve"):
            lm.fewest_machines(plants.with_fields(instance, due_dates=None), 99)
    assert changed >= 4


def test_picking_the_jobs_in_another_order_changes_no_value():
    for seed in range(40):
        rng = Random(seed)
        plant = plants.drawn_plant(rng, jobs=4, machines=2)
        instance, objective = plants.with_history(rng, plant.instance())
        data = picked(instance._data, np.array(rng.sample(range(4), 4)))
        values = [
            sorted(value_of(t, objective) for t in plants.timelines(plant, some))
            for some in (instance, plants.with_fields(instance, **data._asdict()))
        ]
        assert values[0] == values[1]


def test_jobs_and_machines_whose_keys_agree_can_trade_places():
    trades = 0
    for seed in range(150):
        plant = plants.drawn_plant(Random(seed), jobs=3, machines=2)
        data = plant.instance()._data
        twins = all(key[0] == key[1] for key in job_keys(data))
        alike = all((key[..., 0] == key[..., 1]).all() for key in machine_keys(data))
        for partition in plant_oracle.partitions(plant):
            traded = [[job ^ (twins and job < 2) for job in jobs] for jobs in partition]
            traded = traded[::-1] if alike else traded
            assert plant_oracle.values(plant, traded) == plant_oracle.values(plant, partition)
        trades += twins + alike
    assert trades > 40


WASHED = lm.Instance([3, 2, 2, 4], 2, families=list("abab"), setup_times=2, weights=[1, 2, 3, 4])


@pytest.mark.parametrize("error", [-1, 1])
def test_an_optimum_must_cost_what_its_method_claims(error):
    run = Trial(WASHED, "weighted_completion").run
    with pytest.raises(RuntimeError, match="a bug in lawlermoore"):
        run.conclude(run.assignment, run.upper + error)


def test_a_schedule_below_the_bound_is_an_error():
    best = Trial(WASHED, "weighted_completion", heuristics=True)
    best.after(search)
    run = Trial(WASHED, "weighted_completion").run
    run.prove(best.run.upper + 1)
    with pytest.raises(RuntimeError, match="beats the bound"):
        run.offer(best.run.assignment)


@pytest.mark.parametrize("forgotten", ["setups", "apart"])
def test_no_result_leaves_if_a_method_has_forgotten_a_condition(forgotten, monkeypatch):
    instance = lm.Instance([4, 2, 2], 2, families=list("abc"), setup_times=1, apart=[[1, 2]])
    monkeypatch.setattr(
        "lawlermoore._solving.ranks.task.problem_of",
        lambda data, name: problem_of(data._replace(**{forgotten: None}), name),
    )
    with pytest.raises(RuntimeError, match="a bug in lawlermoore"):
        lm.solve(instance, "makespan")


def test_a_forbidden_sequence_never_counts():
    instance = lm.Instance([1, 1], 1, setup_times={(0, 1): math.inf, (1, 0): 5})
    problem = Trial(instance, "makespan").problem
    costs = [problem.cost(np.array([jobs, [0, 0]], np.int32)) for jobs in ([0, 1], [1, 0])]
    assert min(costs) == 7
    assert max(costs) >= BROKEN
