"""How many lists "auto" proves under side conditions, and how far the others stay open.

The floors are for all 200 lists on machines that differ, or with --release for all 48 with release
dates, and 10 s each. The lists of 100,000 jobs get 1 s each.
"""

import argparse
import re
import time
from collections.abc import Callable
from typing import NamedTuple

import condition_lists
import lawlermoore as lm
from families import ALL_OBJECTIVES, OBJECTIVES
from measure import Row, summary, usual_size


class Floors(NamedTuple):
    lists: int  # of each size
    proven: dict[int, int]  # by the number of jobs
    gap: Callable[[Row], float]  # beyond this and one unit, a gap is wide
    wide: str
    most_wide: int


def _jobs(row: Row) -> int:
    return len(row.result.schedule.instance)


MACHINES = Floors(
    50,
    {20: 50, 60: 45, 100: 35},
    lambda row: 0.1 if row.name.startswith("wu-") else 0.02,
    "2% (weighted tardy: 10%)",
    4,
)
RELEASES = Floors(
    12, {20: 12, 60: 8}, lambda row: 0.05 if _jobs(row) <= 100 else 2, "5%, up to 100 jobs", 2
)
HUGE_LIMIT, HUGE_FLOOR = 1, 2  # seconds: for the solve, and for all of it with the Instance


def timed(name: str, seconds: float | None, options: argparse.Namespace) -> Row:
    """Solve one list and print its line. The time includes building the Instance."""
    shop = condition_lists.make(name)
    started = time.perf_counter()
    result = lm.solve(
        shop.instance(),
        shop.case.objective,
        time_limit=seconds,
        work_limit=options.work_limit,
        num_workers=options.workers,
    )
    elapsed = time.perf_counter() - started
    print(
        f"{name}\t{result.status}\t{result.objective:.12g}\t{result.lower_bound:.12g}"
        f"\t{100 * result.gap:.2g}%\t{elapsed:.3f} s\twork {int(result.stats['work']) / 1e9:.3f}",
        flush=True,
    )
    return Row(name, result, elapsed, None)


def summarise(rows: list[Row], floors: Floors) -> None:
    def is_wide(row: Row) -> bool:
        result = row.result
        return result.gap > floors.gap(row) and result.objective - result.lower_bound > 1

    def show(title: str, some: list[Row], floor: int | None = None) -> None:
        if some:
            beside = f" (floor: {floor} of {floors.lists})" if floor else ""
            print(f"=> {title}: {summary(some, 0)}{beside}")

    for short, objective in ALL_OBJECTIVES.items():
        if own := [row for row in rows if row.name.startswith(f"{short}-")]:
            show(objective, own)
            print(f"   usually within a second: up to {usual_size(own)} jobs")
    for condition in condition_lists.CONDITIONS:
        show(condition, [row for row in rows if row.name.partition("+")[2] == condition])
    for jobs, _ in condition_lists.SIZES:
        show(f"{jobs} jobs", [row for row in rows if _jobs(row) == jobs], floors.proven.get(jobs))
    wide = list(filter(is_wide, rows))
    print(f"=> beyond one unit and {floors.wide}: {len(wide)} (floor: at most {floors.most_wide})")
    for row in wide:
        print(f"   {row.name}\t{100 * row.result.gap:.3g}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1)
    add("--release", action="store_true", help="release dates in place of machines that differ")
    add("--seconds", type=float, help="for each list (default: 10, or none with --work-limit)")
    add("--work-limit", type=float, help="for each list; the results then repeat on any computer")
    add("--names", default="", help="run the lists whose name matches this regular expression")
    add("--workers", type=int, help="threads (default: one for each core)")
    options = parser.parse_args()
    seconds = 10 if options.seconds is None and options.work_limit is None else options.seconds
    wanted = re.compile(options.names).search
    every = (condition_lists.released if options.release else condition_lists.names)(options.seed)
    if names := list(filter(wanted, every)):
        floors = RELEASES if options.release else MACHINES
        summarise([timed(name, seconds, options) for name in names], floors)
    if options.release:  # tardiness.py has the long lists
        return
    huge = [f"{short}-spread-n100000-m1000-s{options.seed}+busy" for short in OBJECTIVES]
    if rows := [timed(name, HUGE_LIMIT, options) for name in filter(wanted, huge)]:
        slowest, gap = max(row.seconds for row in rows), max(row.result.gap for row in rows)
        print(
            f"=> 100,000 jobs on 1,000 busy machines: at most {slowest:.2f} s "
            f"(floor: {HUGE_FLOOR} s); largest gap {100 * gap:.2g}%"
        )


if __name__ == "__main__":
    main()
