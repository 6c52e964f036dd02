"""Speed and memory of the dense table, and its answers on public files."""

import argparse
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import measure
import public
from families import OBJECTIVES, Case, make
from lawlermoore._lmcore.base import Control
from lawlermoore._search.run import Run
from lawlermoore._search.table import TablePlan
from lawlermoore._specialised import problem_of

LARGE = [
    "wct-u20-n1000000-m2-s1",
    "wct-wide-n100000-m2-s1",
    "wct-u20-n10000-m3-s1",
    "wct-u10-n1000-m4-s1",
    "wct-long-n10000-m3-s1",
    "wu-u20-n1000-m2-s1",
]


def best_of(runs: int, case: Case, **options: Any) -> tuple[int | float, float, float]:
    """Return the optimum, the least seconds and the megabytes."""
    results = [measure.timed_solve(case, **{"method": "balanced", **options}) for _ in range(runs)]
    result = results[0][0]
    return result.objective, min(s for _, s in results), int(result.stats["peak_memory"]) / 1e6


def large_tables(arguments: argparse.Namespace) -> None:
    baseline = measure.load_baseline(arguments.baseline)
    for name in LARGE:
        case = make(name)
        optimum, seconds, megabytes = best_of(3, case)
        line = f"{name}\t{optimum}\t{seconds:.3f} s\t{megabytes:.0f} MB"
        line += f"\tone worker {best_of(3, case, num_workers=1)[1]:.3f} s"
        if baseline and case.objective == "weighted_completion":
            theirs = baseline(case, 60, "plain_table")
            if theirs is None or theirs[0] != optimum:
                raise SystemExit(f"{name}: the baseline gives {theirs}, not {optimum}")
            line += f"\tbaseline {theirs[1]:.2f} s, {theirs[1] / seconds:.1f}x"
        print(line, flush=True)


def growth(_arguments: argparse.Namespace) -> None:
    for family in ("wct-u20", "lmax-u20", "pu-u10"):
        small, large = (best_of(5, make(f"{family}-n{n}-m2-s1")) for n in (10**4, 10**5))
        print(
            f"{family}, 10 times the jobs\t{large[1] / small[1]:.1f}x the time"
            f"\t{large[2] / small[2]:.1f}x the memory"
        )


def window(_arguments: argparse.Namespace) -> None:
    case = make("wct-u20-n50000-m2-s1")
    balanced, classic = best_of(3, case), best_of(1, case, method="classic")
    if balanced[0] != classic[0]:
        raise SystemExit(f"balanced gives {balanced[0]}, classic {classic[0]}")
    print(
        f"classic {classic[1]:.2f} s, balanced {balanced[1]:.4f} s: {classic[1] / balanced[1]:.0f}x"
    )


def kernels(_arguments: argparse.Namespace) -> None:
    def time_table(case: Case, workers: int, vectors: bool) -> tuple[float, TablePlan]:
        problem = problem_of(measure.instance_of(case)._data, case.objective)
        plan = TablePlan(Run(problem, Control(workers=workers)), balanced=True)
        started = time.perf_counter()
        plan.solve(vectors=vectors)
        return time.perf_counter() - started, plan

    for name in ("wct-u20-n10000-m3-s1", "wct-wide-n100000-m2-s1"):
        timed = partial(time_table, make(name))
        portable, vector, threaded = (
            min(timed(*setting)[0] for _ in range(3))
            for setting in ((1, False), (1, True), (2, True))
        )
        plan = timed(2, True)[1]
        streamed = streaming_seconds(plan.cells, len(make(name).p), plan.cell_size)
        print(
            f"{name}\tvectors {portable / vector:.1f}x the fallback"
            f"\ttwo workers {vector / threaded:.2f}x one"
            f"\t{plan.cells / vector / 1e9:.1f}e9 stored cells/s in {vector:.3f} s"
            f"\tcopying the layers alone {streamed:.3f} s"
        )


def streaming_seconds(cells: int, layers: int, cell_size: int) -> float:
    """Time copying each layer into the next, the least that any kernel must do."""
    first, second = (memoryview(bytearray(cells // layers * cell_size)) for _ in range(2))
    started = time.perf_counter()
    for _ in range(layers // 2):
        second[:] = first
        first[:] = second
    return time.perf_counter() - started


def public_cases(data: Path) -> Iterator[tuple[str, Case, int | float]]:
    optima = public.known_optima(data / "optima.tsv")
    for path in sorted((data / "bulbul_sen").iterdir()):
        case = public.completion_file(path)
        if case.machines == 2:
            yield path.name, case, optima[f"bulbul_sen/{path.name}"]
    for path in sorted((data / "pisinger").glob("knap*")):
        yield path.name, *public.knapsack_file(path)
    for objective in OBJECTIVES.values():
        cases = public.orlib_file(next((data / "orlib").glob("wt40*")), objective, 2)
        for number, case in enumerate(cases[:10], 1):
            yield f"wt40 {number} {objective}", case, best_of(1, case, method="classic")[0]


def public_files(arguments: argparse.Namespace) -> None:
    if not arguments.data:
        return
    times = []
    for name, case, expected in public_cases(arguments.data):
        optimum, seconds, _ = best_of(1, case)
        if optimum != expected:
            raise SystemExit(f"{name}: {optimum}, not {expected}")
        times.append(seconds)
    print(f"{len(times)} public instances agree; the slowest takes {max(times):.2f} s")


if __name__ == "__main__":
    options = measure.parser(__doc__).parse_args()
    for group in (large_tables, growth, window, kernels, public_files):
        if options.only in group.__name__:
            print(f"## {group.__name__}")
            group(options)
