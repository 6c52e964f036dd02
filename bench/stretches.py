"""Drives every kernel with extreme shapes, and reports the longest stretch between two checks.

A solve can stop only at a check, so this bounds how late a time limit or Ctrl-C takes effect.
The exit status is 1 if a stretch is too long. The last of a solve includes building its result.
"""

import argparse
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import product
from typing import Any

import numpy as np

import lawlermoore as lm
from families import ALL_OBJECTIVES, OBJECTIVES, Case
from lawlermoore._lmcore.base import Control, Stopwatch
from shapes import CONDITIONS, DUE_DATES, SHAPES, extreme, instance_under

FEWEST = "fewest_machines"
UNDATED = ("weighted_completion", "makespan")


def count_machines(case: Case, **options: Any) -> None:
    """Ask for a deadline at the mean load, beside the due dates unless those are nearly common."""
    due_dates = np.maximum(case.d, case.p) if np.ptp(case.d) > 1 else None
    deadline = max(int(case.p.sum()) // case.machines + 1, int(case.p.max()))
    lm.fewest_machines(lm.Instance(case.p, 1, due_dates=due_dates), deadline, **options)


def timed(case: Case, conditions: str, method: str, work: float) -> tuple[Stopwatch, float]:
    """Time a solve from its first schedule on, since nothing can stop it before that.

    It also returns the seconds for each unit of the work limit, which should be about 1 a member.
    """
    watch, started, pace = Stopwatch(), 0.0, 0.0
    with ExitStack() as stack, suppress(lm.TableTooLargeError, lm.InputError):

        def start(_: lm.Progress) -> None:
            nonlocal started
            if not started:
                started = time.process_time()
                stack.enter_context(watch)
                Control()  # begins a stretch

        limits = {"work_limit": work, "time_limit": 5 * work}  # the second, if work is miscounted
        if case.objective == FEWEST:
            count_machines(case, num_workers=1, callback=start, **limits)
        else:
            instance = instance_under(conditions, case)
        options: dict[str, Any] = {"method": method, "num_workers": 1, "callback": start, **limits}
        result = lm.solve(instance, case.objective, **options)
        pace = (time.process_time() - started) / max(int(result.stats["work"]) / 1e9, work)
    return watch, pace


def runs() -> Iterator[tuple[str, str, str, str, str]]:
    for shape, objective, conditions in product(SHAPES, ALL_OBJECTIVES.values(), CONDITIONS):
        has_table = objective in OBJECTIVES.values() and not conditions
        for dates in DUE_DATES[: 1 if objective in UNDATED else None]:
            for method in ("auto", "balanced")[: 1 + has_table]:
                yield shape, objective, dates, conditions, method


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run those whose name matches this expression")
    parser.add_argument("--work", type=float, default=2, help="the work_limit of each solve")
    parser.add_argument("--most", type=float, default=0.2, help="seconds that a stretch may take")
    options = parser.parse_args()
    longest = 0.0, ""
    for shape, objective, dates, conditions, method in runs():
        name = f"{shape}: {objective} {dates} {method} {conditions}".strip()
        if re.search(options.only, name):
            watch, pace = timed(extreme(shape, objective, dates), conditions, method, options.work)
            place = watch.place.replace("lawlermoore.", "")
            line = f"{name}\t{watch.longest:.3f} s\t{place}\t{pace:.1f} s a unit of work"
            print(line, "\tTOO LONG" * (watch.longest > options.most), flush=True)
            longest = max(longest, (watch.longest, line))
    print(f"=> longest: {longest[1]}")
    sys.exit(longest[0] > options.most)
