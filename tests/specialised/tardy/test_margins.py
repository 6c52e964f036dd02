"""What docs/algorithms/margins.md claims of the pooled machine, where it matters most."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.tardy import Frontiers, Pool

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
        pool.fix(best + 1)
        assert fates[:6].min() >= 0 >= fates[6:].max()
