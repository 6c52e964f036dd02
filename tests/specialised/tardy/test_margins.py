"""What docs/algorithms/margins.md claims of the pooled machine, where it matters most."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import oracle
from cases import random_case, start_run
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.tardy import Frontiers, Pool, TardyRules
from lawlermoore._specialised.tardy import probe
from lawlermoore._specialised.tardy.core import Core

ROUNDING = Fraction(1, 2**53)


def one_machine_pool(p, w, d):
    fates = np.zeros(len(p), np.int8)
    return Pool(Control(), np.array(p), np.array(w), np.array(d), 1, fates), fates


@pytest.mark.parametrize("count", [3, 40, 500])
def test_the_fractional_bound_errs_by_less_than_an_eighth_of_its_margin(count):
    for seed in range(10):
        rng, top = random.Random(seed), 2**62 // count - 1
        p, w = ([rng.randint(top // 3, top) for _ in range(count)] for _ in range(2))
        d = sorted(rng.randint(0, sum(p) // 2) for _ in p)
        pool, _ = one_machine_pool(p, w, d)
        prices = [*map(Fraction, pool.time_prices()), 0]
        rent = sum((prices[k] - prices[k + 1]) * d[k] for k in range(count))
        exact = sum(min(w[k], prices[k] * p[k]) for k in range(count)) - rent
        unit = ROUNDING * (sum(w) + rent)
        assert exact - 72 * unit <= pool.bound <= math.ceil(exact - 56 * unit)


def test_no_rounding_loses_an_optimum_that_the_fractions_meet_exactly():
    for seed in range(200):
        rng = random.Random(seed)
        jobs = [(rng.randint(2**54, 2**57), rng.randint(2**54, 2**57)) for _ in range(12)]
        p, w = zip(*sorted(jobs, key=lambda job: Fraction(*job)), strict=True)
        best = sum(w[6:])  # the six of most weight per time fill the machine
        pool, fates = one_machine_pool(p, w, [sum(p[:6])] * 12)
        assert pool.bound <= best
        assert Frontiers(pool, best + 1, 1000).best == best
        assert Frontiers(pool, best + 1, 1).bound <= best
        pool.settle(best + 1)
        assert fates[:6].min() >= 0 >= fates[6:].max()


@pytest.fixture(scope="module")
def cores():
    """Small cores on two machines, each with its least cost."""
    found = []
    for seed in range(120):
        case = random_case(seed, 9, 2, 40)
        problem = start_run(case, "weighted_tardy").problem
        columns = problem.durations, problem.weights, problem.due_dates
        reduced = oracle.Case(2, *(column.tolist() for column in columns))
        found.append((Core.of(problem, Control()), oracle.optimum(reduced, "weighted_tardy")))
    return found


def test_the_beam_trusts_a_narrowed_table_only_below_its_escape(cores):
    misleading = 0
    for core, best in cores:
        control = Control()
        frontiers = Frontiers(core.pool(control), best + 1, 1)
        misleading += frontiers.best > best
        rules = TardyRules(core.durations, core.weights, core.due_dates, 2, frontiers)
        found = Beam(control, rules).run(rules.root(), 0, 10**5, best + 1)
        assert found is not None
        assert core.cost(found[::-1]) == best
    assert misleading > 10


@pytest.mark.parametrize("points", [1, 2, 3])
def test_a_narrowed_table_settles_no_job_and_sets_no_floor(cores, monkeypatch, points):
    narrowed = []

    def narrow_frontiers(pool, cutoff, _width):
        frontiers = Frontiers(pool, cutoff, points)
        narrowed.append(frontiers.escape < cutoff)
        return frontiers

    monkeypatch.setattr("lawlermoore._specialised.tardy.core.Frontiers", narrow_frontiers)
    for core, best in cores:
        outcome = probe.probe(Control(), core, best + 1, probe.Effort(10**5, 100, 10**7))
        assert outcome.bound == best
    assert sum(narrowed) > 10
