"""Columns and values that could be taken for something else."""

import io
import math
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lawlermoore as lm

START = "2027-03-01"


def read(text, **options):
    return lm.read(io.StringIO(text), 1, **options)


@pytest.mark.parametrize(
    "header",
    [
        *("Job Code", "spec", "Spec file", "JOB_REF", "Work order no.", "WO #", "testCase"),
        *("filename", "Part number", "SKU", "Activity ID", "Auftragsnummer", "Code"),
    ],
)
def test_names_are_recognised_by_their_words(header):
    assert read(f"Notes,{header},p\nx,K7,1").names == ("K7",)


@pytest.mark.parametrize("header", ["Job type", "Order date", "Parts", "Job cost", "Step (min)"])
def test_other_facts_of_a_job_are_no_names(header):
    assert read(f"{header},p\n0,1").names is None


def test_the_job_s_own_code_wins_over_another_name():
    assert read("Customer name,Job code,p\nAda,K7,1").names == ("K7",)


@pytest.mark.parametrize(
    ("header", "noun"),
    [
        ("Predecessors", "predecessors"),
        ("depends_on", "predecessors"),
        ("Setup time (min)", "setup times"),
        ("changeover", "setup times"),
        ("Order Qty", "quantities"),
        ("Batch size", "quantities"),
        ("Material ready", "release dates"),
        ("Start date", "release dates"),
        ("Machine", "the machines"),
        ("Delivery date", "due dates"),
        *((header, "setup times") for header in ("Cleaning (min)", "turnover")),
        *((header, "the machines") for header in ("Room", "Press", "gpu")),
        *((header, "families") for header in ("Mould", "mold", "family")),
        *((header, "predecessors") for header in ("upstream", "parents")),
        ("ETA", "release dates"),
        ("Wobble (min)", "times or dates"),
    ],
)
def test_an_ignored_condition_gives_a_warning(header, noun):
    with pytest.warns(lm.InputWarning) as caught:
        assert read(f"job,p,{header}\na,1,\nb,2,5").durations.tolist() == [1, 2]
        lm.Instance.from_frame({"p": [1], header: [5]}, 1)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert all(f"{header!r} looks like {noun}" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("p,Notes,Customer\n1,rush,Ada", {}),
        ("p,Predecessors,Qty,Setup,Release\n1,-,1,0:00,0.0", {}),
        ("p,Predecessors\n1,\N{EN DASH}", {}),
        ("p,Created,Status,Size\n1,2027-03-01,open,4", {}),
        ("job,p,Alias\ncut,1,cut", {}),
        ("p,Qty\n1,5", {"weights": "Qty"}),
        ("p,Due\n1,5", {"due_dates": False}),
        ("p,d\n1,2027-03-01", {"due_dates": False}),
        ("machine,start,end,duration\n1,0,1,1", {}),
    ],
)
def test_what_changes_nothing_gives_no_warning(text, options):
    assert read(text, **options).durations.tolist() == [1]  # any warning fails a test


@pytest.mark.parametrize("start", [START, None])
@pytest.mark.parametrize(("unit", "steps"), [("ms", 10**3), ("us", 10**6), ("ns", 10**9)])
def test_unix_times_are_refused(unit, steps, start):
    text = f'[{{"hours": 2, "due": {1_804_118_400 * steps}}}, {{"hours": 1, "due": null}}]'
    with pytest.raises(lm.InputError, match=f"item 1.*Unix time in {unit}.*date_format"):
        read(text, start=start)


def test_the_way_out_of_unix_times_works():
    frame = pd.DataFrame({"p": [timedelta(minutes=90)] * 2, "due": [datetime(2027, 3, 4), None]})
    instance = read(frame.to_json(date_format="iso"), start=START, unit="h")
    assert (instance.durations[0], instance.due_dates.tolist()) == (1.5, [72, math.inf])


def test_large_times_that_fit_the_work_stay_plain():
    due = 1_804_118_400_000
    assert read(f"p,due\n{due // 2},{due}", start=START, unit="ns").due_dates[0] == due
    assert read(f"p (ms),due (ms)\n1,{due}").due_dates[0] == due
    assert read("p,due\n1,5\n1,2147483647\n1,2147483647").due_dates[2] == 2**31 - 1


@pytest.mark.parametrize(("due", "name"), [(46450, "a spreadsheet"), (1804118400, "a Unix time")])
def test_smaller_numbers_for_dates_give_a_warning_without_a_start(due, name):
    with pytest.warns(lm.InputWarning, match=f"it could be {name}"):
        assert read(f"hours,due\n1,{due}").due_dates[0] == due


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    ("due", "hours"),
    [(20270304, 72), (20270304.0, 72), ("20270304.0", 72), (202703041730, 89.5)],
)
def test_dates_in_digits_beside_a_gap(make, due, hours):
    instance = lm.Instance.from_frame(make({"hours": [1, 1], "due": [due, None]}), 1, start=START)
    assert instance.due_dates.tolist() == [hours, math.inf]


@pytest.mark.parametrize("odd", ["20271304", "20270230", "48"])
def test_one_slip_among_dates_in_digits_is_refused(odd):
    with pytest.raises(lm.InputError, match=f"row 3, column 'due' is '{odd}'"):
        read(f"hours,due\n1,20270304\n1,{odd}\n1,NA", start=START)


@pytest.mark.parametrize("index", [["job", "due"], ["due", "p", "job"], ["job"]])
@pytest.mark.parametrize("drop", [True, False])
def test_the_levels_of_an_index_are_columns(index, drop):
    frame = pd.DataFrame({"job": pd.Categorical(["a", "b"]), "p": [1, 2], "due": [3, 4], "w": 1})
    instance = lm.Instance.from_frame(frame.set_index(index, drop=drop), 1)
    assert (instance.names, instance.durations.tolist()) == (("a", "b"), [1, 2])
    assert instance.due_dates.tolist() == [3, 4]


def test_an_index_of_categories_gives_the_names():
    frame = pd.DataFrame({"p": [1, 2]}, pd.CategoricalIndex(["a", "b"]))
    assert lm.Instance.from_frame(frame, 1).names == ("a", "b")


def test_one_deadline_beside_columns():
    assert read('{"durations": [1, 2], "deadline": 5}').due_dates.tolist() == [5, 5]


def test_durations_as_polars_writes_them():
    frame = pl.DataFrame({"p": [timedelta(seconds=60), timedelta(days=1, milliseconds=500)]})
    assert read(frame.write_json()).durations.tolist() == [60, 86_400.5]


def test_working_hours_reach_files_and_frames():
    options = {"start": START, "working_hours": "Mon-Fri 8-16", "date_order": "dmy"}
    options["holidays"] = ["02/03/2027"]
    assert read("hours,due\n1,04/03/2027", **options).due_dates[0] == 16
    frame = {"hours": [1], "due": [datetime(2027, 3, 4)]}
    assert lm.Instance.from_frame(frame, 1, **options).due_dates[0] == 16
    assert read("hours,due\n1,15:00:00", **options).due_dates[0] == 7
    with pytest.raises(lm.InputError, match=r"row 2, column 'days'.*use hours"):
        read("days\n1", **options)
