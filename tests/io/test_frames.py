import math
import pickle
import sys
from datetime import date, datetime, timedelta, timezone

import pandas as pd
import polars as pl
import pytest
from dateutil.tz import tzstr

import lawlermoore as lm

JOBS = {
    "Task": ["a", "b", "c"],
    "Notes": [None, "rush", None],
    "Processing time (h)": [1.5, 2.0, 0.25],
    "Priority": [1, 3, 2],
    "Deadline": [datetime(2027, 3, 1, 9), None, datetime(2027, 3, 1, 12)],
}


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_columns_are_found_by_header(make):
    instance = lm.Instance.from_frame(make(JOBS), 2, start="2027-03-01 08:00")
    assert (instance.names, instance.unit) == (("a", "b", "c"), "h")
    assert instance.durations.tolist() == [1.5, 2, 0.25]
    assert instance.weights.tolist() == [1, 3, 2]
    assert instance.due_dates.tolist() == [1, math.inf, 4]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_a_frame_comes_back_in_its_own_library_and_order(make):
    instance = lm.Instance.from_frame(make(JOBS), 2, start="2027-03-01 08:00")
    frame = pickle.loads(pickle.dumps(lm.Schedule(instance, [[2, 0], [1]]))).to_frame()
    assert isinstance(frame, make)
    columns = {header: frame[header].to_list() for header in frame.columns}
    first, second, third = columns.pop("due")
    assert (first, pd.isna(second), third) == (1, True, 4)
    eight = datetime(2027, 3, 1, 8)
    assert columns == {
        "job": ["a", "b", "c"],
        "machine": [0, 1, 0],
        "start": [0.25, 0, 0],
        "end": [1.75, 2, 0.25],
        "duration": [1.5, 2, 0.25],
        "weight": [1, 3, 2],
        "tardy": [True, False, False],
        "starts_at": [eight + timedelta(minutes=15), eight, eight],
        "ends_at": [eight + timedelta(hours=hours) for hours in (1.75, 2, 0.25)],
    }


def test_a_frame_can_be_changed_without_changing_the_instance():
    instance = lm.Instance([3, 4], 1)
    frame = lm.Schedule(instance, [[0, 1]]).to_frame("pandas")
    frame.loc[0, "duration"] = 9
    assert (frame["job"].tolist(), instance.durations.tolist()) == ([0, 1], [3, 4])


def test_a_text_index_gives_the_names_unless_a_column_does():
    frame = pd.DataFrame({"p": [1, 2]}, index=["x", "y"])
    assert lm.Instance.from_frame(frame, 1).names == ("x", "y")
    assert lm.Instance.from_frame(frame.assign(job=[7, 8]), 1).names == ("7", "8")


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_text_and_time_columns(make):
    frame = make({"p": ["1,5", "2"], "took": [timedelta(hours=6)] * 2, "d": [date(2027, 3, 2)] * 2})
    with pytest.warns(lm.InputWarning, match="'took' looks like times"):
        assert lm.Instance.from_frame(frame, 1, due_dates=False).durations.tolist() == [1.5, 2]
    instance = lm.Instance.from_frame(frame, 1, durations="took", start="2027-03-01", unit="d")
    assert (instance.durations[0], instance.due_dates[0]) == (0.25, 1)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"p": [1, None]}, "row 1, column 'p' is empty"),
        ({"size": [1]}, "no duration column among 'size'"),
        ({"job": ["a", "b", "Total"], "p": [1, 2, 3]}, "row 2.*totals row"),
    ],
)
def test_a_bad_frame_is_refused(make, columns, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance.from_frame(make(columns), 1)


def test_only_frames_are_taken():
    with pytest.raises(TypeError, match="frame must be"):
        lm.Instance.from_frame([1, 2], 1)


def test_a_missing_library_gives_the_install_command(monkeypatch):
    schedule = lm.Schedule(lm.Instance([1], 1), [[0]])
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert isinstance(schedule.to_frame(), pl.DataFrame)
    with pytest.raises(ImportError, match=r'pip install "lawlermoore\[pandas\]"'):
        schedule.to_frame("pandas")
    with pytest.raises(lm.InputError, match="library must be"):
        schedule.to_frame("excel")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_zone_that_the_library_lacks_keeps_its_moments(library):
    start = datetime(2027, 3, 27, 8, tzinfo=tzstr("CET-1CEST,M3.5.0,M10.5.0/3"))
    frame = lm.Schedule(lm.Instance([30], 1, start=start, unit="h"), [[0]]).to_frame(library)
    assert list(frame["ends_at"]) == [datetime(2027, 3, 28, 13, tzinfo=timezone.utc)]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_lone_surrogate_in_a_name_is_kept_or_spelled_out(library):
    instance = lm.Instance({"é\udce9": 1, "b": 1}, [lm.Machine("\ud800"), lm.Machine()])
    frame = lm.Schedule(instance, [[0], [1]]).to_frame(library)
    assert frame["job"][0] in ("é\udce9", "é\\udce9")
    assert frame["machine_name"][0] in ("\ud800", "\\ud800")


def test_an_arrow_dictionary_of_float32_means_what_it_prints():
    import pyarrow as pa

    due = pa.array([0.1, None, 0.1], pa.float32()).dictionary_encode()
    instance = lm.Instance.from_frame(pa.table({"p": [1, 1, 1], "due": due}), 1)
    assert instance.due_dates.tolist() == [0.1, float("inf"), 0.1]
