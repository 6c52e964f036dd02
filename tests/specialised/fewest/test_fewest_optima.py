"""The fewest machines and the evenness of their loads, against plain enumeration."""

import random
from functools import cache
from itertools import chain

import numpy as np
import pytest

import lawlermoore as lm
from lawlermoore._solving.fewest import Count
from lawlermoore._solving.options import Options
from lawlermoore._solving.supervision import supervise


def splits(p, d, r):
    """Return the falling loads of every split in which each machine has some order on time."""

    def members(jobs):
        return [job for job in range(len(p)) if jobs >> job & 1]

    @cache
    def end(jobs):
        ends = [(max(end(jobs ^ 1 << j), r[j]) + p[j], d[j]) for j in members(jobs)]
        return min((time for time, due in ends if time <= due), default=np.inf if jobs else 0)

    @cache
    def best(jobs):
        options, part = [], jobs
        while part:
            if part & jobs & -jobs and end(part) < np.inf:
                load = sum(p[job] for job in members(part))
                options.append(tuple(sorted((load, *best(jobs ^ part)), reverse=True)))
            part = (part - 1) & jobs
        return min(options, key=lambda loads: (len(loads), loads), default=())

    return list(best((1 << len(p)) - 1))


def checked_loads(result, p, d, r):
    partition = [jobs.tolist() for jobs in result.schedule.partition]
    assert len(partition) == result.objective == result.schedule.instance.machines
    assert sorted(chain(*partition)) == list(range(len(p)))
    for jobs in partition:
        now = 0
        assert jobs
        for job in jobs:
            now = max(now, r[job]) + p[job]
            assert now <= d[job]
    return sorted((sum(p[job] for job in jobs) for jobs in partition), reverse=True)


def without_heuristics(jobs, deadline):
    task = Count(jobs, deadline, Options())
    task.heuristics = False
    return supervise(task, 0)


def small_jobs(seed):
    """Rich in ties, zeros, identical jobs and common divisors."""
    rng = random.Random(seed)
    top, unit = rng.choice([4, 12, 100, 10**12, 2**55]), rng.choice([1, 1, 3])
    least = rng.choice([0, 1, top // 2])
    values = [unit * rng.randint(least, top) for _ in range(rng.choice([3, 30]))]
    p = rng.choices(values, k=rng.randint(1, 9))
    return rng, p, max(p) + rng.randint(0, 2 * max(p))


def test_one_deadline_gets_the_fewest_machines_and_the_most_even_loads():
    for seed in range(400):
        _, p, deadline = small_jobs(seed)
        d, r = [deadline] * len(p), [0] * len(p)
        best = splits(p, d, r)
        for result in lm.fewest_machines(p, deadline), without_heuristics(p, deadline):
            assert (result.status, result.stop_reason) == ("optimal", "proven")
            assert checked_loads(result, p, d, r) == best


def test_due_dates_get_the_fewest_machines_and_the_most_even_loads():
    for seed in range(200):
        rng, p, deadline = small_jobs(seed)
        due = [rng.choice([None, job, *3 * [job + rng.randint(0, deadline)]]) for job in p]
        deadline = rng.choice([None, deadline])
        d = [min(time for time in (date, deadline, np.inf) if time is not None) for date in due]
        best, instance = splits(p, d, [0] * len(p)), lm.Instance(p, 3, due_dates=due)
        for result in (
            lm.fewest_machines(instance, deadline),
            without_heuristics(instance, deadline),
        ):
            assert result.status == "optimal"
            assert checked_loads(result, p, d, [0] * len(p)) == best


def test_release_dates_get_the_fewest_machines():
    for seed in range(150):
        rng, p, _ = small_jobs(seed)
        p = [job // 8 if job > 2**50 else job for job in p[:7]]
        r = [rng.choice([0, rng.randint(0, 2 * max(p))]) for _ in p]
        d = [start + job + rng.randint(0, 2 * max(p)) for start, job in zip(r, p, strict=True)]
        deadline = max(start + job for start, job in zip(r, p, strict=True))
        instance = lm.Instance(p, 1, release_dates=r, due_dates=d if seed % 3 else None)
        d = [min(date, deadline) if seed % 3 else deadline for date in d]
        for result in (
            lm.fewest_machines(instance, deadline),
            without_heuristics(instance, deadline),
        ):
            assert result.status == "optimal"
            assert len(checked_loads(result, p, d, r)) == len(splits(p, d, r))


@pytest.mark.parametrize("method", ["balanced", "classic", "search"])
def test_every_method_finds_the_same_count(method):
    for seed in range(60):
        rng = random.Random(seed)
        p = [rng.randint(2, 6) for _ in range(8)]
        d = [12 if seed % 2 else rng.randint(6, 14) for _ in p]
        result = lm.fewest_machines(lm.Instance(p, 1, due_dates=d), method=method)
        assert checked_loads(result, p, d, [0] * 8) == splits(p, d, [0] * 8)


@pytest.mark.parametrize("method", ["auto", "search"])
def test_makespan_has_the_most_even_loads(method):
    for seed in range(150):
        rng, p, _ = small_jobs(seed)
        machines = rng.randint(2, 5)
        vectors = {(0,) * machines}
        for job in p:
            vectors = {
                tuple(sorted((*loads[:i], loads[i] + job, *loads[i + 1 :]), reverse=True))
                for loads in vectors
                for i in range(machines)
            }
        partition = lm.solve(lm.Instance(p, machines), "makespan", method=method).schedule.partition
        loads = sorted((sum(p[job] for job in jobs) for jobs in partition), reverse=True)
        assert tuple(loads) == min(vectors)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(("machines", "each"), [(40, 3), (12, 5), (300, 12)])
def test_a_planted_packing_is_found(machines, each, dated):
    rng, p, d = random.Random(machines), [], []
    for _ in range(machines):
        ends = [*sorted(rng.sample(range(1, 500), each - 1)), 500]
        p += np.diff([0, *ends]).tolist()
        d += [400 if dated and end < 200 else 500 for end in ends]
    result = lm.fewest_machines(lm.Instance(p, 1, due_dates=d), work_limit=5)
    assert checked_loads(result, p, d, [0] * len(p)) == [500] * machines


@pytest.mark.parametrize("dated", [False, True])
def test_many_jobs_are_spread_evenly(dated):
    p = np.random.RandomState(1).randint(1, 1000, 500)
    due_dates = np.random.RandomState(2).randint(30_000, 200_000, 500) if dated else None
    result = lm.fewest_machines(lm.Instance(p, 1, due_dates=due_dates), int(p.sum() / 3.2))
    loads = [p[jobs].sum() for jobs in result.schedule.partition]
    assert len(loads) == 4
    assert max(loads) - min(loads) <= 4
