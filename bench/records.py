"""Shows makespan and `fewest_machines` on the sets where specialised solvers hold records.

The folder has a file NAME.jsonl for each set, with an object a line: name, durations, machines or
deadline, the published optimum, and record_seconds. The lists of a million jobs need no folder.
The exit status is 1 if a target is missed.
"""

import argparse
import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import lawlermoore as lm
from families import Ints

# For each set, the share that must be proven and the seconds that all may take together.
TARGETS = {
    "partition": (1, None),
    "mrad": (1, None),
    "triplets": (1, None),
    "bins-classic": (1, 5),
    "bins-hard28": (13 / 14, None),
    "bins-ai": (1 / 2, None),
}
JOBS = 1_000_000


def products(rng: np.random.RandomState, durations: Any, *, skewed: bool = False) -> Any:
    """Draw from a few durations: evenly, or the k-th with a share that falls like 1 / k**2."""
    shares = np.arange(1.0, len(durations) + 1) ** (-2 * skewed)
    return rng.choice(durations, JOBS, p=shares / shares.sum())


MILLIONS: dict[str, Callable[[np.random.RandomState], Any]] = {
    "up to 100": lambda rng: rng.randint(1, 101, JOBS),
    "up to 10**12": lambda rng: rng.randint(1, 10**12, JOBS, np.int64),
    "90 to 110": lambda rng: rng.randint(90, 111, JOBS),
    "within a factor of 2": lambda rng: rng.randint(5 * 10**8, 10**9, JOBS),
    "normal": lambda rng: rng.normal(10**5, 2 * 10**4, JOBS).clip(1),
    "long tail": lambda rng: rng.lognormal(8, 0.5, JOBS).clip(1, 30_000),
    "12 products": lambda rng: rng.choice(rng.randint(1000, 9000, 12), JOBS),
    "200 products": lambda rng: rng.choice(rng.randint(10**4, 10**6, 200), JOBS),
    "3 large": lambda rng: products(rng, rng.randint(10**5, 10**6, 3)),
    "6 large": lambda rng: products(rng, rng.randint(10**5, 10**6, 6)),
    "12 large": lambda rng: products(rng, rng.randint(10**5, 10**6, 12)),
    "30 huge": lambda rng: products(rng, rng.randint(10**11, 10**12, 30, np.int64)),
    "12 large, skewed": lambda rng: products(rng, rng.randint(10**5, 10**6, 12), skewed=True),
    "12 nearly round": lambda rng: products(rng, rng.randint(1, 20, 12) * 50_000 + np.arange(12)),
}


def run_set(path: Path, **options: Any) -> bool:
    proven, total, ratios = 0, 0.0, []
    records = [json.loads(line) for line in path.read_text().splitlines()]
    for record in records:
        durations, started = record["durations"], time.perf_counter()
        if "deadline" in record:
            result = lm.fewest_machines(durations, record["deadline"], **options)
        else:
            result = lm.solve(lm.Instance(durations, record["machines"]), "makespan", **options)
        seconds = time.perf_counter() - started
        if not result.lower_bound <= record["optimum"] <= result.objective:
            raise SystemExit(f"{record['name']}: {result} contradicts {record['optimum']}")
        proven, total = proven + (result.status == "optimal"), total + seconds
        if 0.1 <= (record["record_seconds"] or 0) <= 10:
            ratios.append(seconds / record["record_seconds"])
        print(f"{record['name']}\t{result.status}\t{seconds:.3f} s", flush=True)
    share, most = TARGETS[path.stem]
    met = proven / len(records) >= share and (most is None or total <= most)
    summary = f"=> {path.stem}: {proven} of {len(records)} proven, in {total:.2f} s for all"
    if ratios:
        ratio = statistics.geometric_mean(ratios)
        summary += f"; {ratio:.3f} of the record's time, on the {len(ratios)} logged at 0.1 to 10 s"
        met &= ratio < 1 or path.stem != "partition"
    print(summary, "" if met else "MISSED", end="\n\n")
    return met


def run_millions(seed: int, workers: int | None) -> bool:
    gaps, times = [], []
    for name, make in MILLIONS.items():
        durations: Ints = make(np.random.RandomState(seed)).astype(np.int64)
        for each in (10.3, 10.7, 30.5, 100.5):
            deadline = int(each * durations.mean())
            result = lm.fewest_machines(durations, deadline, time_limit=3, num_workers=workers)
            gaps.append(result.objective - result.lower_bound)
            times.append(result.runtime)
            line = f"{name}, {each} a machine\t{result.objective}\t{result.lower_bound}"
            print(f"{line}\t{result.runtime:.2f} s", flush=True)
    print(
        f"=> millions: {gaps.count(0)} of {len(gaps)} proven, the largest gap is {max(gaps)}, "
        f"and the median time {statistics.median(times):.2f} s",
        "MISSED" * (max(gaps) > 1),
    )
    return max(gaps) <= 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="the folder of the sets, or its parent")
    parser.add_argument("--only", default="", help="run the sets whose name holds this")
    parser.add_argument("--seed", type=int, default=1, help="of the millions")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    met = True
    if folder := arguments.data:
        folder = folder / "records" if (folder / "records").is_dir() else folder
        for name in (name for name in TARGETS if arguments.only in name):
            met &= run_set(folder / f"{name}.jsonl", time_limit=10, num_workers=arguments.workers)
    if arguments.only in "millions":
        met &= run_millions(arguments.seed, arguments.workers)
    sys.exit(not met)


if __name__ == "__main__":
    main()
