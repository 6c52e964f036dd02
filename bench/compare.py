"""Runs this library beside CP-SAT, HiGHS and DIDPPy, with the same cores and time limit.

    pip install ".[peers]"
    python bench/compare.py                # up to 15 minutes on two cores
    python bench/compare.py --quick        # about two minutes
    python bench/compare.py --conditions   # machines that differ, beside CP-SAT; five minutes

It writes comparison.md, comparison.tsv and comparison.png. The exit status is 1 if any bound
contradicts any schedule, or if this library fails.
"""

import argparse
import os
import platform
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path
from queue import SimpleQueue

from tqdm import tqdm

import condition_lists
import lawlermoore as lm
from peers import report
from peers.running import OURS, SOLVERS, Record, preload, run

QUICK = """
    wct-u100-n30-m4 wct-u100-n100-m2 wct-u20-n100-m4 wct-u100-n100-m8 wct-high-n50-m5
    lmax-u100-n50-m3 lmax-u100-n100-m5 lmax-u20-n10000-m3
    wu-wide-n1000-m1 wu-wide-n50-m3 wu-wide-n100-m2 wu-wide-n200-m6
    pu-u100-n100-m3 pu-u20-n1000-m2
    cmax-u100-n50-m5 cmax-high-n53-m5 cmax-long-n1000-m8
"""
FULL = f"""{QUICK}
    wct-u100-n100-m4 wct-u100-n100-m16 wct-u20-n400-m4 wct-u100-n400-m4 wct-u100-n400-m30
    wct-u20-n1000-m3 wct-corr-n50-m5 wct-long-n100-m3
    lmax-u100-n200-m8 lmax-u100-n1000-m4
    wu-u20-n10000-m1 wu-wide-n100-m4 wu-wide-n100-m10 wu-wide-n400-m4 wu-corr-n100-m3
    wu-u20-n1000-m2 wu-u20-n1000-m3
    cmax-long-n30-m4 cmax-long-n100-m25
"""
EVERY = f"""{FULL}
    wct-u100-n400-m8 wct-u100-n1000-m4 wct-u100-n1000-m8 wct-wide-n150-m12 wct-high-n100-m8
    wct-wide-n10000-m3 wct-u20-n1000000-m2 wct-wide-n100000-m2 wct-u20-n10000-m3 wct-u10-n1000-m4
    wct-long-n10000-m3 lmax-u100-n100000-m3 lmax-u20-n1000000-m2 lmax-u20-n1000000-m4
    wu-wide-n1000-m4 cmax-long-n60000-m12 cmax-wide-n1000000-m64
"""
UNTUNED_SEED = 90210  # keep it out of all tuning


def parse_arguments() -> argparse.Namespace:
    peers = [solver for solver in SOLVERS if solver != OURS]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    size = parser.add_mutually_exclusive_group().add_argument
    size("--quick", action="store_true", help="fewer instances, and 5 s for each")
    size("--all", action="store_true", help="also instances of up to a million jobs")
    size("--shapes", nargs="+", metavar="SHAPE", help="only these, such as wct-u100-n30-m4")
    size(
        "--conditions",
        type=int,
        nargs="?",
        const=40,
        metavar="COUNT",
        help="so many of the 200 lists of conditions.py (default: 40), and 10 s for each",
    )
    add = parser.add_argument
    add("--seeds", type=int, nargs="+", default=[UNTUNED_SEED], metavar="SEED")
    add("--limit", type=float, help="seconds for each solve (default: 15)")
    add("--cores", type=int, default=1, help="for each solve; the other cores run other solves")
    add("--peers", nargs="+", choices=peers)
    add("--out", type=Path, default=Path("build/comparison"), help="the folder to write to")
    arguments = parser.parse_args()
    if not 1 <= arguments.cores <= len(usable_cores()):
        parser.error(f"--cores must be from 1 to {len(usable_cores())}")
    arguments.peers = arguments.peers or peers[: 1 if arguments.conditions else 3]
    if arguments.conditions and not all(SOLVERS[peer].for_shops for peer in arguments.peers):
        parser.error("--conditions has a model only for CP-SAT and CP-SAT-8")
    usual_limit = 5 if arguments.quick else 10 if arguments.conditions else 15
    arguments.limit = arguments.limit or usual_limit
    return arguments


def usable_cores() -> list[int]:
    if sys.platform == "linux":
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def describe_conditions(arguments: argparse.Namespace) -> str:
    packages = dict.fromkeys(SOLVERS[peer].package for peer in arguments.peers)
    try:
        versions = ", ".join(f"{package} {metadata.version(package)}" for package in packages)
    except metadata.PackageNotFoundError as error:
        raise SystemExit(f'{error.name} is missing: pip install ".[peers]"') from None
    return (
        f"Each solve has {arguments.limit:g} s and {arguments.cores} of {len(usable_cores())} "
        f"cores ({platform.system()}, {platform.machine()}). Times include building the model. "
        f"Versions: {OURS} {lm.__version__}, {versions}."
    ) + (" Under speeds, times are scaled to whole numbers." if arguments.conditions else "")


def chosen_names(arguments: argparse.Namespace) -> list[str]:
    if arguments.conditions:
        count, seeds = arguments.conditions, arguments.seeds
        return [name for seed in seeds for name in condition_lists.sample(seed, count)]
    listed = QUICK if arguments.quick else EVERY if arguments.all else FULL
    shapes = sorted(arguments.shapes or listed.split(), key=lambda shape: shape.split("-")[0])
    return [f"{shape}-s{seed}" for shape in shapes for seed in arguments.seeds]


def run_all(names: list[str], arguments: argparse.Namespace) -> list[report.Contest]:
    """Keep every core busy, and give no two solves the same one."""
    solvers, cores, size = [OURS, *arguments.peers], usable_cores(), arguments.cores
    free: SimpleQueue[list[int]] = SimpleQueue()
    for first in range(0, len(cores) - size + 1, size):
        free.put(cores[first : first + size])

    def run_on_free_cores(name: str, solver: str) -> Record:
        taken = free.get()
        try:
            return run(solver, name, arguments.limit, taken)
        finally:
            free.put(taken)

    preload(solvers)
    pool = ThreadPoolExecutor(free.qsize())
    tasks = [(name, solver) for name in names for solver in solvers]
    futures = {pool.submit(run_on_free_cores, *task): task for task in tasks}
    records = {}
    try:
        with (arguments.out / "comparison.tsv").open("w") as log:
            print("instance", "solver", *Record._fields, sep="\t", file=log)
            for future in tqdm(as_completed(futures), total=len(tasks), unit="solve", disable=None):
                name, solver = futures[future]
                record = records[name, solver] = future.result()
                cells = ("" if value is None else value for value in record)
                print(name, solver, *cells, sep="\t", file=log, flush=True)
                line = f"{len(records)}/{len(tasks)} {name} {solver}: {report.describe(record)}"
                tqdm.write(line, file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    return [
        report.Contest(name, arguments.limit, {solver: records[name, solver] for solver in solvers})
        for name in names
    ]


def main() -> int:
    arguments = parse_arguments()
    conditions = describe_conditions(arguments)
    arguments.out.mkdir(parents=True, exist_ok=True)
    contests = run_all(chosen_names(arguments), arguments)
    text = report.markdown(contests, conditions)
    (arguments.out / "comparison.md").write_text(text, "utf-8")
    report.plot(contests, arguments.out / "comparison.png")
    print(text)
    return any(c.contradictions() or c.records[OURS].objective is None for c in contests)


if __name__ == "__main__":
    sys.exit(main())
