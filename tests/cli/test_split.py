import io
import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def pipe(monkeypatch):
    return lambda data: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.fixture
def timed(run):
    Path("t.json").write_text(json.dumps({"a": 6, "b": 1, "c": 2, "gone": 99}))


@pytest.mark.usefixtures("timed")
def test_a_share_comes_in_input_order_with_one_line_about_it(run):
    first, second = (run(f"split new c a b c --shard {k}/2 --timings t.json") for k in (1, 2))
    assert {first.out, second.out} == {"a\n", "new\nc\nb\n"}
    line = first.err if first.out == "a\n" else second.err
    assert "/2: 1 of 4 names, expected 6 s, longest shard 6 s, 1 unknown, split " in line
    assert (first.status, line.count("\n")) == (0, 1)
    assert first.err.split()[-1] == second.err.split()[-1]


def test_the_checksum_tells_splits_apart(run):
    sums = {run(f"split {names} --shard 1/2").err.split()[-1] for names in ("a b", "b a", "a c")}
    assert len(sums) == 2


def test_an_empty_shard_prints_nothing_and_succeeds(run):
    status, out, err = run("split a b --shard 999999999/999999999")
    assert (status, out) == (0, "")
    assert "0 of 2 names, by count" in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_names_on_standard_input(run, pipe, encoding):
    pipe("b é\r\n\r\n#a,1\r\n".encode(encoding))
    assert run("split --shard 1/1").out == "b é\n#a,1\n"


def test_a_name_that_is_no_utf8_keeps_its_bytes():
    command = [sys.executable, "-m", "lawlermoore", "split", "--shard", "1/1"]
    assert subprocess.run(command, input=b"caf\xe9\n", capture_output=True).stdout == b"caf\xe9\n"


@pytest.mark.parametrize(
    "content", ["", "{}", "[]", "<testsuites/>", '{"durations": []}', "name,time\n"]
)
def test_empty_timings_split_by_count(run, content):
    Path("t.json" if content.startswith("{") else "t").write_text(content)
    status, out, err = run("split a b c d --shard 1/2 --timings t*")
    assert (status, len(out.split())) == (0, 2)
    assert "warning: there are no timings" in err


@pytest.mark.usefixtures("timed")
def test_timings_that_match_nothing_get_a_warning(run):
    status, out, err = run("split x y --shard 1/2 --timings t.json")
    assert (status, out) == (0, "x\n")
    assert "warning: the timings match no name" in err
    assert "'a', and the first name is 'x'" in err


def test_an_entry_that_is_no_time_is_announced_and_stops_nothing(run):
    bad = '"b": -1, "c": null, "d": NaN, "e": "slow", "f": true, "g": 1e999'
    Path("t.json").write_text(f'{{"a": "0:00:02", {bad}}}')
    status, out, err = run("split a b c d e f g --shard 1/1 --timings t.json")
    assert (status, out.split()) == (0, list("abcdefg"))
    assert "ignored 6 timings; t.json: entry 'b', column 'duration' is -1" in err
    assert "expected 14 s" in err


@pytest.mark.parametrize(
    "where", ["old", "old/**/*.*", "old/1/r.xml old/c.json", "old/c.json --timings old/1 old"]
)
def test_timings_from_several_files_are_merged_in_seconds(run, where):
    Path("old/1").mkdir(parents=True)
    cases = '<testcase file="a.js" name="x" time="2"/>' * 2
    Path("old/1/r.xml").write_text(f"<testsuite>{cases}</testsuite>")
    Path("old/c.json").write_text('{"durations": [{"spec": "b.js", "duration": 500}]}')
    assert "expected 4.5 s" in run(f"split a.js b.js --shard 1/1 --timings {where}").err


def test_a_case_without_a_time_is_unknown(run):
    cases = '<testcase name="a" time="10"/><testcase name="b" time=""/><testcase name="c"/>'
    Path("r.xml").write_text(f"<testsuite>{cases}</testsuite>")
    err = run("split a b c --shard 1/1 --timings r.xml").err
    assert "ignored 2 timings" in err
    assert "expected 30 s, longest shard 30 s, 2 unknown" in err


def test_a_folder_may_hold_other_xml(run, refusal):
    Path("old").mkdir()
    Path("old/r.xml").write_text('<testsuite><testcase name="a" time="7"/></testsuite>')
    Path("old/failsafe-summary.xml").write_text("<failsafe-summary><errors/></failsafe-summary>")
    line = "split a --shard 1/1 --timings old"
    assert run(line).err.startswith("lawlermoore: shard 1/1: 1 of 1 name, expected 7 s")
    Path("old/coverage.xml").write_text('<?xml version="1.0"?><coverage/>')
    Path("old/testng-failed.xml").write_text("<!DOCTYPE suite><suite/>")
    status, _, err = run(line)
    assert (status, "coverage.xml: it is XML, but no" in err, "7 s" in err) == (0, True, True)
    assert "no JUnit report" in refusal(f"{line}/coverage.xml")


def test_one_machines_list_warns_of_a_name_that_others_may_print(run):
    Path("r.xml").write_text("<testsuite>" + '<testcase name="a" time="7"/>' * 2 + "</testsuite>")
    _, out, err = run("solve r.xml -m 2 --objective makespan --machine 1")
    assert (out, "2 jobs are called 'a'" in err) == ("a\n", True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a", "--shard"),
        ("a --shard 2", "must be K/M"),
        ("a --shard 0/4", "counts K from 1 to M"),
        ("a --shard 5/4", "counts K from 1 to M"),
        ("--shard 1/2", "there are no names to split"),
        ("a --shard 1/2 --timings absent.xml", "absent.xml: there is no such file"),
        ("--shard 1/2 --timings t.json test_a.py", "names of tests go before --timings"),
        ("--shard 1/2 --timings -", "not both"),
        ("a --shard 1/2 --timings sizes.csv", "among 'job', 'size'; head one \"duration\"\n"),
    ],
)
@pytest.mark.usefixtures("timed")
def test_bad_input_gets_one_line(refusal, pipe, line, message):
    pipe(b"\n")
    Path("sizes.csv").write_text("job,size\na,1")
    assert message in refusal(f"split {line}")


def test_a_name_must_fit_on_a_line(refusal, pipe):
    assert "printed as one line" in refusal("split --shard 1/1", "a\nb")
    pipe(b"a\0b\0")
    assert "zero byte" in refusal("split --shard 1/1")
