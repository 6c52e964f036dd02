import json
from pathlib import Path

import openpyxl
import pytest

LATENESS = "solve jobs.csv -m 1 --objective max_lateness"
START = ["--start", "2027-03-01 08:00"]
SHOP = [*START, "--working-hours", "Mon-Fri 8-16", "--holidays", "2027-03-02", "2027-12-24"]


def test_the_summary_lists_every_ignored_column(run):
    Path("jobs.csv").write_text("job,p,due,Notes,,,Owner\na,1,2,rush,,x,red\n")
    status, out, err = run(LATENESS)
    assert (status, err) == (0, "")
    assert "\nignored      'Notes', column 6 (no header), 'Owner'\n" in out


def test_a_condition_that_is_ignored_is_a_warning_on_standard_error(run):
    Path("jobs.csv").write_text("job,p,due,Setup\na,1,2,5\n")
    status, out, err = run(f"{LATENESS} --json")
    assert (status, json.loads(out)["objective"]) == (0, -1)
    assert err.startswith("lawlermoore: warning: jobs.csv: column 'Setup' looks like setup times")


def test_one_machine_s_jobs_are_printed_by_name_or_with_a_warning(run):
    Path("jobs.csv").write_text("Job Code,Processing Time,Due Date\nK7,4,20\nK2,3,5\nK9,2,8\n")
    assert run(f"{LATENESS} --machine 1") == (0, "K2\nK9\nK7\n", "")
    Path("jobs.csv").write_text("Widget,p,due\nK7,4,20\nK2,3,5\n")
    _, out, err = run(f"{LATENESS} --machine 1")
    assert out == "2\n1\n"
    assert "pass --names with one of 'Widget'" in err


@pytest.fixture
def dated(run):
    Path("jobs.csv").write_text("job,hours,due\na,10,2027-03-04\nb,10,2027-03-04\n")


@pytest.mark.usefixtures("dated")
def test_the_summary_names_the_clock(run):
    out = run(LATENESS, *START).out
    assert "objective    -44 h" in out
    assert "clock        24 hours a day, 7 days a week, from 2027-03-01 08:00\n" in out
    assert "a date without a time means 00:00" in out
    out = run(LATENESS, *SHOP).out
    assert "objective    4 h" in out
    assert "clock        Mon-Fri 08:00-16:00, except 2 holidays, from 2027-03-01 08:00" in out


@pytest.mark.usefixtures("dated")
def test_a_schedule_file_keeps_the_calendar(run):
    run(f"{LATENESS} -o plan.json", *SHOP)
    assert json.loads(Path("plan.json").read_text())["jobs"][1]["ends_at"] == "2027-03-04T12:00:00"
    assert json.loads(run("evaluate jobs.csv plan.json --json").out)["objective"] == 4
    run(f"{LATENESS} -o plan.xlsx", *SHOP)
    summary = list(openpyxl.load_workbook("plan.xlsx")["summary"].values)
    assert ("holidays", "2027-03-02", "2027-12-24") in summary


@pytest.mark.usefixtures("dated")
def test_working_hours_need_a_start(refusal):
    assert "pass --start " in refusal(f"{LATENESS} --working-hours Mon-Fri")


def test_a_file_that_is_its_own_schedule_gives_no_warning(run):
    Path("jobs.csv").write_text("job,p,machine\na,1,1\nb,2,1\n")
    status, out, err = run("evaluate jobs.csv jobs.csv --objective makespan --json")
    assert (status, json.loads(out)["objective"], err) == (0, 3, "")


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_other_sheets_are_listed_and_tables_give_a_warning(run):
    square = [[None, "A", "B"], ["A", 0, 5], ["B", 5, 0]]
    jobs = [["job", "p"], ["A", 3], ["B", 4]]
    save("a.xlsx", jobs=jobs, changeover=square, Sheet3=square, Hello=[["Dear"], ["all"]], Empty=[])
    _, out, err = run("solve a.xlsx -m 1 --objective makespan")
    assert "tables       changeovers from sheet 'changeover'\n" in out
    assert "ignored      sheet 'Sheet3', sheet 'Hello', sheet 'Empty'\n" in out
    assert err.endswith("sheet 'Sheet3' looks like a table, but is ignored\n")
    assert run("solve a.xlsx -m 1 --objective makespan --sheet jobs").err == ""


def test_a_sheet_of_machines_counts_as_ignored_only_if_it_is(run):
    save("a.xlsx", jobs=[["job", "p", "Press"], ["A", 3]], Presses=[["Press", "speed"], ["x", 2]])
    assert "looks like a table of machines" in run("solve a.xlsx -m 2 --objective makespan").err
    _, out, err = run("solve a.xlsx -m a.xlsx --objective makespan")
    assert ("1.5 (makespan)" in out, "sheet" in out, err) == (True, False, "")


def test_other_sheets_that_name_machines_are_not_taken_for_them(run):
    jobs, rates = [["job", "p", "Press"], ["A", 3]], [["Press", "Output"], ["x", 500]]
    save("a.xlsx", Week=jobs, Rates=rates, Fleet=[["name", "speed"], ["x", 2]])
    assert "1.5 (makespan)" in run("solve a.xlsx -m a.xlsx --objective makespan").out


def test_the_summary_says_which_priority_counts_for_more(run):
    Path("jobs.csv").write_text("job,p,priority\na,1,1\nb,1,3\n")
    line = "solve jobs.csv -m 1 --objective weighted_completion"
    offer = "3 counts for more than 1; if 1 is the most urgent, pass --most-urgent lowest"
    assert f"\npriorities   {offer}\n" in run(line).out
    assert "the lowest 'priority' counts for most" in run(f"{line} --most-urgent lowest").out
    assert run(f"{line} --most-urgent lowest --machine 1").out == "a\nb\n"


def test_a_schedule_that_was_written_without_names_suits_jobs_with_names(run):
    Path("jobs.csv").write_text("Patient,p\nAda,5\nBob,1\n")
    run("solve jobs.csv -m 1 --objective weighted_completion --no-names -o plan.json")
    assert json.loads(run("evaluate jobs.csv plan.json --json").out)["objective"] == 7
