"""The reference's table of what goes together, against what is accepted and refused."""

import re
from itertools import product
from pathlib import Path

import pytest

import lawlermoore as lm
import oracle

METHODS = {"auto", "search", "balanced", "classic"}
DIFFERENCES = [
    {"machines": [lm.Machine(), lm.Machine(available_from=1)]},
    {"machines": [lm.Machine(), lm.Machine(speed=2)]},
    {"machines": [lm.Machine(), lm.Machine(max_jobs=2)]},
    {"allowed": [[0], None, None, None]},
]


def table():
    page = (Path(__file__).parents[2] / "docs" / "reference.md").read_text("utf-8")
    section = page.partition("## What goes together")[2].partition("\n## ")[0]
    head, _, *rows = (line.split(" | ") for line in re.findall(r"^\| ?(.*?) ?\|$", section, re.M))
    titles = [re.sub(r"\[(.*)\].*", r"\1", title) for title in head]
    return {row[0].strip('`"'): dict(zip(titles, row, strict=True)) for row in rows}


def listed(cell):
    return {"all methods": METHODS, "none": set()}.get(cell, set(cell.split(", ")))


def instance(**changes):
    return lm.Instance([3, 2, 2, 1], **{"machines": 2, "due_dates": [9, 9, 20, 20], **changes})


def accepts(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except lm.InputError:
        return False
    return True


def accepted(objective, jobs):
    if objective == "fewest_machines":
        return {method for method in METHODS if accepts(lm.fewest_machines, jobs, method=method)}
    methods = {method for method in METHODS if accepts(lm.solve, jobs, objective, method=method)}
    assert accepts(lm.rebalance, jobs, [[0, 1], [2, 3]], objective) == (methods == METHODS)
    return methods


@pytest.mark.parametrize("objective", [*oracle.ALL_OBJECTIVES, "fewest_machines"])
def test_the_table_says_what_is_accepted(objective):
    row = table()[objective]
    assert bool(accepted(objective, instance(due_dates=None))) == (row["Needs due dates"] == "no")
    for difference, releases in product([{}, *DIFFERENCES], [None, [0, 1, 0, 2]]):
        methods = listed(row["Machines that differ" if difference else "Identical machines"])
        methods = methods & listed(row["Release dates"]) if releases else methods
        assert accepted(objective, instance(release_dates=releases, **difference)) == methods


@pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
def test_machines_with_one_start_and_speed_are_identical(objective):
    machines = [lm.Machine(name=name, available_from=1, speed=2) for name in "ab"]
    expected = listed(table()[objective]["Identical machines"])
    assert accepted(objective, instance(machines=machines)) == expected
