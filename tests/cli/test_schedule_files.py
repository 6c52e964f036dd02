import csv
import json
from pathlib import Path

import openpyxl
import pytest

import oracle

# Written by the first release. They must stay readable, so never write them again.
VERSION_1 = Path(__file__).with_name("version1")
START = ["--start", "2027-03-01 08:00"]
FORMATS = ["csv", "json", "xlsx"]
AWKWARD = [
    "=1+1",
    "'=1+1",
    "+a",
    "-b",
    "@c",
    " =d",
    "#N/A",
    "007",
    "",
    "e\nf",
    "\x07",
    "\ud800",
    "g_x000D_x000A_h",
    "<r>i & j</r>",
    "Total",
]


def objective_of(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["objective"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_files_of_version_1_still_open(run, suffix):
    files = VERSION_1 / "jobs.csv", VERSION_1 / f"plan.{suffix}"
    assert (
        objective_of(run("evaluate --objective weighted_completion --json", *files, *START))
        == 20.75
    )


def test_what_is_written_still_holds_all_of_version_1(run):
    for suffix in ("csv", "json"):
        line = f"solve -m 2 --objective weighted_completion -o plan.{suffix}"
        run(line, VERSION_1 / "jobs.csv", *START)
    old, new = (json.loads((folder / "plan.json").read_text()) for folder in (VERSION_1, Path()))
    for key in old.keys() - {"runtime", "jobs"}:
        assert new[key] == old[key]
    assert old["jobs"][0].keys() <= new["jobs"][0].keys()
    old, new = ((folder / "plan.csv").read_text("utf-8") for folder in (VERSION_1, Path()))
    assert new.startswith(old.splitlines()[0])


def test_json_remembers_how_the_jobs_were_read(run):
    assert (
        objective_of(run("evaluate --json", VERSION_1 / "jobs.csv", VERSION_1 / "plan.json"))
        == 20.75
    )


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_evaluate_reads_what_solve_wrote(run, objective, suffix):
    solved = run(f"solve jobs.csv -m 3 --objective {objective} --json -o plan.{suffix}")
    scored = run(f"evaluate jobs.csv plan.{suffix} --objective {objective} --json")
    assert (objective_of(scored), scored.err) == (objective_of(solved), "")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    "jobs",
    [
        [],
        [3, 0, 1 / 3, 0, 2],
        [2**60 + 1, 2**60, 3, 1],
        [{"job": name, "p": k % 4, "w": k + 1} for k, name in enumerate(AWKWARD)],
    ],
    ids=["none", "unnamed", "huge", "awkward names"],
)
def test_any_jobs_survive_the_round_trip(run, jobs, suffix):
    Path("jobs.json").write_text(json.dumps(jobs))
    options = "-m 2 --objective weighted_completion --json"
    solved = run(f"solve jobs.json {options} -o plan.{suffix}")
    scored = run(f"evaluate jobs.json plan.{suffix} {options}")
    assert objective_of(scored) == objective_of(solved)
    assert "start times" not in scored.err and "sheet" not in scored.err


def test_a_name_too_long_for_a_cell_is_refused_and_not_cut(run, refusal):
    line = "solve jobs.json -m 1 --objective makespan -o plan.xlsx"
    Path("jobs.json").write_text(json.dumps({"a" * 32_768: 1}))
    assert "a cell holds at most 32,767 characters" in refusal(line)
    Path("jobs.json").write_text(json.dumps({"a" * 32_767: 1}))
    run(line)
    assert objective_of(run("evaluate jobs.json plan.xlsx --objective makespan --json")) == 1


def test_names_never_become_formulas(run):
    Path("jobs.json").write_text(json.dumps(dict.fromkeys(AWKWARD[:8], 1)))
    for suffix in FORMATS:
        run(f"solve jobs.json -m 1 --objective makespan -o plan.{suffix}")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert {row["job"] for row in rows} == {f"'{name}" for name in AWKWARD[:6]} | {"#N/A", "007"}
    cells = openpyxl.load_workbook("plan.xlsx")["schedule"]["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in AWKWARD[:8]}
    jobs = json.loads(Path("plan.json").read_text())["jobs"]
    assert {job["job"] for job in jobs} == set(AWKWARD[:8])


@pytest.fixture
def score(run):
    Path("jobs.csv").write_text("job,p,w\na,3,1\nb,1,10\nb,1,10\nc,0,100\n")
    return "evaluate jobs.csv plan.csv --objective weighted_completion"


@pytest.mark.parametrize(
    ("plan", "value"),
    [
        ("job,machine\na,1\nb,1\nb,2\nc,2", 3 + 40 + 10 + 100),
        (
            "Task;Resource;Start\na;Press;9:00\nb;Press;8:00\nb;Lathe;8:00\nc;Lathe;8:00",
            4 + 10 + 10,
        ),
        ("machine\n0\n0\n1\n2", 3 + 40 + 10),
    ],
)
def test_a_plan_of_ones_own(run, score, plan, value):
    Path("plan.csv").write_text(plan)
    assert f"objective    {value} (" in run(score).out


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("job,machine\na,1\nb,1\nb,1", "plan.csv: job 'c' is missing"),
        ("job,machine\na,1\na,2", "row 3, column 'job' is 'a': that job is already scheduled"),
        ("job,machine\nz,1", "row 2, column 'job' is 'z': there is no such job"),
        ("job,machine\na,", "row 2, column 'machine' is empty"),
        ("job,machine,start\na,1,", "row 2, column 'start' is empty"),
        ("job,place\na,left", "no machine column"),
        ("machine\n1", "1 rows for 4 jobs"),
        ("job,machine\na,1\nb,2\nb,3\nc,1", "uses 3 machines, but there are 2"),
        ('{"format": "lawlermoore-schedule", "format_version": 5, "machines": {}}', "upgrade"),
    ],
)
def test_a_bad_plan_is_refused(refusal, score, plan, message):
    Path("plan.csv").write_text(plan)
    assert message in refusal(f"{score} -m 2")


HOURS = ["--unit", "h"]
MORNING = [*HOURS, *START]
ZONED = [*HOURS, "--start", "2027-03-01 08:00+01"]
LUNCH = [*MORNING, "--working-hours", "Mon-Fri 08:00-10:00, 11:00-16:00"]


@pytest.mark.parametrize(
    ("starts", "options", "message"),
    [
        ("start,0,2", [], ""),
        ("start,0,5", [], "row 3, column 'start' is '5', but that job is scored 3 earlier"),
        ("start,0,1.5", HOURS, "scored 0.5 h later"),
        ("start,1,3", [], "not those scored for 2 jobs"),
        ("start (min),0,120", HOURS, ""),
        ("start,8:00,10:00", HOURS, ""),
        ("start,8:00,10:30", HOURS, "scored 0.5 h earlier"),
        ("start,8:00,10:00", [], "only order its jobs"),
        ("start,8:00,10:00", MORNING, ""),
        ("start,0:00,2:00", MORNING, ""),
        ("start,8:00,99999999999:00", LUNCH, "not those scored for 2 jobs"),
        ("start,2027-03-01 08:00+05,2027-03-01 10:00+05", MORNING, ""),
        ("start,9:00,11:00", MORNING, "scored 1 h earlier"),
        ("start,8:00,11:00", LUNCH, ""),
        ("start,2027-03-01 08:00,2027-03-01 11:00", LUNCH, ""),
        ("start,2027-03-01 08:00,2027-03-02 10:00", MORNING, "scored 24 h earlier"),
        ("start,2027-03-01 08:00,2027-03-01 10:00", ZONED, ""),
        ("start,2027-03-01 07:00Z,2027-03-01 09:00Z", ZONED, ""),
    ],
)
def test_start_times_that_are_not_those_scored_get_a_warning(run, starts, options, message):
    Path("jobs.csv").write_text("job,p\na,2\nb,1")
    Path("plan.csv").write_text("job,machine,{}\na,1,{}\nb,1,{}".format(*starts.split(",")))
    outcome = run("evaluate jobs.csv plan.csv --objective makespan --json", *options)
    assert objective_of(outcome) == 3
    assert message in outcome.err if message else outcome.err == ""


def test_namesakes_that_differ_need_their_positions(run, refusal):
    Path("jobs.csv").write_text("job,p\na,1\na,5\n")
    line = "evaluate jobs.csv plan.csv --objective weighted_completion --json"
    Path("plan.csv").write_text("job,machine\na,1\na,1")
    assert "input_position" in refusal(line)
    Path("plan.csv").write_text("job,machine,input_position\na,1,2\na,1,1")
    assert objective_of(run(line)) == 5 + 6


def test_a_schedule_file_is_a_warm_start(run):
    line = "solve jobs.csv -m 3 --objective weighted_tardy --json"
    best = objective_of(run(f"{line} -o plan.csv"))
    assert objective_of(run(f"{line} --time-limit 0 --initial-solution plan.csv")) == best
