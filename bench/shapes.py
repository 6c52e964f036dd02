"""Instances at the extremes, where a kernel's usual costs are no guide."""

from collections.abc import Callable

import numpy as np

import lawlermoore as lm
from families import Case, Ints

Columns = tuple[int, Ints, Ints]  # machines, durations and weights


def _uniform(jobs: int, low: int, high: int, seed: int = 0) -> Ints:
    return np.random.RandomState(seed).randint(low, high + 1, jobs, dtype=np.int64)


def _drawn(jobs: int, machines: int, longest: int, heaviest: int, shortest: int = 1) -> Columns:
    return machines, _uniform(jobs, shortest, longest), _uniform(jobs, 1, heaviest, 1)


def _tied(machines: int, durations: Ints) -> Columns:
    return machines, durations, 2 * durations


SHAPES: dict[str, Callable[[], Columns]] = {
    "two kinds, two to a machine": lambda: _tied(29_999, np.tile([1000, 1501], 30_000)),
    "two kinds, few machines": lambda: _tied(7, np.tile([1000, 1501], 30_000)),
    "three to a machine": lambda: _drawn(60_000, 20_000, 500, 500, 251),
    "three long ones to a machine": lambda: _drawn(9000, 3000, 10**9, 10**6, 5 * 10**8),
    "half a million machines": lambda: _drawn(1_000_000, 450_000, 10**5, 100, 40_000),
    "a million ties": lambda: _tied(3, 2 * _uniform(1_000_000, 500, 501) + (np.arange(10**6) == 0)),
    "a million long jobs": lambda: _drawn(1_000_000, 2, 10**12, 10**12),
    "equal ratios": lambda: _tied(300, _uniform(1000, 50, 200)),
    "even but one": lambda: _tied(40, np.append(2 * _uniform(150, 10**4, 10**5), 1)),
    "powers of two": lambda: _tied(11, (1 << _uniform(300, 0, 50)) + _uniform(300, 0, 9, 1)),
    "wide rows": lambda: _drawn(40, 2, 10**7, 10**7),
    "wide rows, three machines": lambda: _drawn(60, 3, 3000, 3000),
    "few huge jobs": lambda: _drawn(70, 3, 2**55, 2**55),
    "a word of huge jobs": lambda: _drawn(64, 14, 2**50, 2**50),
    "many huge jobs": lambda: _drawn(90_000, 30_000, 2**45, 2**45),
    "one machine, subset sums": lambda: _tied(1, _uniform(100, 10**11, 10**12)),
    "one machine, many jobs": lambda: (1, p := _uniform(300_000, 1, 10**6), p + 10**5),
    "as many as are enumerated": lambda: _drawn(5000, 1700, 1000, 100, 500),
    "as many as get paths": lambda: _drawn(600, 12, 100, 10),
    "a dozen jobs": lambda: _drawn(12, 4, 10**9, 10**9, 9 * 10**8),
}
DUE_DATES = ("common", "paced")
CONDITIONS = ("", "release", "release+kinds")
_KINDS = 2000  # of machine, at least, however few the jobs
_GROUPS = 1000  # of jobs that may use the same machines


def extreme(shape: str, objective: str, due_dates: str) -> Case:
    machines, p, w = SHAPES[shape]()
    ends = p.cumsum() // machines
    if due_dates == "common":  # but for a few jobs, or lateness would be makespan
        d = ends[-1] // 4 * 3 - (np.arange(len(p)) % 16 == 0)
    else:
        d = ends // 4 * 3 + p
    return Case(objective, machines, p, w, d)


def instance_under(conditions: str, case: Case) -> lm.Instance:
    """Half of the jobs may arrive late, and each machine may be a kind of its own."""
    jobs, load = len(case.p), int(case.p.sum()) // case.machines
    releases = _uniform(jobs, -(load // 4), load // 4, 2).clip(0) if conditions else None
    machines: int | list[lm.Machine] = case.machines
    allowed = None
    if "kinds" in conditions:  # those beyond the case's own begin so late that they help little
        count = max(case.machines, _KINDS)
        starts = _uniform(count, 0, load // 4, 3) + (np.arange(count) >= case.machines) * (
            load // 2
        )
        machines = [lm.Machine(available_from=start) for start in starts.tolist()]
        if jobs <= 5 * _GROUPS and count == _KINDS:
            rng = np.random.RandomState(4)
            groups = [np.flatnonzero(rng.rand(count) < 0.9) for _ in range(min(jobs, _GROUPS))]
            allowed = [groups[job % len(groups)] for job in range(jobs)]
    return lm.Instance(
        case.p, machines, weights=case.w, due_dates=case.d, release_dates=releases, allowed=allowed
    )
