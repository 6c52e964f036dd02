import math
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm
from lawlermoore import Machine

PAIR = [Machine("old"), Machine("new")]
SPEEDS = [1.013, 0.977, 1.231, 0.859, 1.117, 0.941, 1.303, 0.787]


@pytest.mark.parametrize(
    "table",
    [
        [[4, 0.1], [2, None]],
        [(4, Fraction(1, 10)), np.array([2, math.inf])],
        iter([[4, 0.1], [2, math.nan]]),
        [["4h", timedelta(minutes=6)], ["2:00", pd.NaT]],
        np.array([[4, 0.1], [2, np.nan]], np.float32),
        np.array([[240, 6], [120, "NaT"]], "m8[m]"),
        np.ma.array([[4, 0.1], [2, 7]], mask=[[0, 0], [0, 1]]),
        {"a": {"new": 0.1, "old": 4}, "b": {0: 2}},
        {"a": pd.Series({"new": 0.1, "old": 4}), "b": [2, None]},
        pd.DataFrame({"new": [0.1, None], "old": [4, 2]}),
        pd.DataFrame([[4, 0.1], [2, None]]),
        pl.DataFrame({"new": [0.1, None], "old": [4, 2]}),
        pl.Series([[4, 0.1], [2, None]], dtype=pl.List(pl.Float64)),
    ],
)
def test_all_forms_mean_the_same(table):
    instance = lm.Instance(table, PAIR, due_dates=0, unit="h")
    np.testing.assert_array_equal(instance.durations, [[4, 0.1], [2, np.nan]])
    assert not instance.durations.flags.writeable
    assert lm.Schedule(instance, [[1], [0]]).to_frame()["duration"].to_list() == [0.1, 2]
    assert lm.evaluate(instance, [[0, 1]], "makespan") == 6
    assert lm.evaluate(instance, [[0, 1]], "tardy_work") == 2.1
    with pytest.raises(lm.InputError, match="on machine 'new', where it has no duration"):
        lm.Schedule(instance, [[0], [1]])


def test_the_index_of_a_frame_names_the_jobs():
    table = pd.DataFrame({"x": [1, 2], "y": [5, 1]}, index=["a", "b"])
    instance = lm.Instance(table, 2, weights={"b": 3, "a": 1})
    assert (instance.names, instance.weights.tolist()) == (("a", "b"), [1, 3])
    assert len(lm.Instance(np.empty((0, 2)), 2)) == len(lm.Instance(table[:0], 2)) == 0


@pytest.mark.parametrize(
    ("table", "speeds", "features"),
    [
        ([[3, 3], [0, 0]], [1, 1], set()),
        ([[3, 6], [1, 2]], [1, 2], set()),
        ([[3, 3], [None, 5]], [1, 1], {"allowed"}),
        ([[4, 6], [10, 15]], [1, 1], {"paces"}),
        ([[4, 6], [10, None], [0, 0]], [1, 0.7], {"paces", "allowed"}),
        ([[4, 6], [10, 16]], [1, 1], {"times"}),
        ([[0, 1], [2, 2]], [1, 3], {"times"}),
    ],
)
def test_simpler_data_is_seen_as_such(table, speeds, features):
    instance = lm.Instance(table, [Machine(speed=speed) for speed in speeds], due_dates=-1)
    assert instance._data.features == features
    shortest = np.nanmin(np.array(table, float), axis=1).sum()
    plan = [[], []]
    for job, row in enumerate(table):
        plan[row[0] is None].append(job)
    assert lm.evaluate(instance, plan, "tardy_work") == shortest


def test_equal_columns_are_shared_and_whole_times_stay_whole():
    times = lm.Instance([[1, 5, 1], [7, 2, 7]], 3)._data.times
    assert (times.table.tolist(), times.row_of.tolist()) == ([[1, 7], [5, 2]], [0, 1, 0])
    assert repr(lm.evaluate(lm.Instance([[4, 6], [10, 15]], 2), [[], [0, 1]], "makespan")) == "21"


@pytest.mark.parametrize("durations", [[100, 7], [[100] * 8, [7] * 7 + [None]]])
def test_a_resolution_rounds_times_at_speeds_with_no_common_step(durations):
    machines = [Machine(speed=speed) for speed in SPEEDS]
    with pytest.raises(lm.InputError, match=r"speeds 1.013.*pass resolution=0.01 "):
        lm.Instance(durations, machines)
    instance = lm.Instance(durations, machines, resolution=0.01, due_dates=0, setup_times=0.5)
    for k, speed in enumerate(SPEEDS[:7]):
        plan = [[]] * k + [[0, 1]]
        hundredths = round(10_000 / speed) + 50 + round(700 / speed)
        assert lm.evaluate(instance, plan, "makespan") == hundredths / 100
        assert lm.evaluate(instance, plan, "tardy_work") == 107


@pytest.mark.parametrize(
    ("table", "more", "message"),
    [
        ([[1, 2], [3]], {}, r"durations\[1\] is \[3\]: .* each of 2 machines"),
        ([[1, 2], 3], {}, r"durations\[1\] is 3"),
        (np.ones((2, 3)), {}, "transpose it"),
        ({"a": {"odl": 1}}, {}, r"job 'a'.*no machine 'odl'; they are called 'old' and 'new'"),
        ({"a": {"old": 1, 0: 2}}, {}, "names a machine twice"),
        (pl.DataFrame({"old": [1], "nwe": [1]}), {}, "no machine 'nwe'"),
        (pd.DataFrame([[1, 2]], columns=["old", "old"]), {}, "two columns for one machine"),
        (pd.DataFrame({"Duration": [1], "Weight": [1]}), {"machines": 2}, "from_frame"),
        ({"a": [None, -2]}, {}, r"durations\[0\]\['new'\] \(job 'a'\) is -2: .* negative"),
        ([[1, 2], [None, None]], {}, "job 1 has no duration on any machine$"),
        ([[1, None]], {"allowed": ["new"]}, "no duration on any machine that it may use"),
        ([[2**61, 1], [1, 2**61]], {}, r"2\*\*62"),
    ],
)
def test_bad_tables_are_refused(table, more, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance(table, **{"machines": PAIR, **more})
