"""The reduction, and the heuristics for thousands of machines."""

import random

import numpy as np
import pytest

import lawlermoore as lm
from lawlermoore._lmcore.base import Control
from lawlermoore._specialised.fewest.reduction import Reduction
from lawlermoore._specialised.makespan.kinds import Kinds
from packings import least_makespan


def test_the_reduction_keeps_a_schedule_if_there_is_one():
    rng, sizes_fixed, verdicts = random.Random(0), set(), set()
    for _ in range(1200):
        machines, capacity = rng.randint(2, 4), rng.randint(12, 40)
        cuts = [sorted(rng.sample(range(1, capacity), rng.randint(1, 3))) for _ in range(machines)]
        jobs = np.concatenate([np.diff([0, *row, capacity]) for row in cuts]).astype(np.int64)
        jobs[0] += 1
        jobs[rng.sample(range(len(jobs)), rng.randint(1, 2))] -= 1
        jobs = -np.sort(-jobs[jobs > 0])
        kinds, spare = Kinds.of(jobs), machines * capacity - int(jobs.sum())
        reduction = Reduction(Control(), kinds, capacity, spare)
        if reduction.fixed and spare >= 0:
            taken = [kind for filling, times in reduction.fixed for kind in filling * times]
            assert (
                np.bincount(taken, minlength=len(kinds.sizes)) + reduction.left == kinds.counts
            ).all()
            assert {kinds.sizes[filling].sum() for filling, _ in reduction.fixed} == {capacity}
            free = machines - sum(times for _, times in reduction.fixed)
            rest = kinds.sizes.repeat(reduction.left).tolist()
            fits = not rest or least_makespan(rest, free) <= capacity
            assert fits == (least_makespan(jobs.tolist(), machines) <= capacity)
            sizes_fixed |= {len(filling) for filling, _ in reduction.fixed}
            verdicts.add(fits)
    assert (sizes_fixed, verdicts) == ({2, 3}, {False, True})


@pytest.mark.parametrize("kinds", [40, 30_000])
def test_thousands_of_machines_come_within_one_of_the_bound_and_are_even(kinds):
    rng = np.random.RandomState(kinds)
    durations = rng.choice(rng.randint(5 * 10**8, 10**9, kinds, np.int64), 30_000)
    deadline = int(10.6 * durations.mean())
    result = lm.fewest_machines(durations, deadline, work_limit=0.5)
    loads = np.bincount(result.schedule.assignment, durations)
    assert result.objective <= durations.sum() // deadline + 2
    assert 0.95 * deadline < loads.min() <= loads.max() <= deadline


def test_prices_count_the_room_that_a_few_products_must_leave():
    """A machine of 100 holds 51 + 27, 51 + 26, or three of the others."""
    result = lm.fewest_machines([51] * 3000 + [27] * 4500 + [26] * 4500, 100, work_limit=0.2)
    assert (result.objective, result.status) == (3000 + (9000 - 3000) // 3, "optimal")
