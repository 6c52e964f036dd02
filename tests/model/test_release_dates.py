"""Release dates in an Instance, and the times that a Schedule gives them."""

import math
import pickle
import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lawlermoore as lm


def released(release_dates, durations=(2, 3), machines=1, **options):
    times = lm.Instance(durations, machines, release_dates=release_dates, **options).release_dates
    return None if times is None else times.tolist()


@pytest.mark.parametrize(
    ("given", "options", "expected"),
    [
        ([0, 4], {}, [0, 4]),
        (np.array([1, 4], np.uint8), {}, [1, 4]),
        (4, {}, [4, 4]),
        ([None, 0.1], {}, [0, 0.1]),
        ([-3, 4], {}, [0, 4]),
        ([-(10**30), Fraction(1, 4)], {}, [0, 0.25]),
        (pd.Series([np.nan, 4]), {}, [0, 4]),
        ({"b": 4}, {"names": ["a", "b"]}, [0, 4]),
        ([timedelta(minutes=90), 0], {"unit": "h"}, [1.5, 0]),
        (["1:30", "2h"], {"unit": "h"}, [1.5, 2]),
        ([date(2027, 3, 2), None], {"unit": "h", "start": "2027-03-01 08:00"}, [16, 0]),
        (["2027-03-01 09:00", 0], {"unit": "h", "start": "2027-03-01 08:00"}, [1, 0]),
        (["2027-03-01", "2027-03-02"], {"unit": "h", "start": "2027-03-01 08:00"}, [0, 16]),
        (
            ["2027-03-06", "2027-03-02 10:00"],  # a Saturday
            {"unit": "h", "start": "2027-03-01", "working_hours": "Mon-Fri 08:00-16:00"},
            [40, 10],
        ),
        ([1, 4], {"machines": [lm.Machine(speed=3), lm.Machine(speed=0.7)]}, [1, 4]),
    ],
)
def test_release_dates_take_the_forms_of_a_due_date(given, options, expected):
    assert released(given, **options) == expected


@pytest.mark.parametrize("given", [None, 0, [0, 0], [None, 0.0], np.zeros(2), [Decimal(0), None]])
def test_release_dates_that_hold_nothing_back_are_none_and_need_no_unit(given):
    assert released(given) is None
    assert released(given, [timedelta(hours=1)] * 2) is None


def test_a_past_date_does_not_make_the_results_fractional():
    dates = [datetime(2027, 2, 1, 7, 13, 11), datetime(2027, 3, 1, 2)]
    instance = lm.Instance([2, 3], 1, release_dates=dates, start="2027-03-01", unit="h")
    assert instance.release_dates.dtype == np.int64


def test_a_resolution_never_lets_a_job_start_before_it_or_its_machine_is_ready():
    assert released([0.1, 5], resolution=5) == [5, 5]
    assert released([math.pi, 0.1 + 0.2], resolution=0.1) == [3.2, 0.3]
    assert released([-math.pi, Fraction(10**20 + 1, 10**19)], resolution=2) == [0, 10]
    assert released(["0:00:01", None], resolution=0.25, unit="h") == [0.25, 0]
    instance = lm.Instance([2], [lm.Machine(available_from=0.1)], resolution=1)
    assert lm.Schedule(instance, [[0]]).start.tolist() == [1]


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ([1], {}, "release_dates has 1 entries"),
        ([1, math.inf], {}, r"release_dates\[1\] is inf: that job could never start"),
        (np.array([1, np.inf]), {}, "could never start"),
        ([Decimal("inf"), 1], {}, "could never start"),
        ([1, math.nan], {}, "no finite number"),
        ([1, Decimal("sNaN")], {}, "no finite number"),
        ([1, False], {}, "not this bool"),
        ([1, math.pi], {}, "pass resolution="),
        (["2027-03-01", None], {}, "pass start="),
        ([0, 2**62 - 5], {}, "the latest release date plus the total"),
        ([0, 2**61], {"machines": [lm.Machine(), lm.Machine(speed=2)]}, "at the speeds"),
        ([0, 2**62 - 9], {"machines": [lm.Machine(), lm.Machine(speed=0.5)]}, "at the speeds"),
    ],
)
def test_unusable_release_dates_are_refused(given, options, message):
    with pytest.raises(lm.InputError, match=message):
        released(given, **options)


def test_the_latest_release_date_that_fits_is_exact():
    instance = lm.Instance([2, 3], 1, release_dates=[2**62 - 6, 0])
    assert lm.Schedule(instance, [[0, 1]]).end.tolist() == [2**62 - 4, 2**62 - 1]


def test_jobs_wait_for_their_release_in_the_order_given_even_if_they_take_no_time():
    instance = lm.Instance([2, 0, 3], 1, release_dates=[1, 7, 0], due_dates=[3, 6, 10])
    schedule = pickle.loads(pickle.dumps(lm.Schedule(instance, [[0, 1, 2]])))
    assert schedule.start.tolist() == [1, 7, 7]
    assert schedule.end.tolist() == [3, 7, 10]
    assert schedule.tardy.tolist() == [False, True, False]
    assert not schedule.instance.release_dates.flags.writeable


def test_times_match_a_simulation_in_fractions():
    rng = random.Random(5)
    for _ in range(200):
        durations, releases = ([Fraction(rng.randrange(12), 4) for _ in range(6)] for _ in "pr")
        machines = [
            lm.Machine(available_from=rng.choice([0, 1]), speed=rng.choice([1, 2, Fraction(2, 3)]))
            for _ in range(2)
        ]
        jobs, cut = rng.sample(range(6), 6), rng.randrange(7)
        partition = [jobs[:cut], jobs[cut:]]
        schedule = lm.Schedule(lm.Instance(durations, machines, release_dates=releases), partition)
        for machine, own in zip(machines, partition, strict=True):
            now = machine.available_from
            for job in own:
                now = max(now, releases[job])
                assert schedule.start[job] == float(now)
                now += durations[job] / machine.speed
                assert schedule.end[job] == float(now)
