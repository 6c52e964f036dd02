"""Optima on machines that differ and with release dates, against the oracle over all orders."""

from fractions import Fraction
from random import Random

import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from cases import random_case, solve_exactly
from general import parts, shops
from general.insides import searched

every_objective = pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
CONDITIONS = [(), *shops.COMBINATIONS, *shops.RELEASED]
WORK = 2  # far more than any of these needs: a search that never ends fails, and does not hang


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
    assert searched(shop, objective, WORK * 10**9, just_above=best) == (best, best), shop
    for part in parts.COMPLETE:
        assert parts.alone(part, shop, objective, WORK * 10**9, best) == (best, best), (part, shop)
    for part in parts.INCOMPLETE:
        bound, found = parts.alone(part, shop, objective, 10**8, best, turns=2)
        assert bound <= best <= found, (part, shop)


@every_objective
def test_the_oracle_agrees_with_listing_every_schedule(objective):
    for conditions in CONDITIONS[::2]:
        shop = shops.small_shop(objective, conditions, jobs=4)
        values = (fleet_oracle.value(shop, objective, s) for s in fleet_oracle.schedules(shop))
        assert fleet_oracle.optimum(shop, objective) == min(values)


@every_objective
@pytest.mark.parametrize("seed", range(2))
def test_small_shops(objective, seed):
    for k, conditions in enumerate(CONDITIONS):
        assert_solved(shops.small_shop(f"{objective} {seed} {k}", conditions), objective)


@every_objective
@pytest.mark.parametrize(("jobs", "machines"), [(0, 1), (0, 3), (1, 4), (3, 9)])
def test_more_machines_than_jobs(objective, jobs, machines):
    for conditions in CONDITIONS[::3]:
        assert_solved(shops.small_shop(objective, conditions, jobs, machines), objective)


@every_objective
@pytest.mark.parametrize("bits", [24, 41, 50])
def test_huge_numbers(objective, bits):
    for seed, conditions in enumerate(CONDITIONS[bits % 3 :: 6]):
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


@every_objective
def test_two_shops_posed_as_one(objective):
    for seed, conditions in enumerate(shops.COMBINATIONS):
        pair = [
            shops.small_shop(seed, conditions, jobs=6, machines=2),
            shops.small_shop(seed, shops.COMBINATIONS[-1 - seed], jobs=6, machines=3),
        ]
        best = oracle.combine(objective, [fleet_oracle.optimum(shop, objective) for shop in pair])
        rng = Random(seed)
        orders = rng.sample(range(12), 12), rng.sample(range(5), 5)
        assert_solved(shops.reordered(shops.side_by_side(*pair), *orders), objective, best)


def two_machines(p, **columns):
    return shops.plain(oracle.Case(2, p, [1] * len(p), [0] * len(p)))._replace(**columns)


@pytest.mark.parametrize(
    ("shop", "objective", "best"),
    [
        (two_machines([9, 4, 2, 1, 1, 1], caps=[3, 3]), "makespan", 11),
        (two_machines([6, 5, 4, 3], starts=[4, 0]), "makespan", 11),
        (two_machines([6, 5, 4, 3], speeds=[1, 2]), "makespan", 6),
        # An idle machine ends no job, however long it is busy; one with an empty job does.
        (two_machines([2, 3], starts=[0, 99]), "makespan", 5),
        (two_machines([2, 0], starts=[0, 99], caps=[1, 1]), "makespan", 99),
        (two_machines([2, 3, 4], speeds=[9, 1], caps=[0, None]), "makespan", 9),
        (two_machines([1, 1], speeds=[0.75, 0.1]), "makespan", Fraction(8, 3)),
        # In floats, 3.3 / 1.1 is below 3 and 2.1 / 0.7 is above.
        (two_machines([3.3, 2.1], speeds=[1.1, 0.7], d=[3, 3]), "weighted_tardy", 0),
        # The job that is tardy anyway takes the only place in which the other is on time.
        (
            two_machines([5, 1], d=[0, 1], starts=[0, 9], caps=[1, 1], allowed=[[0], None]),
            "weighted_tardy",
            2,
        ),
        (two_machines([8, 6], speeds=[2, 4], d=[1, 1]), "tardy_work", 14),
        # A job of no weight cannot simply be put last: it needs the place on the fast machine.
        (
            two_machines([1, 4], w=[0, 1], speeds=[4, 1], caps=[1, 1], allowed=[[0], None]),
            "weighted_completion",
            4,
        ),
    ],
)
def test_known_optima(shop, objective, best):
    assert fleet_oracle.optimum(shop, objective) == best
    assert_solved(shop, objective, best)


def test_an_instance_is_refused_exactly_if_it_has_no_schedule():
    rng, refused = Random(1), 0
    for _ in range(300):
        shop = shops.plain(oracle.Case(3, [1] * 4, [1] * 4, [0] * 4))._replace(
            caps=rng.choices([0, 1, 1, 2, 2, None], k=3),
            allowed=[rng.sample(range(3), rng.randint(1, 3)) for _ in range(4)],
        )
        best = fleet_oracle.optimum(shop, "makespan")
        if best is None:
            refused += 1
            with pytest.raises(lm.InputError):
                shop.instance()
        else:
            fleet_oracle.check(shop, "makespan", lm.solve(shop.instance(), "makespan"), best)
    assert 50 < refused < 250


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


def test_tardiness_needs_due_dates():
    with pytest.raises(lm.InputError, match="weighted_tardiness needs due_dates"):
        lm.solve(lm.Instance([1, 2], 1), "weighted_tardiness")


@every_objective
def test_a_trillion_machines_take_no_memory(objective):
    instance = lm.Instance([3, 2, 5], 10**12, due_dates=[4, 3, 5], release_dates=[2, 0, 1])
    result = lm.solve(instance, objective, initial_solution=[[], [], [], [], [2, 0], [1]])
    assert result.objective == lm.evaluate(instance, [[0], [1], [2]], objective)
