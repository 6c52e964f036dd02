import io
import itertools
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import lawlermoore as lm

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def bars(ax, *, hatched):
    """Return (machine, start, end) of each bar."""
    shapes = [c for c in ax.collections if bool(c.get_hatch()) == hatched]
    boxes = [path.get_extents() for c in shapes for path in c.get_paths()]
    return sorted((round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes)


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def in_turn(instance):
    jobs = np.arange(len(instance))
    return lm.Schedule(instance, [jobs[k :: instance.machines] for k in range(instance.machines)])


def test_each_job_is_a_bar_in_the_users_units_and_tardy_ones_are_hatched():
    instance = lm.Instance({"a": 1.5, "b": 2, "c": 1}, 3, due_dates=[2, 3, None], unit="h")
    ax = lm.plot_gantt(lm.Schedule(instance, [[0, 1], [2]]))
    assert bars(ax, hatched=False) == [(1, 0, 1.5), (2, 0, 1)]
    assert bars(ax, hatched=True) == [(1, 1.5, 3.5)]
    assert [text.get_text() for text in ax.texts] == ["a", "b", "c"]
    assert (ax.get_xlabel(), ax.get_yticks().tolist()) == ("Time (h)", [1, 2, 3])
    assert keys(ax) == ["on time", "late", "due", "missed"]
    assert [line.get_xdata().tolist() for line in ax.lines] == [[2], [3]]
    assert ax.get_title("left") == "3 jobs on 3 machines, done after 3 h 30 min; 1 late"


def test_it_draws_on_the_axes_given():
    _, (left, right) = pyplot.subplots(1, 2)
    assert lm.plot_gantt(in_turn(lm.Instance([1], 1)), right) is right
    assert (len(left.collections), len(right.collections)) == (0, 1)


def test_labels_stay_apart():
    rng = np.random.default_rng(1)
    names = ["WIDE/" * rng.integers(0, 6) + str(job) for job in range(60)]
    ax = lm.plot_gantt(in_turn(lm.Instance(rng.integers(1, 100, 60), 5, names=names)))
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert 10 < len(boxes) < 60
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_thin_jobs_merge_but_a_single_tardy_one_shows():
    due_dates = [0 if job == 5000 else None for job in range(10_000)]
    ax = lm.plot_gantt(in_turn(lm.Instance([1] * 10_000, 2, due_dates=due_dates)))
    [(machine, start, end)] = bars(ax, hatched=True)
    assert machine == 1
    assert 2490 < start <= 2500 < end < 2510
    assert bars(ax, hatched=False) == [(1, 0, start), (1, end, 5000), (2, 0, 5000)]


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_names_are_never_markup(kind):
    names = [r"$\frac$", "<a & b>", "x\0\ny"]
    ax = lm.plot_gantt(in_turn(lm.Instance([1, 1, 1], 3, names=names)))
    ax.figure.savefig(io.BytesIO(), format=kind)
    assert [text.get_text() for text in ax.texts][:2] == names[:2]


@pytest.mark.parametrize(("durations", "machines"), [([], 2), ([0, 0], 2), ([1, 2], 10**9)])
def test_degenerate_schedules(durations, machines):
    ax = lm.plot_gantt(lm.solve(lm.Instance(durations, machines), "makespan").schedule)
    assert len(bars(ax, hatched=False)) == np.count_nonzero(durations)
    assert ax.get_ylim()[0] < 40


def test_errors_say_what_to_do(monkeypatch):
    result = lm.solve(lm.Instance([1], 1), "makespan")
    with pytest.raises(TypeError, match=r"result\.schedule"):
        lm.plot_gantt(result)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install "lawlermoore\[plot\]"'):
        lm.plot_gantt(result.schedule)


def test_working_days_are_marked_on_an_axis_of_working_time():
    clock = {"start": "2027-03-04 12:00", "unit": "h", "working_hours": "Mon-Fri 8-16"}
    ax = lm.plot_gantt(
        lm.Schedule(lm.Instance([10, 8], 1, holidays="2027-03-08", **clock), [[0, 1]])
    )
    days = [(day.get_position()[0], day.get_text().strip()) for day in ax.get_xticklabels(True)]
    assert days == [(0, "Thu 4 Mar"), (4, "Fri 5 Mar"), (12, "Tue 9 Mar")]
    assert ax.get_xlabel().startswith("Working time (h) from 2027-03-04 12:00")


def test_machines_show_their_names_speeds_and_busy_time():
    machines = [lm.Machine("$a_$", available_from=2), lm.Machine(speed=2)]
    ax = lm.plot_gantt(lm.Schedule(lm.Instance([1, 3], machines), [[0], [1]]))
    ax.figure.savefig(io.BytesIO())
    assert bars(ax, hatched=False) == [(1, 0, 2), (1, 2, 3), (2, 0, 1.5)]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["\\$a_\\$ (\xd71)", "2 (\xd72)"]
    assert keys(ax) == ["busy"]


def test_products_changeovers_downtime_and_deadlines_are_shown():
    instance = lm.Instance(
        [2, 3, 1],
        [lm.Machine(downtime=[(4, 6)])],
        families=["$a$", "_b", "_b"],
        setup_times=1,
        deadlines=[7, None, None],
        start="2027-03-01 08:00",
        unit="h",
    )
    ax = lm.plot_gantt(lm.Schedule(instance, [[0, 1, 2]]))
    ax.figure.savefig(io.BytesIO())
    assert bars(ax, hatched=False) == [(1, 0, 2), (1, 2, 3), (1, 3, 4), (1, 6, 8), (1, 8, 9)]
    assert bars(ax, hatched=True) == [(1, 4, 6)]
    assert keys(ax) == ["changeover", "downtime", r"\$a\$", " _b", "deadline"]
    first, *others = map(tuple, ax.collections[-1].get_facecolor())
    assert len(set(others)) == 1 and first not in others
    assert ax.get_xticklabels()[0].get_text() == "08:00\nMon 1 Mar"
