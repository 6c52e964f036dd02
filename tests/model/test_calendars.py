from datetime import date, datetime, timedelta, timezone
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm
from lawlermoore import Machine
from lawlermoore._io.writing.rows import schedule_columns

MONDAY = {"start": "2027-03-01 08:00", "unit": "h"}
OFFICE = {**MONDAY, "working_hours": "Mon-Fri 08:00-16:00"}
HOURS = [
    "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-13:10",
    "Sat-Thu 22:00-02:15, 02:30-06:00",
    "Sun 01:00-04:00",
    "Sat-Wed",
    "daily 06:00-06:00",
    None,
]


def ends_of(instance):
    return lm.Schedule(instance, [range(len(instance))]).end.tolist()


@pytest.mark.parametrize("seed", range(36))
def test_one_shared_calendar_gives_the_same_timestamps_on_both_clocks(seed):
    rng = Random(seed)
    zone = rng.choice([None, timezone(timedelta(hours=2)), ZoneInfo("Europe/Berlin")])
    start = datetime(2027, rng.choice([3, 10]), 20, tzinfo=zone)
    start += timedelta(seconds=rng.choice([0, 0.25, 8 * 3600, rng.randrange(10**6)]))
    lengths = [rng.choice([0.5, 1, 2.5, 8, 30, 400]) for _ in range(8)]
    arguments = {
        "start": start,
        "unit": "h",
        "working_hours": HOURS[seed % len(HOURS)],
        "holidays": [start.date() + timedelta(rng.randint(-2, 20)) for _ in range(3)],
        "release_dates": [start + timedelta(hours=rng.randint(-9, 200)) for _ in lengths],
        "pausable": [length > 2.5 or seed < 12 for length in lengths],
    }
    down = start + timedelta(hours=rng.randint(-9, 99))
    machines = [Machine(speed=1.5, downtime=[(down, down + timedelta(hours=7))]), Machine()]
    working, real = (
        schedule_columns(lm.Schedule(instance, [range(4), range(4, 8)]), 0)
        for instance in (
            lm.Instance(lengths, machines, clock=clock, **arguments) for clock in (None, "real")
        )
    )
    assert (working["starts_at"], working["ends_at"]) == (real["starts_at"], real["ends_at"])


@pytest.mark.parametrize("year", [2027, 2054, 2090])
def test_the_clocks_keep_changing(year):
    zone = ZoneInfo("Europe/Berlin")
    machine = Machine(working_hours="Sun 00:00-06:00")
    start, release = datetime(2027, 1, 1, tzinfo=zone), datetime(year, 3, 25, tzinfo=zone)
    instance = lm.Instance([6], [machine], start=start, unit="h", release_dates=release)
    [end] = schedule_columns(lm.Schedule(instance, [[0]]), 0)["ends_at"]
    assert (end.year, end.month, end.hour) == (year, 4, 1)


def test_a_machines_hours_replace_and_its_holidays_add():
    machines = [
        Machine(),
        Machine(working_hours="daily 08:00-10:00"),
        Machine(holidays="2027-03-03"),
    ]
    instance = lm.Instance([9, 3, 9], machines, holidays=[date(2027, 3, 2)], **OFFICE)
    assert lm.Schedule(instance, [[0], [1], [2]]).end.tolist() == [49, 49, 73]
    assert (instance.clock, instance.working_hours) == ("real", "Mon-Fri 08:00-16:00")
    assert (instance.holidays, machines[2].holidays) == ((date(2027, 3, 2),), (date(2027, 3, 3),))


def test_what_has_no_effect_leaves_a_plain_instance():
    night = Machine(downtime=[("2027-03-01 18:00", "2027-03-01 20:00")])
    assert not lm.Instance([9], [night], **OFFICE)._data.features
    assert not lm.Instance(
        [9], [Machine(downtime=[(-3, 0), (4, 4)])], pausable=False
    )._data.features
    always = lm.Instance([9], 2, clock="real", working_hours="daily", deadlines=[None], **MONDAY)
    assert not always._data.features
    assert (always.deadlines, always.pausable.tolist()) == (None, [True])
    twins = [Machine(downtime=[(1, 3)]), Machine(downtime=[(2, 3), (1, 2)]), Machine()]
    assert lm.Instance([9], twins)._data.calendars.uptime_of.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "downtime",
    [
        [(3, 4.5), [0, 1]],
        np.array([[0, 1], [3, 4.5]]),
        np.array([[0, 60], [180, 270]], "m8[m]"),
        iter([(0, "1h"), (timedelta(hours=3), "4:30")]),
        [("2027-02-01", "2027-03-01 09:00"), (datetime(2027, 3, 1, 11), "2027-03-01 12:30")],
        pd.DataFrame({"from": [0, 3], "to": [1.0, 4.5]}),
        pl.DataFrame({"from": [0, 3], "to": [1.0, 4.5]}),
    ],
)
def test_downtime_takes_any_form(downtime):
    instance = lm.Instance([2, 1], [Machine(downtime=downtime)], **MONDAY)
    assert ends_of(instance) == [3, 5.5]
    assert instance._downtime(0, 99).tolist() == [[0, 2], [6, 9]]


def test_downtime_is_listed_as_far_as_is_asked():
    instance = lm.Instance([1], 1, clock="real", **OFFICE)
    stops = instance._downtime(0, 168 * 1000)
    assert (len(stops), stops[-1].tolist()) == (5000, [168 * 1000 - 64, 168 * 1000])
    assert lm.Instance([1], 1)._downtime(0, 9).shape == (0, 2)


def test_a_resolution_rounds_downtime_outwards_and_deadlines_down():
    machines = [Machine(downtime=[(2.9, 3.1), (0.1 * 3 * 20, 7)])]
    instance = lm.Instance([3, 1], machines, deadlines=[5.9, None], resolution=1)
    assert (ends_of(instance), instance.deadlines.tolist()) == ([5, 6], [5, np.inf])
    assert lm.Instance([1], 1, deadlines=0.7 - 0.4, resolution=0.1).deadlines.tolist() == [0.3]


def test_a_job_that_cannot_pause_waits_on_the_working_clock_too():
    instance = lm.Instance({"a": 5, "b": 4}, 1, pausable={"b": False}, **OFFICE)
    assert (instance.clock, ends_of(instance)) == ("working", [5, 12])


def test_a_job_keeps_off_machines_whose_shifts_are_too_short():
    machines = [Machine("day"), Machine("quick", speed=2)]
    instance = lm.Instance([16], machines, pausable=False, **OFFICE)
    assert (instance.allowed, lm.evaluate(instance, [[], [0]], "makespan")) == (None, 8)
    with pytest.raises(lm.InputError, match="'day', but it cannot pause, and fits no stretch"):
        lm.Schedule(instance, [[0]])


def test_a_missed_deadline_is_named():
    instance = lm.Instance({"a": 9, "b": 1}, 1, deadlines={"a": "2027-03-01 20:00"}, **OFFICE)
    with pytest.raises(
        lm.InputError, match="job 'a' at 9 h on machine 0, after its deadline of 8 h"
    ):
        lm.evaluate(instance, [[0, 1]], "makespan")
    assert ends_of(instance._without_deadlines()) == [9, 10]
    assert instance.deadlines.tolist() == [8, np.inf]


@pytest.mark.parametrize(
    ("machine", "more", "message"),
    [
        ({"downtime": (1, 2)}, {}, "must be a list of pairs"),
        ({"downtime": 3}, {}, "must be a list of pairs"),
        ({"downtime": [(1, 2, 3)]}, {}, "must be a list of pairs"),
        ({"downtime": [(2, 1)]}, {}, "of machine 'm' from 2 to 1 ends before it begins"),
        ({"downtime": [(2, "1h")]}, MONDAY, "end of pair 0 .* before it begins"),
        ({"downtime": [(1, None)]}, {}, "a time or a date at both ends"),
        ({"downtime": [(1, "later")]}, {}, "a time or a date at both ends"),
        ({"downtime": [("2027-03-01", "2027-03-02")]}, {}, "pass start="),
        ({"downtime": [(1, 2**62 - 5)]}, {}, r"2\*\*62"),
        ({"downtime": [(1, 10**15)]}, {"clock": "real", **OFFICE}, "shifts after the start"),
        ({"working_hours": "Mon 9-5"}, MONDAY, "of machine 'm', the working hours are"),
        ({"working_hours": "Mon"}, {}, "working hours need a start"),
        ({"holidays": ["2027-03-02"]}, {"clock": "working", **MONDAY}, "'m' has hours or holidays"),
        ({}, {"clock": "wall"}, 'clock must be "working" or "real"'),
        ({}, {"pausable": "no"}, "pausable is 'no': True or False"),
        ({}, {"pausable": False, **OFFICE}, "job 0 cannot pause, and is longer than every stretch"),
        ({}, {"deadlines": [1, 2]}, "deadlines has 2 entries"),
    ],
)
def test_bad_calendars_are_refused(machine, more, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance([9], [Machine("m", **machine)], **more)
