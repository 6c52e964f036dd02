"""What frames, the page and the workbook say about a plan."""

import io
import random
import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from html import unescape

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lawlermoore as lm
import plant_oracle
from lawlermoore._io.writing.chart import Chart
from lawlermoore._io.writing.formats import WRITERS
from lawlermoore._io.writing.words import late_even_if_first
from shop import AWKWARD, awkward_result, shop_result


def table(page, section):
    part = page.partition(f'id="{section}"')[2].partition("</table>")[0]
    rows = [re.findall(r"<t[hd]>([^<\n]*)", row) for row in part.split("<tr")[1:]]
    headers, *body = [list(map(unescape, row)) for row in rows]
    return [dict(zip(headers, row, strict=True)) for row in body]


def workbook(result):
    WRITERS[".xlsx"](result, file := io.BytesIO())
    return openpyxl.load_workbook(file)


def records(sheet):
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_shows_setups_pauses_deadlines_and_causes(library):
    frame = shop_result().schedule.to_frame(library)
    assert list(frame["family"]) == ["white", "black", "white"]
    assert (list(frame["setup"]), frame["setup_start"][1]) == ([0, 0.5, 0], 2)
    assert (list(frame["paused"]), frame["hard_deadline"][0]) == ([0, 1, 0], 2)
    assert list(frame["waited_for"])[1:] == ["setup", "job"]
    assert frame["waited_for_job"][2] == "menus"


def test_the_page_lists_late_orders_and_each_machines_work():
    page = shop_result().to_html()
    shown = "Order", "Late by", "Waited for", "Late even if first"
    assert [tuple(map(row.get, shown)) for row in table(page, "late")] == [
        ("book", "7 h 30 min", "menus, which it needs", "yes"),
        ("menus", "1 h 30 min", "cards, then changeover", "no"),
    ]
    starts = [(row["Order"], row["Start"]) for row in table(page, "m0")]
    assert starts == [("cards", "Mon 1 Mar 08:00"), ("menus", "Mon 1 Mar 10:30")]
    assert "Total lateness<dd>9 h. No plan does better." in page
    assert not re.search(r"src=|https?:|url\(|@import", page)


def test_products_differ_in_colour_and_an_ink_gets_its_own():
    families = ["Yellow", "yellow", *range(30)]
    schedule = lm.Schedule(lm.Instance([1] * 32, 1, families=families), [range(32)])
    colours = Chart(schedule).colours
    assert (len(set(colours)), colours[0]) == (32, "#f3d67a")


def test_an_open_gap_is_put_in_words():
    result = lm.solve(lm.Instance([60, 140], 1, unit="min"), "makespan")
    page = replace(result, lower_bound=150, gap=0.25).to_html()
    assert "3 h 20 min. No plan gets below 2 h 30 min, so at most 25% could be saved." in page


def test_the_first_changeover_counts_towards_being_late_anyway():
    machine = lm.Machine(family="black")
    instance = lm.Instance(
        [2, 2], [machine], families=["white", "black"], setup_times=1, due_dates=2
    )
    assert late_even_if_first(instance).tolist() == [True, False]


@pytest.mark.parametrize("seed", range(60))
def test_the_bars_of_any_plant_cover_just_the_work(seed):
    rng = random.Random(seed)
    features = ["table", "starts", "releases", "setups", "downtime", "shifts", "predecessors"]
    plant = plant_oracle.random_plant(rng, rng.sample(features, 4))
    result = lm.solve(plant.instance(), "weighted_tardiness", time_limit=0)
    schedule, spans = result.schedule, Chart(result.schedule).spans
    lengths = [plant.row(job)[machine] for job, machine in enumerate(schedule.assignment)]
    for kind, expected in ("work", lengths), ("changeover", schedule.setup):
        jobs, rows, starts, ends = spans[kind]
        assert np.bincount(jobs, ends - starts, len(lengths)) == pytest.approx(expected)
        assert all(plant.is_up(row - 1, int(at)) for row, at in zip(rows, starts, strict=True))
    assert result.to_html().count('<tr id="j') == len(lengths)
    assert len(records(workbook(result)["schedule"])) == len(lengths)


@pytest.mark.parametrize(
    "instance",
    [
        lm.Instance([], 2),
        lm.Instance([0, 0], 2, due_dates=-1),
        lm.Instance([1, 2], 10**9),
        lm.Instance([2**60, 2**60], 1, due_dates=[-(2**61), None], start="2027-03-01", unit="wk"),
        lm.Instance([0.001], 1, due_dates=0, start="2027-03-28 00:00+01", unit="ms"),
        lm.Instance([9, 9], 1, start="2027-03-05 08:00", unit="h", working_hours="Mon-Fri 8-16"),
    ],
)
def test_odd_plans_can_be_handed_out(instance):
    result = lm.solve(instance, "makespan")
    assert result.to_html().count('<tr id="j') == len(instance)
    assert len(records(workbook(result)["schedule"])) == len(instance)
    assert lm.plot_gantt(result.schedule, Figure().add_subplot()).get_title("left")


def test_a_machines_sheet_has_real_dates():
    book = workbook(shop_result())
    assert book.sheetnames == ["schedule", "summary", "old", "new", "machines"]
    menus = records(book["old"])[1]
    assert (menus["Start"], menus["Due"]) == (
        datetime(2027, 3, 1, 10, 30),
        datetime(2027, 3, 1, 13),
    )
    assert (menus["Late by (h)"], menus["Changeover before (h)"]) == (1.5, 0.5)
    assert ("Late orders", "2") in [row[:2] for row in book["summary"].values]


def test_the_orders_own_columns_are_kept():
    own = {
        "Customer": ["Acme", pd.NA],
        "Promised": [date(2027, 3, 2), pd.NaT],
        "Call at": [time(9, 30), timedelta(hours=26)],
        "Price": [float("inf"), float("nan")],
        "Machine": ["any", "any"],
    }
    with pytest.warns(lm.InputWarning):
        instance = lm.Instance.from_frame({"job": ["a", "b"], "hours": [1, 2], **own}, 1)
    result = lm.solve(instance, "weighted_completion")
    book = workbook(result)
    for sheet in "schedule", "Machine 1":
        first, second = ([row[header] for header in [*own][:4]] for row in records(book[sheet]))
        assert first == ["Acme", datetime(2027, 3, 2), time(9, 30), "inf"]
        assert second == [None, None, timedelta(hours=26), None]
    assert records(book["schedule"])[0]["own Machine"] == "any"
    assert [row["Customer"] for row in table(result.to_html(), "m0")] == ["Acme", ""]


def test_users_text_stays_text():
    result = awkward_result()
    page, book = result.to_html(), workbook(result)
    assert (page.count("</script>"), "<img" in page, "<!--" in page) == (1, False, False)
    assert [table(page, f"m{k}")[0]["Order"] for k in range(3)] == list(AWKWARD)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in AWKWARD} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}


def test_any_machine_gets_a_sheet_that_a_spreadsheet_accepts():
    names = ["Summary", "a/b", "a:b", "A B", "x" * 40, "x" * 41, "'", "\N{ROCKET}" * 31]
    titles = workbook(lm.solve(lm.Instance([1], map(lm.Machine, names)), "makespan")).sheetnames
    assert len(set(map(str.lower, titles))) == len(names) + 3
    assert all(re.fullmatch(r"[\w ()]{1,31}", title) for title in titles)
