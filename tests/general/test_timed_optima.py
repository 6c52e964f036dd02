"""Weighted tardiness and release dates, against the oracle over all orders."""

import itertools
from random import Random

import numpy as np
import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from cases import random_case, solve_exactly
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.timed import PairSharer
from lawlermoore._search.problem import BROKEN
from lawlermoore._specialised.timed.problem import Jobs, Tardiness
from general import shops
from general import parts

every_objective = pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
WORK = 2  # far more than any of these needs: a search that never ends fails, and does not hang


def condition_sets(objective):
    unreleased = [(), (), (), *shops.COMBINATIONS] if objective == "weighted_tardiness" else []
    return shops.RELEASED + unreleased


def assert_solved(shop, objective, best=None):
    """By all methods together, and by each alone with a cutoff just above the optimum."""
    best = fleet_oracle.optimum(shop, objective) if best is None else best
    for result in (
        lm.solve(shop.instance(), objective, work_limit=WORK),
        lm.solve(shop.instance(), objective, work_limit=WORK, method="search"),
        solve_exactly(shop, objective, work_limit=WORK, method="search"),
    ):
        fleet_oracle.check(shop, objective, result, best)
        assert result.status == "optimal", shop
    for part in parts.COMPLETE:
        assert parts.alone(part, shop, objective, WORK * 10**9, best) == (best, best), (part, shop)
    for part in parts.INCOMPLETE:
        bound, found = parts.alone(part, shop, objective, 10**8, best, turns=2)
        assert bound <= best <= found, (part, shop)


@every_objective
def test_the_oracle_agrees_with_listing_every_schedule(objective):
    for conditions in shops.RELEASED[2::3]:
        shop = shops.small_shop(objective, conditions, jobs=4)
        values = (fleet_oracle.value(shop, objective, s) for s in fleet_oracle.schedules(shop))
        assert fleet_oracle.optimum(shop, objective) == min(values)


@every_objective
@pytest.mark.parametrize("seed", range(3))
def test_small_shops(objective, seed):
    for k, conditions in enumerate(condition_sets(objective)):
        assert_solved(shops.small_shop(f"{objective} {seed} {k}", conditions), objective)


@every_objective
@pytest.mark.parametrize(("jobs", "machines"), [(0, 1), (0, 3), (1, 4), (3, 9)])
def test_more_machines_than_jobs(objective, jobs, machines):
    for conditions in condition_sets(objective)[::3]:
        assert_solved(shops.small_shop(objective, conditions, jobs, machines), objective)


@every_objective
@pytest.mark.parametrize("bits", [24, 41, 50])
def test_huge_numbers(objective, bits):
    for seed, conditions in enumerate(condition_sets(objective)[bits % 3 :: 6]):
        case = random_case(seed, 6, 2 + seed % 2, 2**bits, shortest=seed % 2 * (2**bits - 9))
        assert_solved(shops.with_conditions(Random(seed), case, conditions), objective)


@every_objective
def test_the_tree_alone_proves_what_the_enumeration_proves(objective):
    """They share no rule, and at this size both have to prune."""
    proofs = 0
    for seed in range(10):
        case = random_case(seed, 12, 1 + seed % 3, [4, 20][seed % 2], heaviest=5)
        conditions = () if objective == "weighted_tardiness" and seed % 4 else ("release",)
        shop = shops.with_conditions(Random(seed), case, conditions)
        best, found = parts.alone("priced enumeration", shop, objective, WORK * 10**9)
        assert best == found
        bound, found = parts.alone("tree", shop, objective, 10**9, best, turns=10)
        assert bound <= best <= found
        proofs += bound == found
    assert proofs >= 9


def test_the_long_heavy_job_goes_first_although_it_is_late():
    instance = lm.Instance([6, 2, 2], 1, due_dates=[5, 6, 6], weights=[3, 1, 1])
    result = lm.solve(instance, "weighted_tardiness")
    assert (result.objective, result.status) == (9, "optimal")
    assert result.schedule.start[0] == 0


@pytest.mark.parametrize("conditions", [(), ("speeds",), ("release",)], ids="+".join)
def test_with_all_jobs_due_at_once_tardiness_is_weighted_completion(conditions):
    for seed in range(5):
        case = random_case(seed, 14, 3, 20)._replace(d=[0] * 14)
        instance = shops.with_conditions(Random(seed), case, conditions).instance()
        tardiness, completion = (
            lm.solve(instance, name) for name in ("weighted_tardiness", "weighted_completion")
        )
        assert tardiness.objective == completion.objective
        assert tardiness.status == completion.status == "optimal"


def test_a_machine_idles_for_a_job_that_matters():
    instance = lm.Instance([10, 1], 1, weights=[1, 100], release_dates=[0, 1])
    result = lm.solve(instance, "weighted_completion")
    assert result.schedule.start.tolist() == [2, 1]
    assert result.objective == 212


@every_objective
@pytest.mark.parametrize("method", ["balanced", "classic"])
def test_the_table_refuses_release_dates(objective, method):
    instance = lm.Instance([3, 2, 2], 2, due_dates=[4, 3, 5], release_dates=[0, 1, 1])
    with pytest.raises(lm.InputError, match=r'release dates; use method="auto"'):
        lm.solve(instance, objective, method=method)
    with pytest.raises(lm.InputError, match=r"release dates; pass the schedule to solve"):
        lm.rebalance(instance, [[0], [1, 2]], objective)


@pytest.mark.parametrize("due_dates", [0, [4, 3, 5]])
def test_the_table_refuses_tardiness(due_dates):
    instance = lm.Instance([3, 2, 2], 2, due_dates=due_dates)
    with pytest.raises(lm.InputError, match=r'weighted_tardiness has none; use method="auto"'):
        lm.solve(instance, "weighted_tardiness", method="balanced")
    with pytest.raises(lm.InputError, match="priority order"):
        lm.rebalance(instance, [[0], [1, 2]], "weighted_tardiness")


def test_tardiness_needs_due_dates():
    with pytest.raises(lm.InputError, match="weighted_tardiness needs due_dates"):
        lm.solve(lm.Instance([1, 2], 1), "weighted_tardiness")


@every_objective
def test_a_trillion_machines_take_no_memory(objective):
    instance = lm.Instance([3, 2, 5], 10**12, due_dates=[4, 3, 5], release_dates=[2, 0, 1])
    result = lm.solve(instance, objective, initial_solution=[[], [], [], [], [2, 0], [1]])
    assert result.objective == lm.evaluate(instance, [[0], [1], [2]], objective)


def test_two_machines_get_the_best_split_of_a_given_order():
    for seed in range(20):
        conditions = [(), ("release",), ("release", "busy", "speeds", "allowed")][seed % 3]
        shop = shops.with_conditions(Random(seed), random_case(seed, 7, 2, 9), conditions)
        data = shop.instance()._data
        problem = Tardiness(data, "weighted_tardiness", Jobs(data))
        order, seats = np.arange(len(problem), dtype=np.int64), np.empty(len(problem), np.int32)
        reach = problem.horizon if conditions else 255
        assert PairSharer(problem.shop(Control()), reach).split(order, 0, 1, seats)
        splits = [seats, *itertools.product(range(2), repeat=len(order))]
        found, *costs = (problem.cost(np.array([order, split], np.int32)) for split in splits)
        # One state stands for each lead, which is exact where no machine waits.
        assert found == min(costs) if not conditions else min(costs) <= found < BROKEN
