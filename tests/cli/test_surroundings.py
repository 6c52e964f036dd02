"""Real processes whose streams are closed or full, or whose environment is another program's."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SOLVE = "solve jobs.csv --machines 3 --objective weighted_tardy"
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
pytestmark = pytest.mark.usefixtures("run")


def in_shell(line):
    command = ["sh", "-c", f'"$0" -m lawlermoore {line}', sys.executable]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


def with_variables(line, **variables):
    command = [sys.executable, "-m", "lawlermoore", *line.split()]
    return subprocess.run(command, capture_output=True, env=os.environ | variables)


@full
@pytest.mark.parametrize("line", [SOLVE, "--help", "split a b --shard 1/2"])
def test_a_full_output_is_a_failed_write(line):
    message = "lawlermoore: error: standard output: No space left on device\n"
    assert in_shell(f"{line} >/dev/full") == (2, "", message)


@posix
def test_a_closed_output_is_a_failed_write_but_the_file_is_written():
    message = "lawlermoore: error: standard output: it is closed\n"
    assert in_shell(f"{SOLVE} --output plan.csv >&-") == (2, "", message)
    assert len(Path("plan.csv").read_text().splitlines()) == 13


@pytest.mark.parametrize(
    "where", [pytest.param("2>&-", marks=posix), pytest.param("2>/dev/full", marks=full)]
)
def test_lost_messages_change_neither_the_output_nor_the_status(where):
    status, out, _ = in_shell(f"{SOLVE} --display {where}")
    assert (status, out.split()[:2]) == (0, ["status", "optimal"])
    assert in_shell(f"{SOLVE} --machine 9 {where}") == (2, "", "")


@posix
@pytest.mark.parametrize("line", ["solve - -m 2 --objective makespan", "split --shard 1/2"])
def test_a_closed_input_is_named(line):
    assert in_shell(f"{line} <&-") == (2, "", "lawlermoore: error: standard input: it is closed\n")


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "inline"])
def test_a_chart_needs_no_backend_of_jupyter(backend):
    done = with_variables(f"{SOLVE} --gantt plan.svg", MPLBACKEND=backend)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False)
    assert b"<svg" in Path("plan.svg").read_bytes()


def test_redirected_names_are_utf8_whatever_the_code_page():
    Path("jobs.csv").write_text("job,p\nCafé 工作,1\n", "utf-8")
    line = "solve jobs.csv -m 1 --objective makespan --machine 1"
    assert with_variables(line, PYTHONIOENCODING="cp1252").stdout.decode().strip() == "Café 工作"
