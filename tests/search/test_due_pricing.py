import itertools
import random

import numpy as np
import pytest

import oracle
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.lagrangian import DuePricing
from lawlermoore._lmcore.lateness import OnTime


def draw(seed):
    rng = random.Random(seed)
    machines, count, top = rng.randint(1, 3), rng.randint(3, 7), rng.choice([3, 9, 40])
    p = [rng.randint(1, top) for _ in range(count)]
    w = [rng.randint(1, top) for _ in p]
    ends = itertools.accumulate(p)
    d = sorted(end // machines + rng.randint(0, top) for end in ends)
    return oracle.Case(machines, p, w, d), np.array(p), np.array(w, float), np.array(d)


def fits(p, d):
    return all(end <= due for end, due in zip(itertools.accumulate(p), d, strict=True))


def test_the_table_finds_the_best_set_for_one_machine():
    for seed in range(200):
        case, p, w, d = draw(seed)
        subsets = map(np.array, itertools.product([False, True], repeat=len(p)))
        best = max(w[chosen].sum() for chosen in subsets if fits(p[chosen], d[chosen]))
        pricing = DuePricing(Control(), p, d, case.machines)
        pricing.dual(np.append(w, 0), 1).evaluate_best()
        assert pricing.shortfall == w.sum() - case.machines * best


@pytest.mark.parametrize("coarseness", [0, 1])
@pytest.mark.parametrize("first", [0, 2])
def test_a_stretch_refutes_only_what_is_impossible(first, coarseness):
    refuted = 0
    for seed in range(400):
        case, p, _, d = draw(seed)
        work = np.concatenate([[0], p.cumsum()])
        others = [d[max(k - case.machines + 1, 0) : k].sum() for k in range(len(work))]
        guess = np.append(p[first:], 1.0)
        pricing = DuePricing(
            Control(),
            p[first:],
            d[first:],
            case.machines,
            floors=(work - np.array(others))[first:],
            coarseness=coarseness,
            head_work=work[first],
            head_due=d[first - 1] if first else 0,
        )
        dual = pricing.dual(guess, guess)
        dual.ascend(200, 0.1, 0.99, 1)
        if dual.bound:
            refuted += 1
            assert oracle.optimum(case, "max_lateness") > 0
    assert refuted > 5


def test_clamped_states_find_a_schedule_whenever_there_is_one():
    for seed in range(400):
        case, p, _, d = draw(seed)
        lateness, work = oracle.optimum(case, "max_lateness"), np.append(0, p.cumsum())

        def beam(deadlines, case=case, p=p, work=work):
            rules = OnTime(p, work, deadlines, case.machines)
            return Beam(Control(), rules).run(deadlines[-case.machines :].clip(0), 0, 10**6, 1)

        assert beam(d + lateness - 1) is None
        machines = beam(d + lateness)[::-1]
        partition = [np.flatnonzero(machines == i) for i in range(case.machines)]
        assert oracle.value(case, "max_lateness", partition) == lateness
