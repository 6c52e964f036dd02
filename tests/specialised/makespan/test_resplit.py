import random

import numpy as np
import pytest

from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.makespan import Resplitter


def reachable(durations, limits):
    shares = {0}
    for job, duration in enumerate(durations):
        shares |= {share + duration for share in shares}
        if limits is not None:
            shares = {share for share in shares if limits[job][0] <= share <= limits[job][1]}
    return shares


def random_limits(rng, durations, longest):
    """Intervals around one walk, so that some can be kept and some cannot."""
    walk = np.cumsum([duration * rng.randrange(2) for duration in durations]).tolist()
    reach = rng.choice([1, 3]) * longest
    return [[x - rng.randint(-reach // 16, reach), x + rng.randint(0, reach)] for x in walk]


@pytest.mark.parametrize("limited", [False, True])
@pytest.mark.parametrize("effort", [0, 10**6])
@pytest.mark.parametrize("longest", [3, 70, 1000, 10**12, 2**58])
def test_a_split_keeps_its_limits_and_is_the_nearest_when_it_says_so(longest, effort, limited):
    rng = random.Random(longest)
    splitter = Resplitter(Control(), effort)
    for _ in range(150):
        durations = [rng.randint(0, longest) for _ in range(rng.randint(limited, 12))]
        limits = random_limits(rng, durations, longest) if limited else None
        low, aim, high = sorted(rng.randint(-longest, sum(durations) + longest) for _ in range(3))
        low, high = rng.choice([(low, high), (aim, high), (low, aim), (aim, aim)])
        array = np.array(durations, np.int64)
        on_first = splitter.split_array(array, low, aim, high, limits and np.array(limits))
        shares = reachable(durations, limits)
        assert splitter.exact or not effort
        if on_first is None:
            assert limited
            assert not (shares and splitter.exact)
            continue
        walk = np.cumsum(array * on_first).tolist()
        if limited:
            assert all(a <= x <= b for x, (a, b) in zip(walk, limits, strict=True))
        misses = {x: (max(low - x, x - high, 0), abs(x - aim)) for x in shares}
        if splitter.exact:
            assert misses[int(array @ on_first)] == min(misses.values())


@pytest.mark.parametrize("part", [0.1, 0.5, 0.8])
def test_differencing_comes_close_on_many_large_numbers(part):
    durations = np.random.RandomState(1).randint(1, 10**12, 1000, dtype=np.int64)
    aim = int(part * durations.sum())
    on_first = Resplitter(Control()).split_array(durations, aim, aim, aim)
    assert abs(int(durations @ on_first) - aim) < 100
