"""Guards that searches on random lists seldom need."""

import random
from itertools import product

import numpy as np

from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.cover import Subsets, list_fillings
from lawlermoore._lmcore.makespan import Evener, Filler
from lawlermoore._specialised.makespan.kinds import Kinds
from lawlermoore._specialised.makespan.tree import FillingTree
from packings import PLENTY, small_lists


def test_no_job_fits_on_no_machine():
    kinds = Kinds.of(np.array([2, 1], np.int64))
    assert Filler(Control(), *kinds).fits(kinds.counts, 0, 9, PLENTY) is False


def test_the_filler_finds_a_machine_that_copies_of_one_job_fill_exactly():
    """All other jobs are even, and are tried first."""
    rng = random.Random(0)
    for _ in range(10):
        others = [2 * rng.randint(500, 1000) for _ in range(16)]
        jobs = [sum(others) - 7 * 999, *others, *[999] * 7]
        kinds = Kinds.of(-np.sort(-np.array(jobs, np.int64)))
        assert Filler(Control(), *kinds).fits(kinds.counts, 2, sum(others), PLENTY)


def test_subsets_with_too_many_equal_sums_are_given_up():
    subsets = Subsets(
        Control(), np.array([2] * 43 + [10**9], np.int64), 2, 6 * 10**8, 6 * 10**8, 99
    )
    assert subsets.extend(10**8)
    assert subsets.capacity == 0


def test_the_most_even_split_within_deadlines_is_found():
    for seed in range(150):
        rng, machines = random.Random(seed), 2 + seed % 2
        p = rng.choices(range(1, 5), k=6)
        deadlines = [rng.randint(x, sum(p)) if seed % 3 else 99 for x in p]
        splits = []
        for split in product(range(machines), repeat=len(p)):
            loads = [0] * machines
            for x, deadline, machine in zip(p, deadlines, split, strict=True):
                loads[machine] += x if loads[machine] + x <= deadline else 1000
            if max(loads) < 1000:
                splits.append((sorted(loads, reverse=True), split))
        if splits:
            assignment = np.array(max(splits)[1], np.int32)
            evener = Evener(Control(), *np.array([p, deadlines], np.int64), machines)
            assert evener.improve(assignment, PLENTY)
            assert (min(splits)[0], tuple(assignment.tolist())) in splits


class Guesser:
    """Stands in for the simplex, and knows nothing."""

    def __init__(self, rng, kinds, fillings):
        self.multipliers = lambda: rng.uniform(-1, rng.choice([0, 1]), kinds)
        self.amounts = lambda: rng.choice([0, 1, rng.choice([0, 0.5])], fillings)
        self.solve = lambda *_: True


def test_the_tree_is_exact_whatever_the_simplex_guesses():
    rng = np.random.RandomState(0)
    for durations, machines, best in small_lists(60):
        kinds = Kinds.of(durations)
        for count, capacity in ((machines, best), (machines + 3, int(durations.sum()))):
            spare = min(count * capacity - int(durations.sum()), capacity)
            members, starts = list_fillings(
                Control(), *kinds, capacity, spare, count, 0.0 * kinds.sizes, 0, 10**5, PLENTY
            )
            tree = FillingTree(Control(), kinds.counts, count, members, starts)
            tree._master = Guesser(rng, len(kinds.sizes), len(starts) - 1)
            assert tree.resume(PLENTY)
