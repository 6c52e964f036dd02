"""Instance, Schedule and evaluate against a calendar that is stepped one unit at a time."""

import pickle
from random import Random

import pytest

import lawlermoore as lm
from plant_oracle import FEATURES, Plant, partitions, random_plant, runs, schedules, values


def check(plant, instance, partition):
    if (expected := runs(plant, partition)) is None:
        with pytest.raises(lm.InputError, match=r"^partition "):
            lm.Schedule(instance, partition)
        return
    schedule = lm.Schedule(instance, partition)
    spans = map(schedule._in_user_units, schedule._setup_spans())
    found = zip(schedule.setup, *spans, schedule.start, schedule.end, strict=True)
    assert list(found) == [tuple(map(float, run)) for run in expected]
    for name, value in values(plant, partition).items():
        assert lm.evaluate(instance, schedule, name) == float(value), name


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_is_timed_or_refused_as_by_the_oracle(seed):
    rng = Random(seed)
    for _ in range(25):
        plant = random_plant(rng, rng.sample(FEATURES, rng.randint(1, 9)), rng.randint(1, 4))
        try:
            instance = pickle.loads(pickle.dumps(plant.instance()))
        except lm.InputError as error:
            assert "no schedule exists" in str(error) and not any(schedules(plant))
            continue
        every = list(partitions(plant))
        for partition in rng.sample(every, min(len(every), 12)):
            check(plant, instance, partition)


@pytest.mark.parametrize("seed", range(10))
def test_a_calendar_repeats_far_beyond_what_is_listed(seed):
    rng = Random(seed)
    for _ in range(10):
        plant = random_plant(rng, ["shifts", "setups", "unpausable", "downtime"], 6, 1)
        far = rng.choice([0, 168 * 10**7]) + rng.randrange(400)
        lengths = [rng.choice([1, 8, 56, 700]) if p else rng.randint(0, 5) for p in plant.pausable]
        plant = plant._replace(durations=lengths, starts=[far])
        check(plant, plant.instance(), [rng.sample(range(6), 6)])


@pytest.mark.parametrize(
    ("pausable", "starts", "ends"),
    [(True, [0, 3, 6, 9], [3, 3, 8, 13]), (False, [0, 3, 6, 11], [3, 3, 8, 14])],
)
def test_a_job_may_end_as_its_machine_stops(pausable, starts, ends):
    stops = [(4, 6), (3, 4), (8, 9), (10, 11), (12, 12)]
    plant = Plant(1, [3, 0, 2, 3], [1] * 4, [0] * 4, downtime=[stops], pausable=[pausable] * 4)
    schedule = lm.Schedule(plant.instance(), [range(4)])
    assert (schedule.start.tolist(), schedule.end.tolist()) == (starts, ends)
    check(plant, plant.instance(), [range(4)])
