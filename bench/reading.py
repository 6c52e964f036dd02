"""Times the way in and the way out: small instances, large files, and Gantt charts."""

import argparse
import json
import tempfile
import time
import timeit
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot

import lawlermoore as lm

START = "2027-03-01"


def report(title: str, action: Callable[[], object]) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    action()
    print(
        f"{title:<44}{time.perf_counter() - wall:6.2f} s"
        f"  ({time.process_time() - processor:.2f} s of processor time)",
        flush=True,
    )


def time_small_instance() -> None:
    column = list(range(1, 11))
    build = partial(lm.Instance, column, 2, weights=column, due_dates=column)
    best = min(timeit.repeat(build, number=200, repeat=50)) / 200
    print(f"{'Instance of 10 jobs with three columns':<44}{best * 1e6:6.1f} microseconds")


def time_files(folder: Path, jobs: int) -> None:
    rng = np.random.default_rng(1)
    names = [f"J{job}" for job in range(jobs)]
    p, w, d = (rng.integers(1, top, jobs) for top in (10_000, 100, 10**8))
    path = folder / "jobs"

    def time_csv(
        title: str, *columns: Iterable[object], delimiter: str = ",", **options: Any
    ) -> None:
        rows = [("job", "duration", "weight", "due"), *zip(names, *columns, strict=True)]
        path.write_text("\n".join(delimiter.join(map(str, row)) for row in rows))
        del rows
        report(f"read {jobs:,} rows, {title}", partial(lm.read, path, 4, **options))

    time_csv("integers", p, w, d)
    time_csv("decimals", p / 100, w / 10, d / 100)
    commas = ([str(value).replace(".", ",") for value in column / 100] for column in (p, w, d))
    time_csv("decimal commas", *commas, delimiter=";")
    clocks = [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in p.tolist()]
    moments = np.datetime64(START, "s") + d
    time_csv("h:mm:ss and timestamps", clocks, w, moments.astype(str), start=START)
    path.write_text(json.dumps(dict(zip(names, rng.exponential(size=jobs).tolist(), strict=True))))
    report(f"read {jobs:,} measured times, JSON", partial(lm.read, path, 4, resolution=1e-4))


def time_charts(folder: Path) -> None:
    def draw(schedule: lm.Schedule, path: Path) -> None:
        lm.plot_gantt(schedule)
        pyplot.savefig(path, dpi=150)
        pyplot.close()

    rng = np.random.default_rng(1)
    for jobs, machines in ((10, 3), (200, 8), (10_000, 16), (10_000, 1000), (1_000_000, 4)):
        p = rng.integers(1, 100, jobs)
        d = rng.integers(0, p.sum() // machines * 3 // 4, jobs)
        instance = lm.Instance(p, machines, due_dates=d, names=[f"J{job}" for job in range(jobs)])
        schedule = lm.solve(instance, "tardy_work", time_limit=0).schedule
        for suffix in ("png", "svg", "pdf"):
            path = folder / f"gantt-{jobs}-{machines}.{suffix}"
            report(
                f"chart {jobs:,} jobs, {machines} machines, {suffix}", partial(draw, schedule, path)
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="of each file")
    parser.add_argument("--charts", type=Path, help="keep the charts in this folder")
    arguments = parser.parse_args()
    pyplot.switch_backend("agg")
    time_small_instance()
    with tempfile.TemporaryDirectory() as scratch:
        time_files(Path(scratch), arguments.rows)
        folder = arguments.charts or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        time_charts(folder)


if __name__ == "__main__":
    main()
