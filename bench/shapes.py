"""Instances at the extremes, where a kernel's usual costs are no guide."""

from collections.abc import Callable
from typing import Any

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


def _large(jobs: int, machines: int | list[lm.Machine], **conditions: Any) -> lm.Instance:
    """Some jobs must be late. With `release_dates=True`, each arrives before it is due."""
    load = 50 * jobs // (machines if isinstance(machines, int) else len(machines))
    p, w, slack = _uniform(jobs, 1, 100), _uniform(jobs, 1, 10, 1), _uniform(jobs, 0, load, 2) // 2
    if conditions.get("release_dates"):
        conditions["release_dates"] = _uniform(jobs, 0, 999, 3) * slack // 1000
    return lm.Instance(p, machines, weights=w, due_dates=p + slack, **conditions)


def _own_lists(cap: int | None, **conditions: Any) -> lm.Instance:
    allowed = [[job, *more] for job, more in enumerate(_uniform(40_000, 0, 9999).reshape(-1, 4))]
    return _large(10_000, [lm.Machine(max_jobs=cap)] * 10_000, allowed=allowed, **conditions)


def _capped(**conditions: Any) -> lm.Instance:
    caps = _uniform(20_000, 8, 14).tolist()
    return _large(200_000, [lm.Machine(max_jobs=cap) for cap in caps], **conditions)


def _shifts(days: int, machines: int, **conditions: Any) -> lm.Instance:
    nights = _uniform(days * machines, 1, 8).reshape(machines, days).tolist()
    downtimes = [[(24 * day, 24 * day + off) for day, off in enumerate(own)] for own in nights]
    return _large(10_000, [lm.Machine(downtime=downtime) for downtime in downtimes], **conditions)


def _families(jobs: int, machines: int, count: int) -> lm.Instance:
    table = _uniform(count**2, 5, 60).reshape(count, count) * (1 - np.eye(count, dtype=int))
    return _large(jobs, machines, families=_uniform(jobs, 0, count - 1, 4), setup_times=table)


LARGE: dict[str, Callable[[], lm.Instance]] = {
    "own lists": lambda: _own_lists(None),
    "own lists, caps": lambda: _own_lists(2),
    "own lists, caps, releases": lambda: _own_lists(2, release_dates=True),
    "capped": _capped,
    "capped, releases": lambda: _capped(release_dates=True),
    "a million": lambda: _large(10**6, 50),
    "a million, releases": lambda: _large(10**6, 50, release_dates=True),
    "own families": lambda: _large(100_000, 20, setup_times=7),
    "own families, few": lambda: _large(2000, 20, setup_times=7),
    "200 families": lambda: _families(10_000, 100, 200),
    "chain": lambda: _large(100_000, 8, predecessors=[[]] + [[job] for job in range(99_999)]),
    "apart": lambda: _large(50_000, 5000, apart=np.arange(50_000).reshape(10, -1).tolist()),
    "together": lambda: _large(100_000, 8, together=np.arange(100_000).reshape(4, -1).tolist()),
    "shifts": lambda: _shifts(365, 100),
    "long calendars": lambda: _shifts(50_000, 4),
}


def vast_job(condition: str) -> lm.Instance:
    """The first job is worth a machine of its own, and the others need no more than the rest."""
    p, arrivals = np.append(10**12, _uniform(20_000, 1, 9)), np.arange(20_001)
    odd = {"busy": {"available_from": 9}, "speeds": {"speed": 0.5}, "caps": {"max_jobs": 3000}}
    last: dict[str, Any] = odd.get(condition, {})  # type: ignore[assignment]
    return lm.Instance(
        p,
        [lm.Machine()] * 7 + [lm.Machine(**last)],
        due_dates=np.append(10**12, arrivals[1:] + 1000),
        release_dates=arrivals if condition == "release" else None,
    )


def task_graph(machines: int, reach: int, spread: int) -> tuple[Ints, list[list[int]]]:
    """Return 10,000 jobs' times on each machine, and 30,000 links to jobs at most so far back."""
    rng, jobs = np.random.RandomState(0), 10_000
    times = _uniform(jobs, 1, 100)[:, None] * (1 + spread * rng.rand(jobs, machines))
    draws = (rng.randint(max(job - reach, 0), job, 3).tolist() for job in range(1, jobs))
    return times.astype(np.int64), [[], *(sorted(set(some)) for some in draws)]


def hidden_schedule(seed: int, families: int) -> lm.Instance:
    """Each deadline is at most half a mean job after the end in a random schedule."""
    rng, jobs, machines = np.random.RandomState(seed), 25 * (1 + seed % 4), 2 + seed % 5
    p, kinds = rng.randint(1, 101, jobs), rng.randint(0, families, jobs)
    table = rng.randint(5, 40, (families, families)) * (1 - np.eye(families, dtype=int))
    ends = np.zeros(jobs, int)
    for own in np.array_split(rng.permutation(jobs), machines):
        ends[own] = (p[own] + np.append(0, table[kinds[own[:-1]], kinds[own[1:]]])).cumsum()
    limits = ends + rng.randint(0, 26, jobs)
    return lm.Instance(p, machines, deadlines=limits, families=kinds, setup_times=table)
