"""Drives every kernel with extreme shapes, and reports the longest stretch between two checks.

A solve can stop only at a check, so this bounds how late a time limit or Ctrl-C takes effect.
The exit status is 1 if a stretch is too long. The last of a solve includes building its result.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

import lawlermoore as lm
from families import OBJECTIVES, Case
from lawlermoore._lmcore.base import Control, Stopwatch
from measure import timed_solve
from shapes import DUE_DATES, SHAPES, extreme

FEWEST = "fewest_machines"
UNDATED = ("weighted_completion", "makespan")


def count_machines(case: Case, **options: Any) -> None:
    """Ask for a deadline at the mean load, beside the due dates unless those are nearly common."""
    due_dates = np.maximum(case.d, case.p) if np.ptp(case.d) > 1 else None
    deadline = max(int(case.p.sum()) // case.machines + 1, int(case.p.max()))
    lm.fewest_machines(lm.Instance(case.p, 1, due_dates=due_dates), deadline, **options)


def timed(case: Case, method: str, work: float) -> Stopwatch:
    """Time a solve from its first schedule on, since nothing can stop it before that."""
    watch, started = Stopwatch(), False
    with ExitStack() as stack, suppress(lm.TableTooLargeError, lm.InputError):

        def start(_: lm.Progress) -> None:
            nonlocal started
            if not started:
                started = True
                stack.enter_context(watch)
                Control()  # begins a stretch

        limits = {"work_limit": work, "time_limit": 5 * work}  # the second, if work is miscounted
        if case.objective == FEWEST:
            count_machines(case, num_workers=1, callback=start, **limits)
        else:
            timed_solve(case, method=method, num_workers=1, callback=start, **limits)
    return watch


def runs() -> Iterator[tuple[str, str, str, str]]:
    for shape in SHAPES:
        yield from ((shape, FEWEST, dates, "auto") for dates in DUE_DATES)
        for objective in OBJECTIVES.values():
            for dates in DUE_DATES[: 1 if objective in UNDATED else None]:
                yield from ((shape, objective, dates, method) for method in ("auto", "balanced"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run those whose line holds this")
    parser.add_argument("--work", type=float, default=2, help="the work_limit of each solve")
    parser.add_argument("--most", type=float, default=0.2, help="seconds that a stretch may take")
    options = parser.parse_args()
    longest = 0.0, ""
    for shape, objective, dates, method in runs():
        name = f"{shape}: {objective} {dates} {method}"
        if options.only in name:
            watch = timed(extreme(shape, objective, dates), method, options.work)
            line = f"{name}\t{watch.longest:.3f} s\t{watch.place.replace('lawlermoore.', '')}"
            print(line, "\tTOO LONG" * (watch.longest > options.most), flush=True)
            longest = max(longest, (watch.longest, line))
    print(f"=> longest: {longest[1]}")
    sys.exit(longest[0] > options.most)
