import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from lawlermoore._cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command line in a folder that holds the example as jobs.csv."""
    shutil.copy(Path(__file__).parents[2] / "examples" / "jobs.csv", tmp_path)
    monkeypatch.chdir(tmp_path)

    def run_command(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run_command


@pytest.fixture
def refusal(run):
    """Returns the one line with which a command refuses its input."""

    def refused(line, *more):
        status, out, err = run(line, *more)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err

    return refused
