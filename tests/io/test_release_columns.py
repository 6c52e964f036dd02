"""Release dates in files, frames and charts."""

import io
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

import lawlermoore as lm

CLOCK = {"start": "2027-03-01 08:00", "unit": "h"}


def released(text, **options):
    times = lm.read(io.StringIO(text), 1, **options).release_dates
    return None if times is None else times.tolist()


@pytest.mark.parametrize(
    "header",
    ["release", "Release date", "release_time", "readyTime", "Earliest start", "ARRIVAL", "r"],
)
def test_release_dates_are_found_by_their_header(header):
    assert released(f"p,{header}\n1,\n2,5") == [0, 5]
    assert released(f"p,{header}\n1,\n2,5", release_dates=False) is None
    for frame in (dict, pd.DataFrame, pl.DataFrame):
        jobs = frame({"p": [1, 2], header: [None, datetime(2027, 3, 1, 13)]})
        assert lm.Instance.from_frame(jobs, 1, **CLOCK).release_dates.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("p,start\n1,5", {}, None),
        ("p,start\n1,5", {"release_dates": "start"}, [5]),
        ("p (h),release (min)\n1,90", {}, [1.5]),
        ("p;r\n1;1,5\n1;-", {}, [1.5, 0]),
        ("p,r\n1,0\n1,2027-03-02", CLOCK, [0, 16]),
        ("p,r\n1,0\n1,0\n1,20270302", CLOCK, [0, 0, 16]),
        ("p,r\n1,Mar 2 2027", CLOCK, [16]),
        ("p,r,due\n1,02/03/2027,25/03/2027", CLOCK, [16]),
        ('{"p": [1, 2], "release": 3}', {}, [3, 3]),
        ('[{"p": 1}, {"p": 2, "arrival": "PT2H"}]', CLOCK, [0, 2]),
    ],
)
def test_their_cells_are_read_like_due_dates(text, options, expected):
    assert released(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("p,r\n1,3\n1,soon", {}, "row 3, column 'r' is 'soon'.*release_dates=False"),
        ("p,r\n1,soon", {"release_dates": "r"}, "neither a number"),
        ("p,r\n1,Inf", {}, "could never start"),
        ("p,r\n1,2027-03-02", {}, "pass start="),
        ("p,r\n1,07:30", CLOCK, "time of day is before the start"),
        ("p,r\n1,0\n1,0\n1,46450", CLOCK, "a spreadsheet's number"),
        ("p,release,arrival\n1,2,3", {}, 'pass release_dates="release" or the other'),
        ("p,due (months),release (d)\n1,2,3", {}, "cannot be converted"),
        ("p,due (h),release (min)\n1,2,3", {}, "that of 'p' is unclear; pass unit="),
    ],
)
def test_what_is_unclear_is_refused(text, options, message):
    with pytest.raises(lm.InputError, match=message):
        released(text, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p,Release\n1,v2\n1,\n1,1.2.3", None),
        ('[{"p": 1, "release": true}]', None),
        ("p,Ready\n1,1\n1,0", None),
        ("p,Inter-arrival time\n1,4", None),
        ("p,release,Material available\n1,2,3", [2]),
    ],
)
def test_what_may_be_something_else_is_left_with_a_warning(text, expected):
    with pytest.warns(lm.InputWarning, match="looks like release dates.*pass release_dates="):
        assert released(text) == expected


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_carries_them_there_and_back(library):
    instance = lm.Instance([2, 1], 1, release_dates=[None, 4.5], due_dates=5)
    frame = lm.Schedule(instance, [[0, 1]]).to_frame(library)
    assert [list(frame[key]) for key in ("release", "start", "tardy")] == [
        [0, 4.5],
        [0, 4.5],
        [False, True],
    ]
    assert lm.Instance.from_frame(frame, 1).release_dates.tolist() == [0, 4.5]


@pytest.mark.parametrize("duration", [0, 1])
def test_no_timestamp_is_before_a_release_that_falls_in_a_pause(duration):
    instance = lm.Instance(
        [duration], 1, release_dates="2027-03-01 20:00", working_hours="Mon-Fri 8:00-16:00", **CLOCK
    )
    row = lm.Schedule(instance, [[0]]).to_frame("pandas").iloc[0]
    assert row["starts_at"] == datetime(2027, 3, 2, 8)
    assert row["ends_at"] == datetime(2027, 3, 2, 8 + duration)


def drawn(schedule, kind):
    """Return (machine, start, end) of each shape of that kind, and the words of the legend."""
    ax = lm.plot_gantt(schedule, Figure().add_subplot())
    boxes = [p.get_extents() for c in ax.collections if type(c) is kind for p in c.get_paths()]
    shapes = sorted((round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes)
    return shapes, [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_chart_shows_where_machines_wait():
    machines = [lm.Machine(), lm.Machine(), lm.Machine(available_from=1, speed=2)]
    instance = lm.Instance([2, 1, 4, 0], machines, release_dates=[0, 3.5, 2, 9])
    lines, words = drawn(lm.Schedule(instance, [[0, 1], [], [2, 3]]), LineCollection)
    assert lines == [(1, 2, 3.5), (3, 1, 2), (3, 4, 9)]
    assert words == ["busy", "idle"]


def test_short_jobs_do_not_merge_across_idle_time_nor_vanish_in_it():
    release_dates = np.repeat([0, 50_000, 99_999], [500, 1, 500])
    instance = lm.Instance([1] * 1001, 1, release_dates=release_dates)
    (first, lone, last), _ = drawn(lm.Schedule(instance, [range(1001)]), PolyCollection)
    assert (first, last) == ((1, 0, 500), (1, 99_999, 100_499))
    assert lone[1] == 50_000
    assert 50_100 < lone[2] < 50_300
