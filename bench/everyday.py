"""How many everyday lists "auto" proves, how far the others stay open, and what a worker adds."""

import argparse
import re
import statistics

import everyday_lists
import lawlermoore as lm
import measure
from families import ALL_OBJECTIVES

SMALL = 100  # jobs
SLOW = 0.5  # seconds on two workers; one may then take over a second


def gap_beyond_one_unit(result: lm.Result) -> float:
    size = max(abs(result.objective), abs(result.lower_bound), 1)
    return max(result.objective - result.lower_bound - 1, 0) / size


def summarise(rows: list[measure.Row]) -> None:
    def proven(some: list[measure.Row]) -> str:
        return f"{sum(row.result.status == 'optimal' for row in some)} of {len(some)}"

    small = [row for row in rows if len(row.result.schedule.instance) <= SMALL]
    print(f"=> proven: {proven(rows)}; with at most {SMALL} jobs: {proven(small)}")
    for short, objective in ALL_OBJECTIVES.items():
        if own := [row for row in rows if row.name.startswith(f"{short}-")]:
            worst = max(own, key=lambda row: gap_beyond_one_unit(row.result))
            gap = gap_beyond_one_unit(worst.result)
            where = f" on {worst.name}" if gap else ""
            print(f"=> {objective}: {proven(own)}; gap beyond one unit {100 * gap:.2g}%{where}")
            print(f"   usually within a second: up to {measure.usual_size(own)} jobs")


def compare_workers(rows: list[measure.Row]) -> None:
    """Solve the slow ones again on one worker, which takes the very same steps."""
    ratios = []
    for row in rows:
        if row.result.status == "optimal" and row.seconds > SLOW:
            _, alone = measure.timed_solve(everyday_lists.make(row.name), num_workers=1)
            if alone > 1:
                ratios.append(alone / row.seconds)
                print(f"{row.name}\t{alone:.2f} s alone\t{ratios[-1]:.2f}x", flush=True)
    if ratios:
        print(
            f"=> two workers against one, on {len(ratios)} lists: geometric mean "
            f"{statistics.geometric_mean(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--names", default="", help="run the lists whose name matches this pattern")
    parser.add_argument("--workers", action="store_true", help="also compare two workers with one")
    parser.set_defaults(only="", baseline=None)
    options = parser.parse_args()
    names = [name for name in everyday_lists.names(options.seed) if re.search(options.names, name)]
    cases = ((name, everyday_lists.make(name)) for name in names)
    results = measure.run_group(options, "everyday lists", cases, options.seconds)
    summarise(results)
    if options.workers:
        compare_workers(results)
