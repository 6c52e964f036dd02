"""Weakens each condition of some source files in turn, and reports those that no test misses.

The mutants come from the syntax tree, so no list of them can go stale. All go behind a switch in
one scratch copy, which is built once. A survivor in a heuristic, or one that only weakens a bound,
is harmless; any other calls for a test. It needs Linux, GCC, Cython and setuptools.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from mutants import scratch
from mutants.generation import Mutant, mutants_of

ROOT = Path(__file__).resolve().parents[1]
PINS = "tests/test_guard_cases.py"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, help="files or folders to mutate")
    parser.add_argument("--tests", nargs="+", default=["tests"], help="the nearest, to save time")
    parser.add_argument("--sample", type=int, help="try only so many mutants")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--seconds", type=float, default=1e9, help="of tests for each mutant")
    parser.add_argument("--scratch", type=Path, help="a folder to keep the build in")
    return parser.parse_args()


def mutants_in(sources: list[Path]) -> list[Mutant]:
    files = {file.resolve() for path in sources for file in [path, *path.rglob("*")]}
    return [
        mutant
        for file in sorted(files)
        if file.suffix in (".py", ".pyx", ".pxd")
        for mutant in mutants_of(file.relative_to(ROOT).as_posix(), file.read_text("utf-8"))
    ]


def main(options: argparse.Namespace, folder: Path) -> int:
    mutants = mutants_in(options.sources)
    if not mutants:
        raise SystemExit("these sources have nothing to mutate")
    if options.sample and options.sample < len(mutants):
        mutants = sorted(random.Random(options.seed).sample(mutants, options.sample), key=str)
    scratch.prepare(ROOT, folder, mutants)
    listing = folder / "mutants.json"
    listing.write_text(json.dumps([str(mutant) for mutant in mutants]), "utf-8")
    command = [sys.executable, "-m", "pytest", "-qs", "-pmutants.trial", "-pno:faulthandler"]
    command += [f"--mutants={listing}", f"--seconds={options.seconds}", PINS, *options.tests]
    paths = os.pathsep.join(map(str, [folder / "python", folder, folder / "bench"]))
    return subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": paths}).returncode


if __name__ == "__main__":
    options = arguments()
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(options, (options.scratch or Path(temporary)).resolve()))
