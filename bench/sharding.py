"""Splits a test suite, beside pytest-split's two algorithms; or times the split of 100,000 names.

python bench/sharding.py PATH/.test_durations
python bench/sharding.py --speed
"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from lawlermoore._io.reading.timings import Timings
from lawlermoore._sharding.split import Split

RUNNERS = (4, 8, 16, 32, 64)
SEEDS = range(20)
STALE_SHARE = 0.1
NAMES = 100_000

Seconds = dict[str, float]
Splitter = Callable[[list[str], Seconds, int], Iterable[list[str]]]


class Item(NamedTuple):
    """As much of a pytest item as pytest-split looks at."""

    nodeid: str


def file_of(name: str) -> str:
    return name.partition("::")[0]


def ours(group: Callable[[str], str] | None) -> Splitter:
    def split(names: list[str], seconds: Seconds, runners: int) -> Iterable[list[str]]:
        shares = defaultdict(list)
        for name, shard in Split(names, runners, Timings(seconds, {}, []), group).shard_of.items():
            shares[shard].append(name)
        return shares.values()

    return split


def theirs(algorithm: str) -> Splitter:
    from pytest_split.algorithms import Algorithms

    def split(names: list[str], seconds: Seconds, runners: int) -> Iterable[list[str]]:
        groups = Algorithms[algorithm].value(runners, list(map(Item, names)), seconds)
        return ([item.nodeid for item in group.selected] for group in groups)

    return split


def compare(truth: Seconds) -> None:
    splitters = {
        "By test": ours(None),
        "`least_duration`": theirs("least_duration"),
        "`duration_based_chunks`": theirs("duration_based_chunks"),
        "By file": ours(file_of),
    }
    names, total = list(truth), sum(truth.values())
    stale = []
    for seed in SEEDS:
        lost = set(random.Random(seed).sample(names, int(STALE_SHARE * len(names))))
        stale.append({name: truth[name] for name in names if name not in lost})
    print(f"{len(names)} tests in {len(set(map(file_of, names)))} files, {total:.1f} s")
    for title, histories in (("current", [truth]), (f"{STALE_SHARE:.0%} missing", stale)):
        print(f"\nTimings {title}: seconds of the longest shard (files over all shards)\n")
        print(f"| Runners | Lower bound | {' | '.join(splitters)} |\n{'|---' * 6}|")
        for runners in RUNNERS:
            cells = [str(runners), f"{max(total / runners, *truth.values()):.2f}"]
            for splitter in splitters.values():
                longest, files = [], []
                for history in histories:
                    shares = list(splitter(names, history, runners))
                    assert sorted(name for share in shares for name in share) == sorted(names)
                    longest.append(max(sum(truth[name] for name in share) for share in shares))
                    files.append(sum(len(set(map(file_of, share))) for share in shares))
                cells.append(f"{statistics.mean(longest):.2f} ({statistics.mean(files):.0f})")
            print(f"| {' | '.join(cells)} |")


def speed() -> None:
    rng = random.Random(0)
    tests = [(f"tests/p{k // 2000}/test_m{k // 20}", f"test_{k}[x-1]") for k in range(NAMES)]
    times = [rng.lognormvariate(-2, 2) for _ in tests]
    ids = [f"{module}.py::TestA::{test}" for module, test in tests]
    files = [f"src/p{k % 50}/m{k}.test.js" for k in range(NAMES)]
    cases = "".join(
        f'<testcase classname="{module.replace("/", ".")}.TestA" name="{test}" time="{t:.3f}"/>'
        for (module, test), t in zip(tests, times, strict=True)
    )
    junit = f"<testsuite>{cases}</testsuite>"

    def durations(names: list[str]) -> str:
        return json.dumps(dict(zip(names, times, strict=True)))

    renamed = [f"{name}x" if k % 10 == 0 else name for k, name in enumerate(ids)]
    shapes = {
        "no timings": (ids, ""),
        "JSON, a tenth renamed": (renamed, durations(ids)),
        "JUnit, a tenth renamed": (renamed, junit),
        "JUnit, from another root": ([f"shop/{name}" for name in renamed], junit),
        "files, from another root": ([f"/ci/shop/{name}" for name in files], durations(files)),
        "no match at all": (files, junit),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "timings")
        for title, (names, text) in shapes.items():
            path.write_text(text)
            command = [sys.executable, "-m", "lawlermoore", "split", "--shard", "1/16"]
            command += ["--timings", str(path)]
            runs = []
            for _ in range(3):
                started = time.perf_counter()
                subprocess.run(
                    command, input="\n".join(names).encode(), capture_output=True, check=True
                )
                runs.append(time.perf_counter() - started)
            print(f"{title:<28}{min(runs):.2f} s, the best of 3")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    either = parser.add_mutually_exclusive_group(required=True).add_argument
    either("durations", nargs="?", type=Path, help="a .test_durations file")
    either("--speed", action="store_true")
    arguments = parser.parse_args()
    if arguments.speed:
        speed()
    else:
        compare(json.loads(arguments.durations.read_text()))
