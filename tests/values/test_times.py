import math
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm

LENGTHS = [timedelta(minutes=20), timedelta(hours=25, seconds=0.5)]
DUE = [datetime(2027, 3, 1, 9, 30), None, datetime(2027, 2, 28, 8)]


@pytest.mark.parametrize(
    "durations",
    [
        LENGTHS,
        np.array(LENGTHS, "timedelta64[ms]"),
        list(np.array(LENGTHS, "timedelta64[ns]")),
        pd.Series(LENGTHS),
        list(pd.Series(LENGTHS)),
        pl.Series(LENGTHS),
        ["0:20:00", "25:00:00.5"],
        [str(length) for length in LENGTHS],
        [str(length) for length in pd.Series(LENGTHS)],
        np.array(["20 min", "1d 1h 500ms"]),
    ],
)
def test_lengths_of_time_come_back_in_seconds(durations):
    instance = lm.Instance(durations, 1)
    assert (instance.durations.tolist(), instance.unit) == ([1200, 90_000.5], "s")


def test_another_unit_is_still_exact():
    instance = lm.Instance(["0:20:00"] * 3, 1, due_dates=[1, 1, 1], unit="Hours")
    assert instance.unit == "h"
    assert lm.evaluate(instance, [[0, 1, 2]], "max_lateness") == 0
    assert "makespan 1 h" in repr(lm.solve(instance, "makespan"))


def test_the_unit_says_what_a_time_of_two_parts_means():
    for unit in ("h", "min"):
        assert lm.Instance(["1:30"], 1, unit=unit).durations.tolist() == [1.5]


def test_the_resolution_may_be_a_length_of_time():
    instance = lm.Instance(LENGTHS, 1, resolution=timedelta(minutes=15), unit="h")
    assert (instance.durations.tolist(), instance.resolution) == ([0.25, 25], 0.25)


@pytest.mark.parametrize(
    "start", [datetime(2027, 3, 1, 8), "2027-03-01 08:00", np.datetime64("2027-03-01T08")]
)
@pytest.mark.parametrize(
    "due_dates",
    [
        DUE,
        np.array(DUE, "datetime64[ns]"),
        pd.Series(DUE),
        list(pd.Series(DUE)),
        pl.Series(DUE),
        ["2027-03-01T09:30", None, "28 Feb 2027 8:00 am"],
    ],
)
def test_dates_count_from_the_start(due_dates, start):
    instance = lm.Instance([1, 2, 3], 1, due_dates=due_dates, start=start, unit="h")
    assert instance.due_dates.tolist() == [1.5, math.inf, -24]
    assert instance.start == datetime(2027, 3, 1, 8)


@pytest.mark.parametrize("container", [list, pl.Series])
def test_a_date_alone_is_its_first_moment(container):
    due_dates = container([date(2027, 3, 4)])
    instance = lm.Instance([1], 1, due_dates=due_dates, start=date(2027, 3, 1), unit="d")
    assert instance.due_dates.tolist() == [3]


@pytest.mark.parametrize("container", [list, pd.Series, pl.Series])
def test_the_hour_that_summer_time_skips_is_not_counted(container):
    start, noon = (
        pd.Timestamp(f"2027-03-28 {time}", tz="Europe/Berlin").to_pydatetime()
        for time in ("00:00", "12:00")
    )
    instance = lm.Instance([11], 1, due_dates=container([noon]), start=start, unit="h")
    assert instance.due_dates.tolist() == [11]
    assert lm.Schedule(instance, [[0]]).to_frame("pandas")["ends_at"][0] == noon


def test_offsets_in_text_are_honoured():
    due_dates = ["2027-03-01T12:00:00-05:30"]
    instance = lm.Instance([1], 1, due_dates=due_dates, start="2027-03-01T12:00Z", unit="h")
    assert instance.due_dates.tolist() == [5.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"due_dates": DUE[:1]}, r"due_dates\[0\] is 2027-03-01 09:30:00: pass start=.*pass unit="),
        ({"due_dates": DUE[:1], "unit": "h"}, "pass start="),
        ({"due_dates": DUE[:1], "start": "2027-03-01"}, "pass unit="),
        ({"due_dates": LENGTHS[:1]}, "pass unit="),
        ({"durations": LENGTHS[:1], "due_dates": [5]}, "pass unit="),
        ({"start": "2027-03-01"}, "start needs a unit"),
        ({"durations": ["1:30"]}, "h:mm or m:ss"),
        ({"durations": ["1:75:00"]}, r"durations\[0\] is '1:75:00'"),
        ({"durations": [-LENGTHS[0]]}, "negative"),
        ({"durations": DUE[:1]}, "cannot be a date"),
        ({"durations": [1, LENGTHS[0]]}, r"durations\[1\].*but durations\[0\] is a plain number"),
        ({"durations": np.array([1], "timedelta64[M]")}, "nanoseconds to weeks"),
        ({"durations": np.array(["NaT"], "timedelta64[s]")}, "is NaT"),
        ({"due_dates": ["03/04/2027"]}, "day or the month"),
        ({"due_dates": ["2027-02-30"]}, "no such date"),
        ({"start": "soon"}, "start must be a date"),
        ({"start": pd.NaT}, "start must be a date"),
        ({"unit": "fortnight"}, "unknown unit 'fortnight'"),
        ({"resolution": LENGTHS[0]}, "pass unit="),
        ({"due_dates": DUE[:1], "start": DUE[0].replace(tzinfo=timezone.utc), "unit": "h"}, "zone"),
    ],
)
def test_the_error_says_what_to_add(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance(**{"durations": [1], "machines": 1, **arguments})


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("PT60S", 60),
        ("P0D", 0),
        ("P1DT1H30M0.5S", 91_800.5),
        ("PT1,5M", 90),
        ("P0Y0M2W", 1_209_600),
        ("-PT2H", -7200),
    ],
)
def test_iso_durations(text, seconds):
    assert lm.Instance(["PT1S"], 1, due_dates=[text]).due_dates.tolist() == [seconds]


@pytest.mark.parametrize(
    ("text", "message"), [("P1M", "no fixed length"), ("P", "is needed"), ("P1DT", "is needed")]
)
def test_iso_durations_without_a_length(text, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance([text], 1)
