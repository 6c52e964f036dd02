"""Removes each guard of a pruning rule in turn, and reports those that no test misses.

The guards are listed in bench/mutants/AREA.txt. All go behind a switch in one scratch copy, which
is built once. The exit status is 1 if a mutant survives without a reason, or an entry is stale.
It needs Linux, GCC, Cython and setuptools.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from mutants import scratch
from mutants.entries import AREAS, ROOT, mutants_of

PINS = "tests/test_guard_cases.py"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--area", nargs="+", choices=AREAS, default=AREAS)
    parser.add_argument("--only", nargs="+", type=int, help="the numbers of some mutants")
    parser.add_argument("--tests", nargs="+", help="in place of those that the area names")
    parser.add_argument("--seconds", type=float, default=1e9, help="of tests for each mutant")
    parser.add_argument("--scratch", type=Path, help="a folder to keep the build in")
    return parser.parse_args()


def main(options: argparse.Namespace, folder: Path) -> bool:
    mutants = [mutant for area in AREAS for mutant in mutants_of(area)]
    listed = {mutant.number for area in options.area for mutant in mutants_of(area)}
    if unknown := set(options.only or ()) - listed:
        raise SystemExit(f"--only: no mutant in these areas has the number {min(unknown)}")
    stale = scratch.prepare(ROOT, folder, mutants)
    for mutant in stale:
        print(f"STALE\t{mutant}", flush=True)
    passed = not stale
    paths = os.pathsep.join(map(str, [folder / "python", folder, folder / "bench"]))
    for area in options.area:
        chosen = [m for m in mutants_of(area) if m not in stale]
        if chosen := [m for m in chosen if not options.only or m.number in options.only]:
            command = [
                sys.executable,
                "-m",
                "pytest",
                "-qs",
                "-pmutants.trial",
                "-pno:faulthandler",
            ]
            command += [f"--mutant={mutant.number}" for mutant in chosen]
            command += [
                f"--seconds={options.seconds}",
                *(options.tests or [PINS, *chosen[0].tests]),
            ]
            environment = os.environ | {"PYTHONPATH": paths}
            passed &= not subprocess.run(command, cwd=folder, env=environment).returncode
    return passed


if __name__ == "__main__":
    options = arguments()
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not main(options, (options.scratch or Path(temporary)).resolve()))
