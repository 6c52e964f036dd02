import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm
import oracle
from cases import random_case, small_cases


def priority(case, objective, job):
    if objective == "weighted_completion":
        return Fraction(case.p[job], case.w[job]), -case.p[job]
    return (-case.p[job],) if objective == "makespan" else (case.d[job], case.p[job])


def gaps(case, objective, partition):
    """The spread of the loads after each priority, having checked each machine's order."""
    steps = []
    for machine, jobs in enumerate(partition):
        counted = [
            job
            for job, end in oracle.ends_of(case, list(jobs))
            if objective not in oracle.TARDY or end <= case.d[job]
        ]
        keys = [priority(case, objective, job) for job in counted]
        assert keys == sorted(keys)
        steps += [(key, machine, case.p[job]) for key, job in zip(keys, counted, strict=True)]
    loads, spreads = [0] * case.machines, {}
    for key, machine, duration in sorted(steps):
        loads[machine] += duration
        spreads[key] = max(loads) - min(loads)
    return list(spreads.values())


def bad_partitions(case, objective, rng):
    jobs = sorted(range(len(case.p)), key=lambda job: priority(case, objective, job))
    m, size = case.machines, -(-len(jobs) // case.machines)
    yield [jobs]
    yield [jobs[i * size : (i + 1) * size] for i in range(m)]
    rng.shuffle(jobs)
    yield [jobs[i::m] for i in range(m)]


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
@pytest.mark.parametrize(("machines", "longest"), [(2, 1), (2, 3), (3, 2), (3, 6), (5, 4)])
def test_the_result_is_no_worse_and_inside_the_window(objective, machines, longest):
    for seed in range(4):
        case = random_case(seed, 400, machines, longest, heaviest=50)
        if seed % 2:  # loose enough for lopsided schedules to be on time
            case = case._replace(d=[d + sum(case.p) // 2 for d in case.d])
        for partition in bad_partitions(case, objective, random.Random(seed)):
            schedule = lm.rebalance(case.instance(), partition, objective)
            after = [jobs.tolist() for jobs in schedule.partition]
            assert oracle.value(case, objective, after) <= oracle.value(case, objective, partition)
            spreads = gaps(case, objective, after)
            assert max(spreads) <= longest**2
            assert spreads[-1] <= longest


def test_level_machines_that_do_not_keep_pace_exchange_blocks():
    case = random_case(1, 200, 2, 3, heaviest=50)
    _, halves, _ = bad_partitions(case, "weighted_completion", random.Random(0))
    assert max(gaps(case, "weighted_completion", halves)) > 100
    schedule = lm.rebalance(case.instance(), halves, "weighted_completion")
    assert max(gaps(case, "weighted_completion", schedule.partition)) <= 9


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
@settings(max_examples=100)
@given(case=small_cases(max_jobs=14), rng=st.randoms(use_true_random=False))
def test_zeros_and_ties_never_make_it_worse(objective, case, rng):
    partition = [[] for _ in range(case.machines)]
    for job in rng.sample(range(len(case.p)), len(case.p)):
        rng.choice(partition).append(job)
    schedule = lm.rebalance(case.instance(), partition, objective)
    after = lm.evaluate(case.instance(), schedule, objective)
    assert after <= oracle.value(case, objective, partition)


def test_a_missing_job_is_refused():
    with pytest.raises(lm.InputError, match="missing job 2"):
        lm.rebalance(lm.Instance([1, 2, 3], 2), [[0], [1]], "makespan")
