"""Guards that searches on random shops seldom need."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

import fleet_oracle
import oracle
from cases import random_case
from lawlermoore._engine.pricing.kinds import machine_kinds
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control
from lawlermoore._objectives import problem_of
from lawlermoore._objectives.fleets.subsets import SubsetPlan
from lawlermoore._objectives.timed import grid
from objectives.fleets import shops
from objectives.timed import parts

TARDINESS = "weighted_tardiness"


def problem_for(shop):
    return problem_of(shop.instance()._workload, TARDINESS)


@pytest.mark.parametrize("part", ["tree", "coarse tree"])
def test_under_a_cap_a_machine_may_end_long_before_another(part):
    case = oracle.Case(2, [1, 2, 7, 6], [5, 8, 1, 1], [1, 3, 7, 13])
    shop = shops.plain(case)._replace(caps=[2, 2])
    best = fleet_oracle.optimum(shop, TARDINESS)
    assert parts.alone(part, shop, TARDINESS, 10**8, best, 4)[0] <= best


def test_the_latest_ends_are_not_rounded_down():
    long = 2**56 + 7  # a double holds it as 2**56
    problem = problem_for(shops.plain(oracle.Case(1, [5, long - 5], [1, 1], [6, long - 4])))
    kinds = machine_kinds(Control(), problem.fleet)
    assert grid._useful_ends(problem, kinds, np.arange(2)).min() == long
    guide = SimpleNamespace(paid=np.zeros(2), bound=0.0)
    assert grid._affordable_ends(problem, 2**55 + 3, guide)[0] >= 6 + 2**55 + 2


def test_the_memo_tells_apart_sets_that_agree_on_the_first_64_jobs():
    for seed in range(12):
        rest = random_case(seed, 7, 1, 3, heaviest=9)
        rest = rest._replace(d=[d + 3 for d in rest.d])
        case = oracle.Case(1, [1] * 63 + rest.p, [99] * 63 + rest.w, [63] * 63 + rest.d)
        shop = shops.plain(case._replace(d=[63] * 63 + [70 + d for d in rest.d]))
        shop, best = shop._replace(r=[0] * 63 + [70] * 7), oracle.optimum(rest, TARDINESS)
        assert parts.alone("enumeration", shop, TARDINESS, 10**8, best) == (best, best)


def test_a_dearer_way_through_a_subset_is_kept_if_it_ends_sooner():
    for seed in range(60):
        rng, case = Random(seed), random_case(seed, 5, 1, 9)
        shop = shops.plain(case)._replace(r=[0, *(rng.randint(0, 8) for _ in range(4))])
        run = Run(problem_for(shop), Control(), heuristics=False)
        if not run.problem.has_window and not run.proven:
            SubsetPlan(run).solve()
        assert run.problem.value(run.lower) <= fleet_oracle.optimum(shop, TARDINESS)
