import math
import pickle
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm

MONDAY = "2027-03-01 08:00"
OFFICE = "Mon-Fri 08:00-16:00"
SHOP = "Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-13:00"
NIGHTS = "Mon-Fri 22:00-02:00, 02:30-06:00"
BERLIN = ZoneInfo("Europe/Berlin")


def build(durations=(1,), **options):
    return lm.Instance(durations, 1, **{"start": MONDAY, "unit": "h", **options})


def timestamps(instance):
    frame = lm.Schedule(instance, [range(len(instance))]).to_frame("polars")
    return list(zip(frame["starts_at"], frame["ends_at"], strict=True))


@pytest.mark.parametrize(
    ("hours", "due", "worked"),
    [
        (OFFICE, "2027-03-02 12:00", 12),
        (OFFICE, "2027-03-03", 16),
        (OFFICE, "2027-03-07 12:00", 40),
        (OFFICE, "2027-03-08 08:30", 40.5),
        (OFFICE, "2027-02-26 15:00", -1),
        (OFFICE, "2027-03-01 08:00:01.8", 0.0005),
        (OFFICE, "9999-12-31", 8 * np.busday_count("2027-03-01", "9999-12-31")),
        (SHOP, "2027-03-01 12:30", 4),
        (SHOP, "2027-03-01 14:00", 5),
        (SHOP, "2027-03-05 17:00", 37),
        (NIGHTS, "2027-03-02 03:00", 4.5),
        (NIGHTS, "2027-03-06 12:00", 37.5),
        ("Sun 22:00-10:00", "2027-03-02", 2),
        ("Mon-Fri", "2027-03-08", 112),
    ],
)
def test_a_due_date_counts_the_work_until_then(hours, due, worked):
    instance = build([1, 1], due_dates=[due, None], working_hours=hours)
    assert instance.due_dates.tolist() == [worked, math.inf]


def test_a_job_that_fits_around_the_clock_is_late_in_a_shop():
    jobs = {"durations": [10, 10], "due_dates": "2027-03-02 16:00"}
    assert lm.solve(build(**jobs), "max_lateness").objective == -12
    assert lm.solve(build(**jobs, working_hours=OFFICE), "max_lateness").objective == 4


def test_plain_times_and_lengths_are_working_time_already():
    assert build(due_dates=[30], working_hours=OFFICE).due_dates.tolist() == [30]
    assert build(due_dates=[timedelta(hours=30)], working_hours=OFFICE).due_dates.tolist() == [30]


def test_a_job_ends_before_a_pause_and_the_next_starts_after_it():
    def at(day, hour):
        return datetime(2027, 3, day, hour)

    assert timestamps(build([0, 4, 0, 5, 28, 1], working_hours=SHOP)) == [
        (at(1, 8), at(1, 8)),
        (at(1, 8), at(1, 12)),
        (at(1, 12), at(1, 12)),
        (at(1, 13), at(2, 9)),
        (at(2, 9), at(5, 13)),
        (at(8, 8), at(8, 9)),
    ]


def test_a_start_in_a_pause_waits_for_the_next_shift():
    instance = build([0, 1], start="2027-03-06", working_hours=OFFICE)
    saturday = datetime(2027, 3, 6)
    monday = datetime(2027, 3, 8, 8), datetime(2027, 3, 8, 9)
    assert timestamps(instance) == [(saturday, saturday), monday]


def test_work_that_outlasts_the_calendar_has_no_timestamp():
    assert timestamps(build([10**15], working_hours="Mon 8-9")) == [(datetime(2027, 3, 1, 8), None)]


@pytest.mark.parametrize(
    "holidays",
    [
        "2027-03-02",
        date(2027, 3, 2),
        ["2 Mar 2027", "2027-03-02"],
        {date(2027, 3, 2): "Founders' day"},
        np.array(["2027-03-02"], "datetime64[D]"),
        pd.to_datetime(["2027-03-02"]),
        pl.Series([date(2027, 3, 2)]),
    ],
)
def test_a_holiday_has_no_shift(holidays):
    instance = build([9], due_dates="2027-03-04", working_hours=OFFICE, holidays=holidays)
    assert (instance.due_dates[0], instance.holidays) == (16, (date(2027, 3, 2),))
    assert timestamps(pickle.loads(pickle.dumps(instance)))[0][1] == datetime(2027, 3, 3, 9)


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    due_dates = ["2027-03-02 12:00", "2027-03-03 12:00"]
    instance = build([1, 1], due_dates=due_dates, working_hours=NIGHTS, holidays="2027-03-02")
    assert instance.due_dates.tolist() == [7.5, 7.5]


def test_holidays_alone_take_whole_days_out():
    instance = build(due_dates="2027-03-04 08:00", holidays="2027-03-02", unit="d")
    assert (instance.due_dates[0], instance.working_hours) == (2, None)


@pytest.mark.parametrize(("saturday", "hours"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_the_night_in_which_the_clocks_change(saturday, hours):
    start = datetime(saturday.year, saturday.month, saturday.day, 12, tzinfo=BERLIN)
    sunday = start + timedelta(days=1)
    instance = build([hours], start=start, due_dates=sunday, working_hours="Sat 22:00-06:00")
    assert instance.due_dates[0] == hours
    assert timestamps(instance) == [(start.replace(hour=22), sunday.replace(hour=6))]


def test_a_shift_that_begins_in_the_skipped_hour():
    start = datetime(2027, 3, 28, tzinfo=BERLIN)
    instance = build(start=start, due_dates=start.replace(hour=9), working_hours="Sun 02:30-04:00")
    assert instance.due_dates[0] == 1


@settings(max_examples=40)
@given(
    st.lists(st.integers(0, 47), min_size=2, max_size=4, unique=True).map(sorted),
    st.sets(st.integers(0, 6), min_size=1),
    st.sets(st.integers(0, 20), max_size=3),
    st.sampled_from([None, BERLIN]),
    st.integers(0, 500),
    st.integers(0, 1000),
)
def test_against_counting_half_hours(marks, days, off, zone, first, last):
    half, base = timedelta(minutes=30), datetime(2027, 3, 15)  # summer time begins on the 28th
    spans = list(zip(marks[::2], marks[1::2], strict=False))
    names = ",".join(f"{base + timedelta(day):%a}" for day in days)
    hours = ",".join(f"{base + a * half:%H:%M}-{base + b * half:%H:%M}" for a, b in spans)
    holidays = [(base + timedelta(day)).date() for day in off]

    def moment(k):
        naive = base + k * half
        return naive.replace(tzinfo=timezone.utc).astimezone(zone) if zone else naive

    def works(k):
        at = moment(k)
        within = any(a <= 2 * at.hour + at.minute // 30 < b for a, b in spans)
        return within and at.weekday() in days and at.date() not in holidays

    options = {"start": moment(first), "working_hours": f"{names} {hours}", "holidays": holidays}
    worked = [k for k in range(min(first, last), max(first, last)) if works(k)]
    instance = build([len(worked) / 2], due_dates=moment(last), **options)
    assert instance.due_dates[0] == math.copysign(len(worked) / 2, last - first)
    if worked and first < last:
        assert timestamps(instance) == [(moment(worked[0]), moment(worked[-1] + 1))]


@pytest.mark.parametrize(
    ("text", "understood"),
    [
        ("monday to friday 8am - 4pm", OFFICE),
        ("Weekdays: 8\N{EN DASH}16", OFFICE),
        ("Mo,Tu,We, Thurs and Fr 8.00-16.00;", OFFICE),
        ("Mon-Thu 8-12 13-17, Fri 8-13", SHOP),
        ("Mon-Fri 8-12\nMon-Thu 13-17\nFri 12-13", SHOP[:-5] + "12:00, 12:00-13:00"),
        ("Mon-Fri 10pm-2am, 2:30am-6am", NIGHTS),
        ("Sat-Mon 06:00-06:00", "Mon 06:00-06:00; Sat-Sun 06:00-06:00"),
        ("Tue 16:00-00:00", "Tue 16:00-24:00"),
        ("daily", None),
    ],
)
def test_working_hours_as_people_write_them(text, understood):
    assert build(working_hours=text).working_hours == understood
    assert build(working_hours=understood).working_hours == understood


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"working_hours": OFFICE, "start": None}, "working hours need a start; pass start="),
        ({"holidays": "2027-03-02", "start": None}, "holidays need a start"),
        ({"working_hours": 8}, "must be text"),
        ({"working_hours": " "}, "write days and times"),
        ({"working_hours": "08:00-16:00"}, "days must come before the times"),
        ({"working_hours": "Mon-Fry 8-16"}, "'fry' is no day"),
        ({"working_hours": "Mon-Fri 8:00"}, "'8:00' is not as in"),
        ({"working_hours": "Mon-Fri 9-5"}, "am or pm"),
        ({"working_hours": "Mon-Fri 1-5pm"}, "am or pm"),
        ({"working_hours": "Mon 8-25"}, "no such time as 25:00"),
        ({"working_hours": "Mon-Fri 8-16; Fri 8-13"}, "overlap on Friday"),
        ({"working_hours": "Sun 22-09; Mon 8-16"}, "overlap on Monday"),
        ({"working_hours": "Mon 13-17, 8-12"}, "in order"),
        ({"holidays": ["Easter"]}, "a holiday is 'Easter'"),
        ({"holidays": "2027-12-24 12:00"}, "whole day"),
        ({"working_hours": OFFICE, "unit": "d"}, "the unit is d: .*use hours"),
        ({"working_hours": "Mon-Fri", "unit": "wk"}, "the unit is wk"),
        ({"working_hours": OFFICE, "durations": ["1h", "2d 4h"]}, r"durations\[1\].*use hours"),
        ({"working_hours": OFFICE, "due_dates": np.datetime64("12000-01-01")}, "1 to 9999"),
    ],
)
def test_what_is_unclear_is_refused(options, message):
    with pytest.raises(lm.InputError, match=message):
        build(**options)
