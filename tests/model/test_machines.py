import copy
import itertools
import math
import pickle
import random
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm
from lawlermoore import Machine

PAIR = [Machine("old"), Machine("new")]


def test_a_machine_is_a_value():
    machine = Machine("new", speed=1.5, max_jobs=2)
    assert repr(machine) == "Machine('new', speed=1.5, max_jobs=2)"
    assert {machine} == {pickle.loads(pickle.dumps(machine))}
    with pytest.raises(AttributeError):
        machine.speed = 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "a", "speed": 0}, "speed of machine 'a' must be a number above 0.*max_jobs of 0"),
        *(({"speed": v}, "speed must be") for v in (-1, math.nan, math.inf, None, True, "1:00:00")),
        ({"speed": math.pi}, "too many decimals"),
        *(({"max_jobs": v}, "max_jobs must be a whole") for v in (-1, 1.5, True, "2")),
        *(
            ({"available_from": v}, "available_from must be a time")
            for v in (-1, math.inf, math.nan, None, "soon", [1], timedelta(-1))
        ),
        ({"name": 3}, "must be text"),
        ({"name": " "}, "blank"),
    ],
)
def test_a_bad_machine_is_refused(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        Machine(**arguments)


@pytest.mark.parametrize(
    ("machines", "allowed", "message"),
    [
        ([], None, "machines is empty"),
        (["a"], None, r"write Machine\('a'\)"),
        (Machine(), None, "a list of Machine"),
        ([Machine("a")] * 2, None, "two machines are called 'a'"),
        (PAIR, [None, "nw"], r"allowed\[1\].*no machine 'nw'; they are called 'old' and 'new'"),
        (PAIR, [[0, 2], None], "no machine 2.*from 0 to 1"),
        (2, [-1, None], "no machine -1"),
        (2, ["a", None], "were given no names"),
        (2, [None, []], r"allowed\[1\] is \[\]: no machine could run"),
        (2, np.eye(2, dtype=bool), "not this bool"),
        (2, [[[0]], None], "no other lists"),
        (2, [0.5, None], "no machine 0.5"),
        (2, [0], "allowed has 1 entries"),
        (2, 0, "allowed must be a list"),
        (10**7, [0, 1], "at most 1,000,000 machines"),
        ([Machine(max_jobs=1)], None, "room for 1 of 2 jobs"),
        ([Machine(available_from=2**62 - 3)], None, r"available_from plus .* below 2\*\*62"),
        ([Machine(speed=k / 100) for k in range(50, 150)], None, "round the speeds"),
        ([Machine(speed=Fraction(1, 10**18)), Machine(speed=7)], None, "round the speeds"),
        ([Machine("a", available_from="2027-03-01")], None, "machine 'a'.*pass start="),
    ],
)
def test_bad_conditions_are_refused(machines, allowed, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance([1, 2], machines, allowed=allowed)


def test_too_many_lists_are_refused():
    with pytest.raises(lm.InputError, match="101 different lists for 1,000,000 machines"):
        lm.Instance([1] * 101, 10**6, allowed=range(101))


def test_without_a_schedule_the_jobs_and_machines_at_fault_are_named():
    machines = [Machine("x", max_jobs=1), Machine("y", max_jobs=1), Machine("z")]
    allowed = {"a": "x", "c": ["x", "y"], "d": "y"}
    message = "jobs 'a', 'c' and 'd' may only use machines 'x' and 'y'.*room for 2 of 3 jobs"
    with pytest.raises(lm.InputError, match=message):
        lm.Instance(dict.fromkeys("abcd", 1), machines, allowed=allowed)


@pytest.mark.parametrize(
    "allowed",
    [
        [None, "new", 0],
        [["new", 0], ("new",), {"old"}],
        (cell for cell in [range(2), np.array([1]), np.int8(0)]),
        np.array([[0, 1], [1, 1], [0, 0]]),
        {"c": "old", "b": [1]},
        pd.Series([None, 1, 0]),
        pd.Series({"c": ["old"], "b": ["new"]}),
        pl.Series([None, ["new"], ["old"]]),
    ],
)
def test_allowed_takes_any_column(allowed):
    instance = lm.Instance({"a": 1, "b": 2, "c": 3}, PAIR, allowed=allowed)
    assert instance.allowed == (None, (1,), (0,))


def test_long_lists_of_one_length_stay_apart():
    lists = [list(range(first, first + 40)) for first in (0, 1, 1, 0)]
    assert lm.Instance([1] * 4, 50, allowed=lists).allowed == tuple(map(tuple, lists))


def test_machines_that_change_nothing_leave_a_plain_instance():
    machines = [Machine("a", speed=1.0, max_jobs=2), Machine(available_from=timedelta(0))]
    instance = lm.Instance([1, 2], iter(machines), allowed=[["a", 1], None], unit="h")
    assert (instance.machines, instance.fleet) == (2, tuple(machines))
    assert not instance._data.features and instance.allowed is None


def test_a_count_has_a_fleet_too():
    assert lm.Instance([1], 2).fleet == (Machine(), Machine())
    fleet = lm.Instance([1], 10**12).fleet
    assert (fleet[-1], lm.Instance([1], fleet).machines) == (Machine(), 10**12)


def test_the_groups_do_not_depend_on_the_order_of_the_jobs():
    lists = [[8], [0, 8], None, [3], [8, 0]]
    seen = {
        lm.Instance([1] * 5, 9, allowed=order)._data.allowed.permits.tobytes()
        for order in itertools.permutations(lists)
    }
    assert [len(rows) for rows in seen] == [4 * 9]


@pytest.mark.parametrize("seed", range(40))
def test_times_and_objectives_are_exact(seed):
    rng = random.Random(seed)
    speeds = [Fraction(rng.choice(["1", "1.1", "0.75", "0.5", "2", "1/3", "0.97"])) for _ in "abc"]
    free = [Fraction(rng.choice(["0", "2", "0.3"])) for _ in speeds]
    p = [Fraction(rng.choice(["0", "1.1", "3", "7", "123456789.123"])) for _ in range(6)]
    machines = [
        Machine(available_from=float(time), speed=float(speed))
        for time, speed in zip(free, speeds, strict=True)
    ]
    due = [rng.randint(0, 9) for _ in p]
    instance = lm.Instance(map(float, p), machines, due_dates=due, weights=0.5)
    partition, starts, ends = [[], [], []], [], []
    for job, duration in enumerate(p):
        machine = rng.randrange(3)
        partition[machine].append(job)
        starts.append(free[machine])
        free[machine] += duration / speeds[machine]
        ends.append(free[machine])
    tardy = [end > date for end, date in zip(ends, due, strict=True)]
    schedule = pickle.loads(pickle.dumps(lm.Schedule(instance, partition)))
    assert schedule.start.tolist() == list(map(float, starts))
    assert schedule.end.tolist() == list(map(float, ends))
    assert schedule.tardy.tolist() == tardy
    assert (instance.durations.tolist(), instance.due_dates.tolist()) == (list(map(float, p)), due)
    for objective, value in {
        "makespan": max(ends),
        "weighted_completion": sum(ends) / 2,
        "max_lateness": max(end - date for end, date in zip(ends, due, strict=True)),
        "weighted_tardy": sum(tardy) / 2,
        "tardy_work": sum(itertools.compress(p, tardy)),
    }.items():
        assert lm.evaluate(instance, partition, objective) == float(value)


@pytest.mark.parametrize("speed", [1.1, Decimal("1.1"), Fraction(11, 10), np.float32(1.1)])
def test_a_job_that_ends_on_its_due_date_is_on_time(speed):
    instance = lm.Instance([33, 1], [Machine(speed=speed)], due_dates=[30, None])
    assert lm.evaluate(instance, [[0, 1]], "weighted_tardy") == 0


def test_what_is_whole_stays_an_integer():
    slow = lm.Instance([3], [Machine(speed=0.5), Machine(available_from=99)], due_dates=1)
    uneven = lm.Instance([3], [Machine(speed=0.7)], due_dates=1)
    assert repr(lm.evaluate(slow, [[0]], "makespan")) == "6"
    assert repr(lm.evaluate(uneven, [[0]], "tardy_work")) == "3"
    assert uneven.durations.dtype == np.int64


def test_a_machine_may_be_free_from_a_date():
    machines = [
        Machine(available_from="2027-03-08 10:00", speed=2),
        Machine(available_from=datetime(2027, 3, 1)),
        Machine(),
    ]
    instance = lm.Instance(
        [4, 1, 1], machines, start="2027-03-05 08:00", unit="h", working_hours="Mon-Fri 08:00-16:00"
    )
    frame = lm.Schedule(instance, [[0], [1], [2]]).to_frame()
    assert frame["start"].tolist() == frame["available_from"].tolist() == [10, 0, 0]
    assert (frame["starts_at"][0].hour, frame["ends_at"][0].hour) == (10, 12)


def test_a_resolution_rounds_the_time_from_which_a_machine_is_free():
    machines = [Machine(available_from=0.1234567890123)]
    with pytest.raises(lm.InputError, match=r"available_from of machines\[0\].*resolution"):
        lm.Instance([1], machines)
    assert lm.evaluate(lm.Instance([1], machines, resolution=0.01), [[0]], "makespan") == 1.13


@pytest.mark.parametrize(
    ("partition", "message"),
    [
        ([[0], [1, 2]], "puts job 'a' on machine 'old', but it is only allowed on machine 'new'"),
        ([[1, 2], [0]], "puts 2 jobs on machine 'old', whose max_jobs is 1"),
    ],
)
def test_a_plan_that_breaks_a_condition_is_refused(partition, message):
    machines = [Machine("old", max_jobs=1), Machine("new")]
    instance = lm.Instance([1, 2, 3], machines, names=list("abc"), allowed=["new", None, None])
    with pytest.raises(lm.InputError, match=message):
        lm.Schedule(instance, partition)
    with pytest.raises(lm.InputError, match=message):
        lm.evaluate(instance, lm.Schedule(lm.Instance([1, 2, 3], 2), partition), "makespan")
    with pytest.raises(lm.InputError, match=f"initial_solution {message}"):
        lm.solve(instance, "makespan", initial_solution=partition)


def test_the_conditions_survive_pickling_and_stay_frozen():
    machines = (Machine("a", speed=1.5), Machine(max_jobs=1))
    instance = lm.Instance([1, 2], machines, allowed=["a", None])
    instance = copy.deepcopy(pickle.loads(pickle.dumps(instance)))
    assert (instance.fleet, instance.allowed) == (machines, ((0,), None))
    data = instance._data
    assert not any(column.flags.writeable for column in (data.paces, data.caps, *data.allowed))


def test_a_notebook_shows_the_names_as_text():
    result = lm.solve(lm.Instance([1], [Machine("<b>")]), "makespan")
    assert "&lt;b&gt;" in result._repr_html_()
