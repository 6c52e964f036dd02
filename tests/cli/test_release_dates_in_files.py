import json
from pathlib import Path

import openpyxl
import pytest

JOBS = "job,release_time,processing_time,due_date\nsand,0,2,9\npaint,6,3,4\npack,0,1,9\n"
FORMATS = ["csv", "json", "xlsx"]


def objective_of(outcome):
    assert (outcome.status, outcome.err) == (0, "")
    return json.loads(outcome.out)["objective"]


def test_the_summary_names_release_dates_and_idle_time(run):
    Path("jobs.csv").write_text(JOBS)
    Path("plan.csv").write_text("job,machine\nsand,1\npaint,1\npack,2\n")
    lines = run("evaluate jobs.csv plan.csv --objective max_lateness").out.splitlines()
    assert lines[0] == "objective    5 (max_lateness)"
    assert "conditions   1 job released at 6" in lines
    assert [line.split()[:5] for line in lines[-2:]] == [list("12941"), list("21100")]
    assert "ends at  idle  tardy" in lines[-3]


def test_namesakes_with_other_release_dates_are_not_interchangeable(run, refusal):
    Path("jobs.csv").write_text("job,p,r\na,1,0\na,1,5\n")
    Path("plan.csv").write_text("job,machine\na,1\na,1")
    assert "input_position" in refusal("evaluate jobs.csv plan.csv --objective makespan")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_schedule_file_carries_release_dates(run, suffix):
    Path("jobs.csv").write_text(JOBS)
    options = "-m 1 --objective max_lateness --json"
    solved = run(f"solve jobs.csv {options} -o plan.{suffix}")
    assert (objective_of(solved), json.loads(solved.out)["format_version"]) == (5, 3)
    for line in (
        f"evaluate jobs.csv plan.{suffix}",
        f"evaluate plan.{suffix} plan.{suffix}",
        f"solve plan.{suffix}",
        f"solve jobs.csv --initial-solution plan.{suffix} --time-limit 0",
    ):
        assert objective_of(run(f"{line} {options}")) == 5


@pytest.mark.parametrize("suffix", FORMATS)
def test_scoring_a_plan_without_its_release_dates_gives_a_warning(run, suffix):
    Path("jobs.csv").write_text("job,p,Material\na,1,4\n")
    run(f"solve jobs.csv -m 1 --objective makespan --release-dates Material -o plan.{suffix}")
    line = f"evaluate jobs.csv plan.{suffix} --objective makespan --json"
    assert "pass --release-dates" in run(line).err
    assert objective_of(run(f"{line} --release-dates Material")) == 5
    _, out, err = run(f"{line} --no-release-dates")
    assert json.loads(out)["objective"] == 1
    assert ("--release-dates" in err, "scored 4 earlier" in err) == (False, True)


def test_a_workbook_of_a_later_format_is_refused(run, refusal):
    run("solve jobs.csv -m 3 --objective makespan -o plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["summary"]["B2"] = 5
    book.save("plan.xlsx")
    assert "version 5" in refusal("evaluate jobs.csv plan.xlsx --objective makespan")
