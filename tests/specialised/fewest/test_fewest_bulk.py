"""Many copies of a few durations, against plain enumeration of the fillings."""

import random
from functools import cache
from itertools import product

import numpy as np
import pytest

import lawlermoore as lm
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import ProblemData
from lawlermoore._search.run import Run
from lawlermoore._specialised.fewest.bulk import Bulk
from lawlermoore._specialised.fewest.halves import Halves
from lawlermoore._specialised.fewest.problem import Bins
from lawlermoore._specialised.fewest.search import search
from lawlermoore._specialised.makespan.kinds import Kinds


def few_kinds(rng, most):
    top = rng.choice([12, 100, 10**6, 2**55])
    sizes = sorted(rng.sample(range(rng.choice([1, top // 2]), top), rng.randint(2, most)))[::-1]
    counts = [rng.randint(1, 6) for _ in sizes]
    capacity = max(sizes[0], sum(rng.choices(sizes, k=rng.randint(2, 7))) - rng.randint(0, 1))
    rows = np.array(list(product(*(range(count + 1) for count in counts))), np.int64)
    kinds = Kinds(np.array(sizes, np.int64), np.array(counts, np.int64))
    return kinds, capacity, rows[rows @ kinds.sizes <= capacity]


def test_whole_lists_give_the_dearest_filling_and_drawn_ones_only_fillings_that_fit():
    rng, control = random.Random(0), Control()
    for seed in range(400):
        kinds, capacity, rows = few_kinds(rng, 5)
        multipliers = kinds.sizes * 1.0 / kinds.sizes[0] * rng.choice([0, 20, 10**9])
        multipliers = multipliers.astype(np.int64) + [rng.randint(-2, 5) for _ in multipliers]
        best = Halves.whole(control, kinds, capacity, 1000).dearest(multipliers, 3)
        drawn = Halves.near(control, kinds, capacity, kinds.counts / 2, 9, seed)
        found = [*best.tolist(), *drawn.dearest(multipliers, 3).tolist()]
        assert set(map(tuple, found)) <= set(map(tuple, rows.tolist()))
        assert best[0] @ multipliers == (rows @ multipliers).max()


def fewest(counts, rows):
    @cache
    def least(left):
        rests = np.array(left) - rows[rows[:, np.flatnonzero(left)[0]] > 0]
        rests = rests[(rests >= 0).all(axis=1)].tolist()
        return 1 + min(least(tuple(rest)) if any(rest) else 0 for rest in rests)

    return least(tuple(counts))


@pytest.mark.parametrize("heuristics", [False, True])
@pytest.mark.parametrize("whole", [False, True])
def test_the_master_gives_valid_bounds_and_schedules(heuristics, whole, monkeypatch):
    if not whole:
        monkeypatch.setattr(Halves, "whole", lambda *_: None)
        monkeypatch.setattr("lawlermoore._specialised.fewest.bulk._FIRST_ROWS", 2)
    rng, tight, rounded = random.Random(1), 0, 0
    for _ in range(60):
        kinds, capacity, rows = few_kinds(rng, 3)
        durations, optimum = kinds.sizes.repeat(kinds.counts), fewest(kinds.counts, rows)
        bins = Bins(ProblemData(1, durations, np.ones_like(durations)), capacity)
        run = Run(bins, Control(), heuristics=False)
        run.lower, run.heuristics = 1, heuristics
        Bulk(run, bins, Kinds.of(bins.durations), search).advance(10**6)
        loads = np.zeros(run.upper, np.int64)
        np.add.at(loads, run.assignment, durations)
        assert run.lower <= optimum <= run.upper
        assert 0 < loads.min() <= loads.max() <= capacity
        assert run.upper <= optimum + 1 or run.upper == len(durations)
        tight, rounded = tight + (run.lower == optimum), rounded + (run.upper == optimum)
    assert tight > 50 if whole else tight < 30  # drawn lists prove nothing
    assert rounded > 25 or not heuristics  # where no filling is used whole, none is rounded


@pytest.mark.parametrize(("kinds", "each"), [(3, 10.3), (6, 30.5), (12, 10.3), (30, 10.3)])
def test_a_few_large_durations_come_within_one_machine_of_the_bound(kinds, each):
    rng = np.random.RandomState(kinds)
    durations = rng.choice(rng.randint(10**5, 10**6, kinds), 100_000)
    deadline = int(each * durations.mean())
    result = lm.fewest_machines(durations, deadline, work_limit=0.15)
    assert result.objective - result.lower_bound <= 1
    assert np.bincount(result.schedule.assignment, durations).max() <= deadline
