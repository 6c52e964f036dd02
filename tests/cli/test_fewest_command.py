import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _six(run):
    Path("six.txt").write_text("4 4 3 3 3 3")


def test_the_report_has_the_count_and_a_line_for_each_machine(run):
    status, out, err = run("fewest six.txt --deadline 10 --unit h")
    assert (status, err) == (0, "")
    assert "objective    2 (fewest_machines)" in out
    assert "deadline     10 h" in out
    assert [line.split()[:3] for line in out.splitlines()[-2:]] == [
        ["1", "3", "10"],
        ["2", "3", "10"],
    ]


@pytest.mark.parametrize(
    ("options", "count"),
    [
        (["9.5"], 3),
        (["10,5", "--decimal", ","], 2),
        (["600min", "--unit", "h"], 2),
        (["9:59", "--unit", "h"], 3),
        (["01/03/2027 18:00", "--date-order=dmy", "--unit=h", "--start=2027-03-01 08:00"], 2),
    ],
)
def test_a_deadline_is_read_like_a_due_date(run, options, count):
    assert json.loads(run("fewest six.txt --json --deadline", *options).out)["objective"] == count


def test_due_dates_need_no_deadline_and_the_plan_opens_again(run):
    plan = json.loads(run("fewest jobs.csv --json --output plan.json --gantt plan.svg").out)
    assert not any(job["tardy"] for job in plan["jobs"])
    one_less = run("solve jobs.csv --objective max_lateness --json -m", plan["machines"] - 1)
    assert json.loads(one_less.out)["objective"] > 0
    assert (
        json.loads(run("evaluate jobs.csv plan.json --json").out)["objective"] == plan["machines"]
    )
    again = run("fewest jobs.csv --json --work-limit 0 --initial-solution plan.json")
    assert json.loads(again.out)["objective"] == plan["objective"]


def test_one_machine_of_the_fewest_can_be_printed(run, refusal):
    shares = [run("fewest six.txt --deadline 10 --machine", k).out.split() for k in (1, 2)]
    assert sorted(shares[0] + shares[1]) == list("123456")
    assert "from 1 to 2" in refusal("fewest six.txt --deadline 10 --machine 3")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("six.txt", "pass --deadline TIME"),
        ("six.txt --deadline 3.5", "job 1 would end at 4, after the deadline of 3.5"),
        ("six.txt --deadline soon", "--deadline"),
        ("six.txt --deadline=", "--deadline must be"),
        ("six.txt --deadline 10min", "or pass --unit"),
        ("six.txt --deadline 2027-03-01", "pass --start"),
        ("six.txt --deadline 10 --machine left", "number from 1"),
        ("tied.csv --deadline 10", "pass --no-allowed"),
    ],
)
def test_refusals_say_what_to_change(refusal, line, message):
    Path("tied.csv").write_text("job,duration,allowed\na,1,1\nb,2,2\n")
    assert message in refusal(f"fewest {line}")
