"""The dispatch rules, against plain versions."""

import math
from random import Random

import numpy as np
import pytest

import lawlermoore as lm
import plant_oracle
from cases import random_case
from general import plants
from lawlermoore._general.dispatch import Dispatcher
from lawlermoore._general.reach import Reach
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.problem import Timeline


def by_rule(p, r, machines, choose):
    """Whenever a machine comes free, give it the chosen one of the jobs that are there."""
    free, left, partition, now = (
        [0] * machines,
        set(range(len(p))),
        [[] for _ in range(machines)],
        0,
    )
    while left:
        machine = free.index(min(free))
        now = max(now, free[machine], min(r[job] for job in left))
        job = choose([job for job in sorted(left) if r[job] <= now], now)
        free[machine] = max(free[machine], r[job]) + p[job]
        partition[machine].append(job)
        left.remove(job)
    return partition


def released(seed, jobs, machines):
    case, rng = random_case(seed, jobs, machines, 1000, heaviest=9), Random(seed)
    r = [rng.randint(0, max(d - p, 0)) * (seed % 2) for p, d in zip(case.p, case.d, strict=True)]
    return case, r, case.instance(release_dates=r)


def test_the_first_job_that_is_ready_goes_to_the_machine_that_is_free_first():
    for seed in range(20):
        case, r, instance = released(seed, 40, 1 + seed % 5)
        order, reach = Random(seed).sample(range(40), 40), Reach(instance._data)
        schedule = Dispatcher(reach).by_priority(Control(), np.array(order))
        plain = by_rule(case.p, r, case.machines, lambda jobs, _, o=order: min(jobs, key=o.index))
        ends = Timeline(reach.evaluator, *schedule).ends
        assert ends.tolist() == lm.Schedule(instance, plain).end.tolist()


@pytest.mark.parametrize("objective", plant_oracle.OBJECTIVES[:6])
@pytest.mark.parametrize(
    ("seed", "jobs", "work"), [(0, 700, 0.05), (1, 700, 0.05), (1, 300, 0.002)]
)
def test_a_brief_run_is_no_worse_than_the_classic_rules(objective, seed, jobs, work):
    case, r, instance = released(seed, jobs, 3 + 2 * seed)
    (_, p, w, d), mean = case, sum(case.p) / jobs

    def urgency(j, now):
        return math.log(w[j] / p[j]) - max(d[j] - p[j] - now, 0) / (2 * mean)

    result = lm.solve(instance, objective, work_limit=work)
    for key in lambda j, _: w[j] / p[j], lambda j, _: -d[j], lambda j, _: p[j], urgency:
        plan = by_rule(p, r, case.machines, lambda js, t, k=key: max(js, key=lambda j: k(j, t)))
        assert result.objective <= lm.evaluate(instance, plan, objective)


def test_every_rule_keeps_caps_lists_and_links():
    features, tried = ["caps", "allowed", "predecessors", "setups", "releases", "table"], 0
    for seed in range(40):
        rng = Random(seed)
        plant = plants.drawn_plant(rng, rng.sample(features, 3), 9, 3)
        data = plant.instance()._data
        for jobs, seats in Dispatcher(Reach(data)).rules(Control(), data.due_dates, True):
            assert plant_oracle.values(plant, [jobs[seats == machine] for machine in range(3)])
            tried += 1
    assert tried > 400


def test_each_job_sees_all_of_its_few_machines_however_many_there_are():
    rng, count, machines = Random(1), 3000, 5000
    lists = [sorted(rng.sample(range(machines), rng.randint(1, 5))) for _ in range(30)]
    p, paces = rng.choices(range(1, 50), k=count), rng.choices([1, 2, 4], k=machines)
    allowed, times = rng.choices(lists, k=count), [0] * machines
    instance = lm.Instance(p, [lm.Machine(speed=1 / pace) for pace in paces], allowed=allowed)
    _, seats = Dispatcher(Reach(instance._data)).dealt(Control(), np.arange(count))
    for duration, some, machine in zip(p, allowed, seats.tolist(), strict=True):
        least = min(times[i] + paces[i] * duration for i in some)
        times[machine] += paces[machine] * duration
        assert times[machine] == least


def test_the_first_schedule_keeps_groups_on_more_machines_than_a_job_looks_at():
    jobs = np.arange(8000)
    groups = {"apart": [jobs[:4000].tolist()], "together": jobs[4000:].reshape(2, -1).tolist()}
    reach = Reach(lm.Instance(1 + jobs % 9, 4000, **groups)._data)
    assert not Timeline(reach.evaluator, *Dispatcher(reach).dealt(Control(), jobs)).breaches


def test_one_vast_job_among_many_short_ones_gets_a_machine_of_its_own():
    count, rng = 20_000, Random(1)
    p, r = [10**12] + [rng.randint(1, 9) for _ in range(count)], [0, *range(count)]
    d = [10**12] + [time + 1000 for time in r[1:]]
    instance = lm.Instance(p, 8, due_dates=d, release_dates=r)
    assert lm.solve(instance, "tardy_work", work_limit=0.5).objective < 10**12
