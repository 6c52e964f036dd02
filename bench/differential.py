"""A long, seeded check of exactness, on up to 300 jobs, for every objective and condition.

Each is solved by every method, cut short, in little memory, from a warm start, in equivalent
forms, with the heuristics off, at the tightest cutoff, with the tuning constants shrunk, and on
one worker and two. Brute force, a plain dynamic program or a planted schedule gives an outside
answer. A disagreement is printed with the arguments that repeat it, and the exit status is 1.
"""

import argparse
import faulthandler
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from multiprocessing import Pool

from referee import reach
from referee.case import OBJECTIVES
from referee.fleet_families import FLEET_FAMILIES
from referee.stress import missing_constants
from referee.timed_families import TIMED_FAMILIES
from referee.verdict import FAMILIES, Verdict, judge

HANG_SECONDS = 300


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=20_000)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="stop after this long")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--family", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument(
        "--conditions",
        action="store_const",
        const=list(FLEET_FAMILIES),
        dest="family",
        help="only the families whose machines differ",
    )
    parser.add_argument(
        "--timed",
        action="store_const",
        const=list(TIMED_FAMILIES),
        dest="family",
        help="only the families with release dates",
    )
    parser.add_argument("--objective", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)
    parser.add_argument("--work", type=int, default=10**7, help="units for each solve")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument(
        "--unreached", action="store_true", help="list the functions never called; one process"
    )
    return parser.parse_args()


def verdicts(options: argparse.Namespace) -> Iterator[Verdict]:
    seeds = range(options.first_seed, options.first_seed + options.instances)
    check = partial(judge, families=options.family, objectives=options.objective, work=options.work)
    if options.processes == 1 or options.unreached:
        yield from map(check, seeds)
    else:
        with Pool(options.processes) as pool:
            yield from pool.imap(check, seeds)


def main() -> bool:
    options, missing = arguments(), missing_constants()
    for path in missing:
        print(f"bench/referee/stress.py names {path}, which is gone", flush=True)
    tally: Counter[str] = Counter(disagreements=0)
    called: set[reach.Place] = set()
    end = time.monotonic() + options.seconds
    faulthandler.enable()
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    with reach.recording(called) if options.unreached else nullcontext():
        for verdict in verdicts(options):
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            if verdict.complaint:
                print(verdict.complaint, flush=True)
                tally["disagreements"] += 1
            tally.update(["instances", f"of {verdict.family}", f"of {verdict.objective}"])
            tally.update(f"proofs: {way}" for way, (low, high) in verdict.opinions if low == high)
            if time.monotonic() > end:
                break
    print(*(f"{name}\t{count}" for name, count in sorted(tally.items())), sep="\n")
    for function in reach.unreached(called) if options.unreached else ():
        print(f"unreached\t{function}")
    return not (tally["disagreements"] or missing)


if __name__ == "__main__":
    sys.exit(not main())
