"""Shows weighted tardiness on the sets where specialised solvers hold records, and on long lists.

The folder has tardiness-one.jsonl and tardiness-many.jsonl, with an object a line: name, machines,
durations, weights, due_dates, the published optimum, and record_seconds. The long lists need no
folder. The exit status is 1 if a floor is missed, or if a result contradicts a published value.
"""

import argparse
import json
import math
import re
import statistics
import sys
import time
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import condition_lists
import everyday_lists
import lawlermoore as lm
from families import ALL_OBJECTIVES


class Group(NamedTuple):
    file: str
    sizes: tuple[int, ...]
    seconds: float
    share: float  # that must be proven
    excess: float = math.inf  # of any schedule over the optimum


GROUPS = {
    "one machine": Group("tardiness-one", (40, 50, 100), 10, 183 / 186),
    "several, 40 and 50 jobs": Group("tardiness-many", (40, 50), 10, 0.9),
    "several, 100 jobs": Group("tardiness-many", (100,), 30, 0.5, 0.001),
}
LONG = "10,000 jobs"
LONG_LIMITS, LONG_SLACK = (1, 5), 1.15  # seconds; and how far a call may pass them


def run_records(title: str, records: list[dict[str, Any]], options: argparse.Namespace) -> bool:
    group, times, excesses, ratios, wrong = GROUPS[title], [], [], [], 0
    for record in records:
        columns = {key: record[key] for key in ("durations", "machines", "weights", "due_dates")}
        instance, optimum = lm.Instance(**columns), record["optimum"]
        result = lm.solve(
            instance,
            "weighted_tardiness",
            time_limit=None if options.work_limit else group.seconds,
            work_limit=options.work_limit,
            num_workers=options.workers,
        )
        agrees = result.lower_bound <= optimum <= result.objective == value_of(record, result)
        wrong += not agrees
        excesses.append((result.objective - optimum) / max(optimum, 1))
        if result.status == "optimal":
            times.append(result.runtime)
            if record["record_seconds"]:
                ratios.append(record["record_seconds"] / result.runtime)
        print(
            f"{record['name']}\t{result.status}\t{result.objective}\t{result.lower_bound}"
            f"\tpublished {optimum}\t{result.runtime:.3f} s" + "\tCONTRADICTS" * (not agrees),
            flush=True,
        )
    met = not wrong and len(times) / len(records) >= group.share and max(excesses) <= group.excess
    summary = f"=> {title}: {len(times)} of {len(records)} proven (floor: {group.share:.1%})"
    if times:
        summary += f", in {statistics.median(times):.2g} s (median), {max(times):.2g} s at most"
    if ratios:
        summary += f"; {statistics.geometric_mean(ratios):.0f} times as fast as the record's logs"
    summary += f"; at most {max(excesses):.3%} above the optimum; {wrong} contradict it"
    print(summary, "" if met else "MISSED", end="\n\n")
    return met


def value_of(record: dict[str, Any], result: lm.Result) -> int:
    """Work out the schedule's tardiness from its order alone."""
    p, w, d = (np.array(record[key]) for key in ("durations", "weights", "due_dates"))
    partition = list(result.schedule.partition)
    assert len(partition) == record["machines"]
    assert sorted(np.concatenate(partition)) == list(range(len(p)))
    return sum(int(w[jobs] @ (p[jobs].cumsum() - d[jobs]).clip(0)) for jobs in partition)


def run_long(names: list[str], workers: int | None) -> bool:
    """Each must keep its limit, with the Instance, and narrow its gap when it has more time."""
    gaps: dict[int, list[float]] = {limit: [] for limit in LONG_LIMITS}
    missed = 0
    for name in names:
        shop, results = condition_lists.make(name), []
        for limit in LONG_LIMITS:
            started = time.perf_counter()
            instance, objective = shop.instance(), shop.case.objective
            result = lm.solve(instance, objective, time_limit=limit, num_workers=workers)
            seconds = time.perf_counter() - started
            results.append(result)
            gaps[limit].append(result.gap)
            stuck = any(0 < a.gap <= b.gap for a, b in pairwise(results[-2:]))
            verdict = "\tLATE" * (seconds > LONG_SLACK * limit) + "\tNO BETTER" * stuck
            missed += bool(verdict)
            line = f"{name}\t{result.objective}\t{result.lower_bound}\t{result.gap:.3%}"
            print(f"{line}\t{seconds:.2f} s{verdict}", flush=True)
    for limit, some in gaps.items():
        median = statistics.median(some)
        print(f"=> {LONG}, {limit} s: gap {median:.3%} (median), {max(some):.3%} at most")
    print(f"=> {LONG}: {missed} late or no better with more time", "MISSED" * bool(missed))
    return not missed


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, help="the folder of the sets, or its parent")
    add("--only", default="", help=f"run the groups whose title holds this: {[*GROUPS, LONG]}")
    add("--names", default="", help="run the instances whose name matches this regular expression")
    add("--seed", type=int, default=1, help="of the long lists")
    add("--work-limit", type=float, help="for each record, in place of its time limit")
    add("--workers", type=int, help="threads (default: one for each core)")
    options = parser.parse_args()
    met, wanted = True, re.compile(options.names).search
    if folder := options.data:
        folder = folder / "records" if (folder / "records").is_dir() else folder
        for title, group in GROUPS.items():
            every = map(json.loads, (folder / f"{group.file}.jsonl").read_text().splitlines())
            records = [r for r in every if len(r["durations"]) in group.sizes and wanted(r["name"])]
            if records and options.only in title:
                met &= run_records(title, records, options)
    size = f"n10000-m100-s{options.seed}"
    names = [f"wt-{kind}-{size}" for kind in everyday_lists.KINDS]
    names += [f"{short}-spread-{size}+release" for short in ALL_OBJECTIVES]
    if options.only in LONG and (names := list(filter(wanted, names))):
        met &= run_long(names, options.workers)
    return met


if __name__ == "__main__":
    sys.exit(not main())
