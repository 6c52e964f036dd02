"""Real pytest processes, on a suite whose timings are out of date."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SUITE = {
    "pytest.ini": "[pytest]\nfilterwarnings = error\n",
    "conftest.py": """
def pytest_runtest_call(item):
    with open("ran.txt", "a") as log:
        log.write(item.nodeid + "\\n")
""",
    "tests/test_oven.py": """
class TestOven:
    steps = []
    def test_heat(self): self.steps.append("heat")
    def test_bake(self): assert self.steps == ["heat"]
def test_clean(): pass
""",
    "tests/test_paint.py": """
import pytest
@pytest.mark.parametrize("colour", ["dark red", "a::b", 1.5])
def test_mix(colour): pass
def test_renamed(): pass
""",
    "tests/test_new.py": "def test_fails(): assert False\n",
}
OVEN = [f"tests/test_oven.py::{n}" for n in ("TestOven::test_heat", "TestOven::test_bake")]
MIX = [f"tests/test_paint.py::test_mix[{colour}]" for colour in ("dark red", "a::b", 1.5)]
ALL = [
    "tests/test_new.py::test_fails",
    *OVEN,
    "tests/test_oven.py::test_clean",
    *MIX,
    "tests/test_paint.py::test_renamed",
]
STALE = {
    **dict(zip(OVEN, [1, 2], strict=True)),
    "tests/test_oven.py::test_clean": 3,
    **dict.fromkeys(MIX, 1),
    "tests/test_paint.py::test_old_name": 50,
    "tests/test_gone.py::test_gone": 50,
}
PLUGIN = "-p lawlermoore.pytest_plugin"


@pytest.fixture(autouse=True)
def in_the_suite(tmp_path, monkeypatch):
    (tmp_path / "shop" / "tests").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "shop")
    for name, text in {**SUITE, ".test_durations": json.dumps(STALE)}.items():
        Path(name).write_text(text)


def run_pytest(line, autoload=False):
    """Return the exit status, the tests that ran, and all output."""
    Path("ran.txt").write_text("")
    variables = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    if not autoload:  # which halves the time
        variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    command = [sys.executable, "-m", "pytest", "-q", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    return done.returncode, Path("ran.txt").read_text().splitlines(), done.stdout + done.stderr


def run_shards(count, options=""):
    """Check that each test runs once, and that only the runner with the new test fails."""
    runs = [
        run_pytest(f"{PLUGIN} --shard {k}/{count} {options.format(k=k)}")
        for k in range(1, count + 1)
    ]
    assert sorted(test for _, ran, _ in runs for test in ran) == sorted(ALL)
    assert [status for status, _, _ in runs] == [int(ALL[0] in ran) for _, ran, _ in runs]
    return [ran for _, ran, _ in runs], [text for _, _, text in runs]


def test_files_stay_whole_and_in_order_on_more_runners_than_files():
    shares, texts = run_shards(4)
    assert shares == [ALL[:1], ALL[1:4], ALL[4:], []]
    assert "shard 3/4: 4 of 8 tests, expected 4 s, longest shard 6 s, 2 unknown" in texts[2]


def test_classes_can_part_from_their_file():
    shares, _ = run_shards(3, "--keep-together class --timings .test_durations")
    assert sorted(shares) == [[ALL[0], *OVEN], ALL[3:4], ALL[4:]]


def test_single_tests_are_split_after_selection():
    options = f"{PLUGIN} --keep-together test -k mix --shard"
    assert [run_pytest(f"{options} {k}/3")[:2] for k in (1, 2, 3)] == [
        (0, [t]) for t in sorted(MIX)
    ]


def test_the_reports_of_one_run_time_the_next():
    _, texts = run_shards(2, "--timings old/*.xml --junitxml new/{k}.xml -o junit_family=xunit{k}")
    assert "warning: there are no timings" in texts[0]
    assert ", 0 unknown" in run_pytest(f"{PLUGIN} --shard 1/2 --timings new")[2]


@pytest.mark.parametrize("family", ["xunit1", "xunit2"])
def test_doctests_match_their_own_report(family):
    Path("pkg").mkdir()
    Path("pkg/__init__.py").touch()
    for name in "top.py", "pkg/mod.py", "top.rst", "pkg/guide.rst":
        Path(name).write_text('"""\n>>> 1\n1\n\n"""')
    line = f"{PLUGIN} --shard 1/1 --doctest-modules --doctest-glob=*.rst top.py top.rst pkg"
    run_pytest(f"{line} --junitxml=r.xml -o junit_family={family}")
    text = run_pytest(f"{line} --timings=r.xml")[2]
    assert "4 of 4 tests" in text
    assert ", 0 unknown" in text


@pytest.mark.parametrize("paths", ["a b", "a/test_x.py b/test_x.py"])
def test_files_outside_the_root_are_told_apart(paths):
    for folder in "ci", "a", "b":
        Path(folder).mkdir()
    Path("ci/pytest.ini").write_text("[pytest]\naddopts = --import-mode=importlib --noconftest")
    for folder in "ab":
        Path(folder, "test_x.py").write_text(f"def test_x(): assert '{folder}' == 'a'")
    runs = [run_pytest(f"{PLUGIN} -c ci/pytest.ini {paths} --shard {k}/2") for k in (1, 2)]
    assert [(status, "1 of 2 tests" in text) for status, _, text in runs] == [(0, True), (1, True)]


def test_beside_xdist():
    _, texts = run_shards(2, "-p xdist.plugin -n {k} --dist loadfile")
    assert texts[1].count("lawlermoore: shard 2/2") == 1
    assert run_pytest(f"{PLUGIN} -p xdist.plugin -n 1 --shard 4/4")[:2] == (0, [])


def test_it_does_nothing_unless_asked():
    status, _, text = run_pytest("--shard 1/2", autoload=True)
    assert (status, "unrecognized arguments: --shard" in text) == (4, True)
    assert run_pytest(PLUGIN)[:2] == (1, ALL)


def test_an_empty_shard_hides_neither_an_empty_suite_nor_a_broken_file():
    assert run_pytest(f"{PLUGIN} --shard 9/9 -k nothing")[0] == 5
    Path("tests/test_broken.py").write_text("import nothing_of_this_name")
    assert run_pytest(f"{PLUGIN} --shard 9/9")[0] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--shard 0/2", "counts K from 1"),
        ("--shard 1/2 --timings absent.xml", "absent.xml: there is no such file"),
        ("--shard 1/2 --lf", "each runner collects other tests"),
        ("--shard 1/2 --sw-skip", "each runner collects other tests"),
    ],
)
def test_bad_options_are_usage_errors(options, message):
    status, ran, text = run_pytest(f"{PLUGIN} {options}")
    assert (status, ran, message in text) == (4, [], True)


def test_timings_outside_the_project_that_mislead_pytest_are_pointed_out():
    Path("../t.json").write_text(json.dumps(STALE))
    text = run_pytest(f"{PLUGIN} --shard 1/1 --timings ../t.json")[2]
    assert "write --timings=../t.json" in text
    assert ", 2 unknown" in text
