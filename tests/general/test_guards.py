"""Guards that searches on random shops seldom need, with and without release dates."""

import numpy as np
import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from lawlermoore._base.types import TARDY
from lawlermoore._search.problem import BROKEN
from lawlermoore._specialised import problem_of
from general import insides, shops

LIMIT = 2**62


def assert_proven(shop, objective):
    best = fleet_oracle.optimum(shop, objective)
    for method in ("auto", "search"):
        result = lm.solve(shop.instance(), objective, method=method, work_limit=1)
        fleet_oracle.check(shop, objective, result, best)
        assert result.status == "optimal"


def test_a_schedule_that_breaks_a_condition_never_counts():
    shop = shops.plain(oracle.Case(2, [1, 1], [1, 1], [0, 0]))._replace(allowed=[[0], [0]])
    problem = problem_of(shop.instance()._data, "makespan")
    costs = [problem.cost(np.array([0, second], np.int32)) for second in (0, 1, TARDY)]
    assert costs == [2, BROKEN, BROKEN]


@pytest.mark.parametrize("objective", ["max_lateness", "weighted_tardiness", "weighted_tardy"])
@pytest.mark.parametrize("d", [[1 - LIMIT] * 3, [1 - LIMIT, 5, LIMIT - 1], [99 - LIMIT, -9, 0]])
def test_due_dates_long_past_do_not_wrap_when_time_is_shifted(objective, d):
    shop, late = shops.plain(oracle.Case(2, [3, 4, 5], [1, 2, 3], d)), LIMIT - 20
    assert_proven(shop._replace(starts=[late, late]), objective)
    assert_proven(shop._replace(r=[late] * 3), objective)
    assert_proven(shop._replace(r=[0, late // 2, late]), objective)
    assert_proven(shop._replace(r=[late - 2, late - 1, late]), objective)


@pytest.mark.parametrize("machines", range(3, 8))
def test_the_work_that_many_machines_can_do_does_not_wrap(machines):
    p = [LIMIT // 2 - 9, LIMIT // 2 - 8]
    shop = shops.plain(oracle.Case(machines, p, [1, 1], [LIMIT - 1] * 2))
    assert_proven(shop._replace(starts=list(range(machines))), "weighted_tardy")


def test_a_job_of_no_duration_can_be_the_latest():
    shop = shops.plain(oracle.Case(2, [0, 2, 3], [1, 1, 1], [-1, 4, 4]))
    assert insides.searched(shop._replace(r=[0, 0, 1]), "max_lateness", 10**8) == (1, 1)


def test_identical_jobs_are_told_apart_where_rounding_keeps_the_bound_short():
    case = oracle.Case(3, [2**29 + 1] * 3 + [2**29] * 2, [2**31 + 1] * 3 + [2**31 - 1] * 2, [0] * 5)
    shop = shops.plain(case)._replace(starts=[0, 0, 1])
    best = fleet_oracle.optimum(shop, "weighted_completion")
    assert insides.searched(shop, "weighted_completion", 10**9) == (best, best)


@pytest.mark.parametrize(
    "times", [{"starts": [LIMIT - 20] * 2}, {"r": [LIMIT - 22, LIMIT - 20] * 2}]
)
@pytest.mark.parametrize("due", [1 - LIMIT, -20, -19, 0])
def test_a_reduction_hands_on_only_due_dates_that_an_instance_may_have(times, due):
    """All methods are written for that range, and checked only within it."""
    shop = shops.plain(oracle.Case(2, [3, 4, 5, 2], [1] * 4, [due] * 4))._replace(**times)
    problem = problem_of(shop.instance()._data, "max_lateness")
    assert problem.data.due_dates.min() > -LIMIT
    assert_proven(shop, "max_lateness")


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_a_schedule_that_passes_a_cap_never_counts(objective):
    shop = shops.plain(oracle.Case(2, [1, 1, 1, 9], [1] * 4, [20] * 4))._replace(caps=[2, 2])
    problem = problem_of(shop.instance()._data, objective)
    assert problem.cost(np.array([0, 0, 1, 1], np.int32)) < BROKEN
    assert problem.cost(np.array([0, 0, 0, 1], np.int32)) == BROKEN
