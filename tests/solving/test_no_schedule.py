"""Runs that end without a schedule."""

import math
import pickle
from random import Random

import numpy as np
import pytest

import lawlermoore as lm
import plant_oracle
from plant_oracle import FEATURES, random_plant

CROWDED = lm.Instance([4, 4, 4, 1], 2, deadlines=[6, 6, 6, None])


def failure(instance, objective="makespan", **options):
    with pytest.raises(lm.NoScheduleError) as caught:
        lm.solve(instance, objective, **options)
    return caught.value


def hidden_packing():
    """It has a schedule, which no rule finds."""
    rng = Random(1)
    rows = [[rng.randint(10**5, 10**6) for _ in range(5)] for _ in range(8)]
    deadline = max(map(sum, rows))
    return lm.Instance(
        [p for row in rows for p in (*row, deadline - sum(row))], 8, deadlines=deadline
    )


def only(plant, jobs):
    def among(lists):
        return lists and [[jobs.index(j) for j in some if j in jobs] for some in lists]

    columns = (
        "durations weights due_dates allowed releases families pausable deadlines predecessors"
    )
    fields = {name: getattr(plant, name) for name in columns.split()}
    plant = plant._replace(**{k: v and [v[job] for job in jobs] for k, v in fields.items()})
    return plant._replace(
        **{k: among(getattr(plant, k)) for k in ("predecessors", "apart", "together")}
    )


@pytest.mark.parametrize("seed", range(150))
def test_the_verdict_and_the_conflict_agree_with_brute_force(seed):
    rng = Random(seed)
    while True:
        plant = random_plant(rng, {"deadlines", *rng.sample(FEATURES, 3)}, rng.randint(3, 5))
        plant = plant._replace(deadlines=[rng.choice([None, 5, 8, 10, 13]) for _ in plant.weights])
        try:
            instance = plant.instance()
        except lm.InputError:
            continue
        best = plant_oracle.optimum(plant, "makespan")
        if best is None or seed % 5 == 0:
            break
    if best is not None:
        assert lm.solve(instance, "makespan").objective == float(best)
        return
    plant = plant._replace(together=instance.together)  # merged, as jobs may link two groups
    error = failure(instance, rng.choice(plant_oracle.OBJECTIVES))
    assert error.proven and str(error).startswith("no schedule exists: job")
    assert plant_oracle.optimum(only(plant, error.jobs), "makespan") is None
    for job in error.jobs if not plant.setups else ():
        fewer = [other for other in error.jobs if other != job]
        assert plant_oracle.optimum(only(plant, fewer), "makespan") is not None
    loose = plant._replace(deadlines=None)
    if error.closest is None:
        assert plant_oracle.optimum(loose, "makespan") is None
    else:
        assert plant_oracle.values(loose, error.closest.partition) is not None


def test_too_much_work_is_told_in_a_planners_words():
    presses = [lm.Machine("press 1"), lm.Machine("press 2", working_hours="Mon-Fri 06:00-22:00")]
    instance = lm.Instance(
        {"A17": 7, "A21": 6, "A30": 9, "B4": 6},
        presses,
        allowed=dict.fromkeys(["A17", "A21", "B4"], "press 2"),
        deadlines="2027-03-02 06:00",
        start="2027-03-01",
        unit="h",
    )
    error = failure(instance)
    assert str(error) == (
        "no schedule exists: jobs 'A17', 'A21' and 'B4' need 19 h on machine 'press 2' before "
        "Tuesday 2027-03-02 06:00, and it has 16 h"
    )
    assert (error.proven, error.jobs, error.closest.instance.deadlines) == (True, (0, 1, 3), None)


def test_a_job_that_is_late_alone_is_named_without_any_time():
    error = failure(lm.Instance({"a": 1, "b": 5}, 2, deadlines={"b": 4}), time_limit=0)
    assert (error.proven, error.jobs) == (True, (1,))
    assert "job 'b' cannot end before time 5 even alone, but must by time 4" in str(error)
    chain = lm.Instance([3, 1, 3], 3, deadlines=[None, None, 5], predecessors=[[], [], [0, 1]])
    assert failure(chain, time_limit=0).jobs == (0, 2)


def test_a_job_that_is_a_shortcut_between_families_is_not_left_out():
    """Without the rinse, the two others would have no schedule."""
    times = {("*", "*"): 0, ("a", "b"): 50, ("b", "a"): 50}
    options = {"families": ["a", "b", "rinse", "c", "c"], "setup_times": times}
    instance = lm.Instance([1, 1, 1, 9, 9], 1, deadlines=[3, 3, None, 20, 20], **options)
    assert failure(instance).jobs == (0, 1, 3, 4)


@pytest.mark.parametrize("cause", ["packing", "setups", "releases"])
def test_three_jobs_are_found_among_thousands(cause):
    rng = np.random.RandomState(0)
    durations, culprits = rng.randint(10, 100, 2000), [17, 900, 1999]
    deadlines, releases = rng.randint(3000, 9000, 2000), np.zeros(2000, int)
    allowed, families = [None] * 2000, rng.randint(0, 10, 2000)
    since = 2000 if cause == "releases" else 0
    for k, job in enumerate(culprits):
        durations[job], releases[job], families[job] = 100, since, k
        deadlines[job], allowed[job] = since + (210 if cause == "setups" else 190), [3, 4]
    options = {"families": families, "setup_times": 20} if cause == "setups" else {}
    instance = lm.Instance(
        durations, 40, deadlines=deadlines, release_dates=releases, allowed=allowed, **options
    )
    error = failure(instance, work_limit=1)
    assert (error.proven, list(error.jobs)) == (True, culprits)


def test_a_limit_that_comes_first_gives_the_closest_plan(capfd):
    instance, seen = hidden_packing(), []
    error = failure(instance, time_limit=0, callback=seen.append, display=True, gap_limit=math.inf)
    assert not error.proven and str(error).startswith("time ran out before any schedule")
    assert list(error.jobs) == np.flatnonzero(error.closest.end > instance.deadlines).tolist()
    assert [progress.objective for progress in seen] == [math.inf]
    assert "no schedule yet" in capfd.readouterr().err


def test_an_interrupt_and_an_error_in_the_callback_get_through():
    def raising(kind):
        def callback(_):
            raise kind

        return callback

    with pytest.raises(lm.SolveInterrupted, match="before any schedule") as caught:
        lm.solve(hidden_packing(), "makespan", callback=raising(KeyboardInterrupt))
    again = pickle.loads(pickle.dumps(caught.value))
    assert again.result is None and len(again.closest.end) == 48
    with pytest.raises(ZeroDivisionError):
        lm.solve(hidden_packing(), "makespan", callback=raising(ZeroDivisionError))


def test_a_batch_keeps_the_other_results_and_the_error_survives_pickling():
    with pytest.raises(lm.BatchError) as caught:
        lm.solve_many([CROWDED, lm.Instance([1], 1)], "makespan")
    error = pickle.loads(pickle.dumps(caught.value.errors[0]))
    assert (error.proven, error.jobs, error.closest.end[:3].max()) == (True, (0, 1, 2), 8)
    assert str(error) == str(caught.value.errors[0])
    assert caught.value.results[1].objective == 1
