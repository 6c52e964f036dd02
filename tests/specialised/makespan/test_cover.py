"""The lists of subsets and of fillings, and the searches on them, against plain enumeration."""

import random
from itertools import product

import numpy as np
import pytest

from cases import random_case, start_run
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.cover import Partitioner, Subsets, list_fillings
from lawlermoore._lmcore.makespan import Filler
from lawlermoore._specialised.makespan.kinds import Kinds
from lawlermoore._specialised.makespan.subsets import SubsetSearch
from lawlermoore._specialised.makespan.tree import FillingTree
from packings import PLENTY, loads_of, small_lists


def all_sums(durations):
    sums = np.zeros(1, np.int64)
    for duration in durations:
        sums = np.concatenate([sums, sums + duration])
    return sums


@pytest.mark.parametrize("longest", [300, 10**6, 2**54])
@pytest.mark.parametrize("most", [50, 10**7])
def test_every_subset_in_the_window_is_listed_once(longest, most):
    rng = random.Random(longest)
    for jobs in [*range(3, 19), 21]:
        durations = np.array([rng.randint(1, longest) for _ in range(jobs)], np.int64)
        machines, total, sums = rng.randint(2, 6), int(durations.sum()), all_sums(durations)
        capacity = total // machines + 1 + (longest >> rng.randint(2, 12))
        subsets = Subsets(Control(), durations, machines, total // machines + 1, capacity, most)
        while not subsets.extend(1000):
            pass
        least = max(total - (machines - 1) * subsets.capacity, 1)
        if subsets.capacity > total // machines:
            assert subsets.count == ((least <= sums) & (sums <= subsets.capacity)).sum() <= most
        assert subsets.capacity == capacity or most == 50 or longest == 300


def test_the_partitioner_is_exact():
    for durations, machines, best in small_lists(400, largest=(4, 9, 30, 200, 2**54)):
        subsets = Subsets(Control(), durations, machines, best, 2 * best, 10**6)
        assert subsets.extend(PLENTY)
        if subsets.capacity:
            partitioner = Partitioner(subsets)
            for capacity in (best - 1, 2 * best, best):
                partitioner.start(capacity)
                while (fits := partitioner.resume(100)) is None:
                    pass
                assert fits == (capacity >= best)
            assert max(loads_of(durations, partitioner.assignment(), machines)) == best


@pytest.mark.parametrize("seed", range(14))
def test_the_subsets_alone_reach_the_optimum_of_the_filler(seed):
    case = random_case(seed, 20 + seed // 2, 2 + seed % 7, 2**48)
    run = start_run(case, "makespan")
    SubsetSearch(run).resume(run.upper - 1, PLENTY)
    assert run.proven
    sizes, counts = Kinds.of(run.problem.durations)
    assert (
        Filler(Control(), sizes, counts).fits(counts, case.machines, run.upper - 1, PLENTY) is False
    )


def listed(kinds, machines, capacity, multipliers, shift, most=10**5):
    spare = min(machines * capacity - int(kinds.sizes @ kinds.counts), capacity)
    return list_fillings(
        Control(), *kinds, capacity, spare, machines, multipliers, shift, most, PLENTY
    )


def test_fillings_are_those_that_room_and_prices_leave():
    rng = np.random.RandomState(0)
    for durations, machines, best in small_lists(120):
        sizes, counts = kinds = Kinds.of(durations)
        multipliers = sizes * rng.uniform(0.9, 1.1, len(sizes))
        fillings = np.array(list(product(*(range(count + 1) for count in counts))))[1:]
        fillings = fillings[fillings @ sizes <= best]
        owed = counts @ multipliers - (machines - 1) * (fillings @ multipliers).max()
        fillings = fillings[fillings @ sizes >= durations.sum() - (machines - 1) * best]
        members, starts = listed(kinds, machines, best, multipliers, 0)
        found = [
            np.bincount(part, minlength=len(sizes)) for part in np.split(members, starts[1:-1])
        ]
        surely, maybe = (
            fillings[fillings @ multipliers >= owed + error] for error in (1e-3, -1e-3)
        )
        assert set(map(tuple, surely)) <= set(map(tuple, found)) <= set(map(tuple, maybe))
        assert len(set(map(tuple, found))) == len(found)
        assert listed(kinds, machines, best, multipliers, 0, len(members) - 1) is None


@pytest.mark.parametrize("shift", [0, 3])
def test_the_tree_is_exact_whatever_the_prices(shift):
    rng = np.random.RandomState(shift)
    for durations, machines, best in small_lists(250):
        kinds = Kinds.of(durations)
        multipliers = kinds.sizes * rng.uniform(0.8, 1.2, len(kinds.sizes))
        multipliers[rng.randint(len(multipliers))] = rng.choice([-1, 0, np.nan, np.inf, 9])
        for capacity in range(max(best - 1, durations[0]), best + 2):
            fillings = listed(kinds, machines, capacity, multipliers, shift)
            tree = FillingTree(Control(), kinds.counts, machines, *fillings)
            assert tree.resume(PLENTY) == (capacity >= best)
            assert capacity < best or max(loads_of(durations, tree.found, machines)) <= capacity


def test_the_tree_agrees_with_the_filler_on_triples():
    """Three jobs a machine, and no room to spare."""
    rng, verdicts = random.Random(1), []
    for _ in range(60):
        jobs = [rng.randint(26, 44) for _ in range(23)]
        if 0 < 800 - sum(jobs) <= 50:
            kinds = Kinds.of(np.array(sorted([*jobs, 800 - sum(jobs)], reverse=True), np.int64))
            tree = FillingTree(
                Control(), kinds.counts, 8, *listed(kinds, 8, 100, kinds.sizes * 0.0, 0)
            )
            verdicts.append(tree.resume(PLENTY))
            assert verdicts[-1] == Filler(Control(), *kinds).fits(kinds.counts, 8, 100, PLENTY)
    assert set(verdicts) == {False, True}
