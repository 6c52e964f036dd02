"""examples/pipeline.py, run as a user would."""

import runpy
from pathlib import Path

import pytest

pd = pytest.importorskip("pandas")
EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    from matplotlib import pyplot

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["pipeline.py", *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / "pipeline.py"), run_name="__main__")

    pyplot.switch_backend("agg")
    monkeypatch.chdir(tmp_path)
    yield run
    pyplot.close("all")


def sheet(path, name):
    return pd.read_excel(path, name, engine="openpyxl")


def test_the_plan_meets_every_condition_of_the_workbook(run, capsys):
    run("--out", "week")
    orders = sheet(EXAMPLES / "orders.xlsx", "Orders")
    plan = sheet("week/plan.xlsx", "Plan").merge(orders, left_on="job", right_on="Order")
    assert sorted(plan["job"]) == sorted(orders["Order"])
    assert not (plan["starts_at"] < plan["Material arrives"]).any()
    assert list(plan["ends_at"] > plan["Due"]) == list(plan["tardy"])
    assert all(
        row.machine_name in row.Presses for row in plan.dropna(subset="Presses").itertuples()
    )
    for _, press in plan.groupby("machine"):
        assert not (press["starts_at"] < press["ends_at"].shift()).any()

    penalties = ((plan["end"] - plan["due"]).clip(0) * plan["Penalty per hour"]).sum()
    first, *late = capsys.readouterr().out.splitlines()
    assert first == f"Penalties: {penalties:.2f}; no plan costs less than {penalties:.2f}."
    assert len(late) == plan["tardy"].sum() > 0
    assert Path("week/plan.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_cell_is_named_and_nothing_is_written(run):
    import openpyxl

    workbook = openpyxl.load_workbook(EXAMPLES / "orders.xlsx")
    workbook["Orders"]["B4"] = "soon"
    workbook.save("orders.xlsx")
    with pytest.raises(SystemExit, match=r"row 4.*Duration"):
        run("orders.xlsx")
    assert not Path("plan.xlsx").exists()
