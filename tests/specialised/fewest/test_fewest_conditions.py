"""The fewest machines under changeovers, calendars, links, groups and allowed lists."""

import math
from contextlib import suppress
from itertools import product
from random import Random

import numpy as np
import pytest

import lawlermoore as lm
import plant_oracle
from lawlermoore._solving.fewest import Count
from lawlermoore._solving.options import Options
from lawlermoore._solving.supervision import supervise
from lawlermoore._specialised.fewest.choices import _shares

FEATURES = "releases", "setups", "forbidden", "downtime", "shifts", "unpausable", "deadlines"
FEATURES += "predecessors", "apart", "together"


def alike(plant, machines):
    names = "setups", "mounted", "downtime", "shifts"
    columns = {name: column[:1] * machines for name in names if (column := getattr(plant, name))}
    return plant._replace(machines=machines, **columns)


def drawn(rng, listed):
    while True:
        features = rng.sample(FEATURES, rng.randint(1, 4)) + ["allowed"] * listed
        plant = alike(plant_oracle.random_plant(rng, features, 4, 4), 4)
        plant = plant._replace(due_dates=rng.choices([8, 10, 13, 30, 60], k=4))
        with suppress(lm.InputError):
            return plant, plant.instance()


def is_on_time(plant, partition, deadline):
    values = plant_oracle.values(plant, partition)
    return bool(values) and values["max_lateness"] <= 0 and values["makespan"] <= deadline


@pytest.mark.parametrize("listed", [False, True])
def test_the_count_is_that_of_brute_force(listed):
    counts = []
    for seed in range(60):
        rng = Random(seed)
        (plant, instance), deadline = drawn(rng, listed), rng.choice([8, 11, 14, 60])
        fitting = [x for x in plant_oracle.partitions(plant) if is_on_time(plant, x, deadline)]
        counts.append(best := min((sum(map(bool, x)) for x in fitting), default=None))
        for heuristics in True, False:

            def solved(start=None, instance=instance, deadline=deadline, on=heuristics, **options):
                task = Count(instance, deadline, Options(**options), None, start)
                task.heuristics = on
                return supervise(task, 0)

            if best is None:
                with pytest.raises(lm.NoScheduleError, match=r"no schedule exists|of its own"):
                    solved(work_limit=1)
                continue
            result = solved(work_limit=1)
            assert (result.objective, result.status) == (best, "optimal"), plant
            partition = [jobs.tolist() for jobs in result.schedule.partition]
            assert sum(map(bool, partition)) == best
            assert len(partition) == (4 if instance._data.allowed else best)
            assert is_on_time(plant, partition + [[]] * (4 - len(partition)), deadline)
            assert solved(fitting[-1], work_limit=0).objective <= sum(map(bool, fitting[-1]))
    assert {None, 1, 2, 3} <= set(counts)


def test_a_job_that_is_late_alone_may_be_on_time_behind_another():
    times = {("white", "black"): 9, ("white", "grey"): 1, ("grey", "black"): 1, ("*", "*"): 9}
    instance = lm.Instance(
        [2, 2], [lm.Machine("press", family="white")], families=["black", "grey"], setup_times=times
    )
    result = lm.fewest_machines(instance, 6)
    assert [jobs.tolist() for jobs in result.schedule.partition] == [[1, 0]]
    assert [machine.family for machine in result.schedule.instance.fleet] == ["white"]
    with pytest.raises(lm.InputError, match="no schedule exists"):
        lm.fewest_machines(instance, 5)


def test_groups_and_forbidden_sequences_need_no_deadline():
    ring = lm.Instance([1] * 5, 2, apart=[[job, (job + 1) % 5] for job in range(5)])
    assert lm.fewest_machines(ring).objective == 3
    pure = lm.Instance([1] * 5, 1, families=list("aabbc"), setup_times=math.inf)
    assert lm.fewest_machines(pure).objective == 3


def test_deadlines_alone_keep_the_fast_path():
    p = np.random.RandomState(1).randint(1, 100, 300)
    hard, plain = lm.fewest_machines(lm.Instance(p, 1, deadlines=500)), lm.fewest_machines(p, 500)
    assert hard.schedule.assignment.tolist() == plain.schedule.assignment.tolist()


def test_a_table_of_equal_columns_serves_more_machines_than_it_has():
    schedule = lm.fewest_machines(lm.Instance([[3, 3]] * 4, 2), 3).schedule
    assert schedule.instance.durations.tolist() == [[3] * 4] * 4


def test_few_kinds_of_many_machines_are_proven():
    allowed = [range(20), range(10, 30), range(20, 40)] * 8
    instance = lm.Instance([5] * 24, [lm.Machine()] * 40, allowed=allowed)
    result = lm.fewest_machines(instance, 19, work_limit=1)
    assert (result.objective, result.status) == (8, "optimal")


@pytest.mark.parametrize("sizes", [[3], [1, 1, 1, 1], [2, 1, 3], [1, 4, 2, 2]])
def test_every_choice_of_machines_comes_up_once(sizes):
    for total in range(1, sum(sizes) + 1):
        every = [x for x in product(*(range(size + 1) for size in sizes)) if sum(x) == total]
        assert sorted(tuple(x) for x in _shares(np.array(sizes), total)) == every


@pytest.mark.parametrize("method", ["balanced", "classic"])
def test_the_tables_refuse(method):
    linked = lm.Instance([1, 2], 1, predecessors=[[], [0]])
    listed = lm.Instance([1, 2], [lm.Machine()] * 2, allowed=[[0], None])
    for instance in linked, listed:
        with pytest.raises(lm.InputError, match='use method="auto"'):
            lm.fewest_machines(instance, 9, method=method)


@pytest.mark.parametrize("conditions", [{"setup_times": 7}, {"release_dates": range(40)}])
def test_too_little_memory_ends_the_run(conditions):
    instance = lm.Instance(Random(1).choices(range(20, 50), k=40), 1, **conditions)
    result = lm.fewest_machines(instance, 110, memory_limit=100, work_limit=0.1)
    assert (result.stop_reason, result.status) == ("memory_limit", "feasible")


def test_the_count_is_infinite_while_there_is_no_schedule():
    seen = []
    with pytest.raises(lm.InputError, match="no schedule exists"):
        lm.fewest_machines(lm.Instance([3, 3], 1, together=[[0, 1]]), 5, callback=seen.append)
    assert {progress.objective for progress in seen} == {math.inf}
