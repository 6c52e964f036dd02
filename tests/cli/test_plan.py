"""`plan`, and the options for a plant that it shares with `solve`."""

import json
import shutil
from pathlib import Path

import pytest

from lawlermoore._model.failures import NoScheduleError, SolveInterrupted

PLANT = Path(__file__).parents[1] / "io" / "plant"
START = "--start 2027-03-01T06:00"


def test_the_template_is_planned_without_options_or_warnings(run, refusal):
    assert run("plan --template week.xlsx").status == 0
    status, out, err = run("plan week.xlsx -o plan.html -o plan.xlsx")
    assert (status, out.split()[1], err.count("warning")) == (0, "optimal", 1)  # one is done
    for default in ("10 s", "then least changeover time, then", "end of that day", "06:00 (to"):
        assert default in out
    assert "Alder Homes" in Path("plan.html").read_text("utf-8")
    assert "exists already" in refusal("plan --template week.xlsx")


def test_only_the_defaults_that_apply_are_printed(run):
    Path("jobs.csv").write_text("3 4 5")
    out = run("plan jobs.csv -m 2 --time-limit 5 --clock real --end-of-day").out
    assert "defaults     earliest end (to change: --objective)\ninstance" in out


@pytest.mark.parametrize(
    ("command", "late"), [("plan", -23), ("solve", 1), ("solve --end-of-day", -23)]
)
def test_a_due_date_without_a_time(run, command, late):
    Path("jobs.csv").write_text("hours,due\n1,2027-03-01")
    out = run(f"{command} jobs.csv -m 1 --objective max_lateness --start 2027-03-01 --json").out
    assert json.loads(out)["objective"] == late


def test_plan_refuses_what_solve_warns_of(run, refusal):
    Path("jobs.csv").write_text("job,p,after\ncut,1,\nfold,1,cutt")
    status, _, err = run("solve jobs.csv -m 2 --objective makespan")
    assert (status, "the nearest is 'cut'" in err) == (0, True)
    assert "--no-predecessors" in refusal("plan jobs.csv -m 2")
    assert run("plan jobs.csv -m 2 --no-predecessors").err == ""


def test_each_table_has_a_flag_and_evaluate_takes_them_too(run):
    shutil.copytree(PLANT / "long", ".", dirs_exist_ok=True)
    options = (
        f"{START} -m machines.csv --rates rates.csv --setup-times changeovers.csv --families sku "
        "--downtime downtime.csv --predecessors links.csv --objective weighted_tardiness,setup_time"
    )
    assert "220 min (setup_time), optimal" in run(f"solve orders.csv {options} -o plan.csv").out
    scored = json.loads(run(f"evaluate orders.csv plan.csv {options} --json").out)
    assert scored["objectives"] == [160, 220]


def test_columns_are_chosen_by_their_flags(run):
    Path("jobs.csv").write_text("job,p,needs first,truck\na,2,,\nb,1,a,4\nc,1,,1")
    line = "solve jobs.csv -m 1 --objective makespan --deadlines truck --machine 1 --predecessors"
    assert run(line, "needs first").out.split() == ["c", "a", "b"]


def test_frozen_jobs_stay_where_they_were(run):
    Path("jobs.csv").write_text("job,p\na,5\nb,1")
    Path("old.csv").write_text("job,machine,start\na,1,0\nb,1,5")
    line = "solve jobs.csv -m 1 --objective weighted_completion --machine 1 --previous old.csv"
    assert (run(line).out, run(f"{line} --freeze 1").out) == ("b\na\n", "a\nb\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan", "either a FILE"),
        ("plan jobs.csv", "names no machines; pass --machines"),
        ("plan jobs.csv -m 2 --freeze 3", "needs --previous"),
        ("plan jobs.csv -m 2 --objective makespan,speed", "invalid choice: 'speed'"),
        ("plan jobs.csv -m 2 --predecessors Waits", "no column 'Waits'"),
        ("plan jobs.csv -m 2 --downtime absent.csv", "absent.csv: No such file"),
        ("plan . -m 2 -o jobs.csv", "would overwrite the input"),
    ],
)
def test_bad_options_are_refused(refusal, line, message):
    assert message in refusal(line)


def test_a_proof_that_there_is_no_schedule_exits_with_2(refusal):
    Path("jobs.csv").write_text("job,p,hard deadline\na,2,3\nb,2,3")
    assert "'a' and 'b'" in refusal("plan jobs.csv -m 1")


@pytest.mark.parametrize("error", [NoScheduleError("time ran out"), SolveInterrupted(None)])
def test_a_run_that_ends_before_its_first_schedule_exits_with_4(run, monkeypatch, error):
    def stop(*_, **__):
        raise error

    monkeypatch.setattr("lawlermoore._cli.solving.solve", stop)
    assert run("plan jobs.csv -m 2 -o plan.csv")[:2] == (4, "")
    assert not Path("plan.csv").exists()
