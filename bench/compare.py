"""Runs this library beside CP-SAT, HiGHS and DIDPPy, with the same cores and time limit.

    pip install ".[peers]"
    python bench/compare.py                # about 20 minutes on two cores
    python bench/compare.py --quick        # about two minutes
    python bench/compare.py --conditions   # machines that differ, beside CP-SAT; five minutes
    python bench/compare.py --tardiness    # everyday lists, beside PyJobShop on two cores

It writes comparison.md, comparison.tsv and comparison.png. The exit status is 1 if any bound
contradicts any schedule, if this library fails, or if a peer crashes whenever it runs. The usual
run also fails if it misses a floor, and --tardiness if a peer has a better schedule or bound.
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
import everyday_lists
import lawlermoore as lm
from peers import report
from peers.cache import Cache
from peers.running import OURS, SOLVERS, Record, preload, run

# For each objective: textbook families, everyday lists, release dates, and machines that differ.
# Some peer proves about nine of them within a few seconds, and the others are a size larger.
QUICK = """
    wct-u100-n30-m4 wct-u20-n100-m4 wct-shop-n20-m3 wct-u20-n20-m3+release
    lmax-u100-n100-m5 lmax-u20-n10000-m3 lmax-shop-n60-m4+caps
    wu-wide-n1000-m1 wu-wide-n50-m3 wu-shop-n100-m8+busy
    pu-u100-n100-m3 pu-u20-n1000-m2 pu-shop-n20-m3
    cmax-high-n53-m5 cmax-long-n1000-m8 cmax-spread-n60-m4+caps
    wt-u20-n30-m6 wt-shop-n12-m3
"""
FULL = f"""{QUICK}
    wct-u20-n40-m4 wct-u100-n50-m2 wct-u100-n100-m2 wct-u100-n100-m8 wct-high-n50-m5
    wct-catalog-n20-m3 wct-spread-n20-m3 wct-shop-n40-m10 wct-spread-n20-m3+busy+speeds+caps+allowed
    lmax-u100-n50-m3 lmax-u20-n100-m4 lmax-u100-n1000-m4 lmax-shop-n60-m4 lmax-shop-n100-m8
    lmax-orders-n60-m4 lmax-batch-n20-m3 lmax-spread-n500-m5 lmax-shop-n12-m3+release
    lmax-spread-n20-m3+busy
    wu-wide-n30-m3 wu-u20-n100-m2 wu-wide-n100-m2 wu-wide-n100-m4 wu-shop-n60-m4 wu-shop-n100-m8
    wu-catalog-n40-m10 wu-spread-n20-m3 wu-u20-n30-m3+release wu-spread-n60-m4+allowed
    pu-u100-n30-m3 pu-u100-n50-m3 pu-u100-n100-m2 pu-u20-n100-m3 pu-orders-n60-m4 pu-catalog-n20-m3
    pu-spread-n20-m3 pu-u20-n40-m3+release pu-shop-n60-m4+busy pu-spread-n20-m3+allowed
    cmax-u100-n50-m5 cmax-u100-n200-m10 cmax-u100-n1000-m20 cmax-long-n20-m4 cmax-shop-n60-m4
    cmax-orders-n20-m3 cmax-batch-n20-m3 cmax-spread-n500-m5 cmax-u20-n30-m3+release
    cmax-shop-n60-m4+allowed
    wt-u20-n20-m2 wt-u10-n40-m4 wt-u100-n25-m1 wt-u20-n40-m1 wt-u20-n40-m2 wt-u100-n20-m4
    wt-shop-n20-m3 wt-spread-n12-m3 wt-catalog-n12-m3 wt-u10-n25-m3+release wt-shop-n12-m3+speeds
"""
EVERY = f"""{FULL}
    wct-u100-n100-m4 wct-u100-n100-m16 wct-u20-n400-m4 wct-u100-n400-m4 wct-u100-n400-m30
    wct-u20-n1000-m3 wct-corr-n50-m5 wct-long-n100-m3 lmax-u100-n200-m8 wu-u20-n10000-m1
    wu-wide-n200-m6 wu-wide-n100-m10 wu-wide-n400-m4 wu-corr-n100-m3 wu-u20-n1000-m2
    wu-u20-n1000-m3 cmax-long-n30-m4 cmax-long-n100-m25 wt-u100-n100-m1 wt-u100-n100-m4
    wct-u100-n400-m8 wct-u100-n1000-m4 wct-u100-n1000-m8 wct-wide-n150-m12 wct-high-n100-m8
    wct-wide-n10000-m3 wct-u20-n1000000-m2 wct-wide-n100000-m2 wct-u20-n10000-m3 wct-u10-n1000-m4
    wct-long-n10000-m3 lmax-u100-n100000-m3 lmax-u20-n1000000-m2 lmax-u20-n1000000-m4
    wu-wide-n1000-m4 cmax-long-n60000-m12 cmax-wide-n1000000-m64
"""
UNTUNED_SEED = 90212  # keep it out of all tuning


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
    size("--tardiness", action="store_true", help="its 45 everyday lists, and 10 s for each")
    add = parser.add_argument
    add("--seeds", "--seed", type=int, nargs="+", default=[UNTUNED_SEED], metavar="SEED")
    add("--limit", type=float, help="seconds for each solve (default: 15)")
    add("--cores", type=int, help="for each solve (default: 1); the others run other solves")
    add("--peers", nargs="+", choices=peers)
    add("--cache", type=Path, help="keeps the peers' times; valid for one machine and their models")
    add("--out", type=Path, default=Path("build/comparison"), help="the folder to write to")
    arguments = parser.parse_args()
    arguments.cores = arguments.cores or (2 if arguments.tardiness else 1)
    if not 1 <= arguments.cores <= len(usable_cores()):
        parser.error(f"--cores must be from 1 to {len(usable_cores())}")
    usual_peers = peers[-2:] if arguments.tardiness else peers[: 1 if arguments.conditions else 3]
    arguments.peers = arguments.peers or usual_peers
    usual_limit = (
        10 if arguments.conditions or arguments.tardiness else 5 if arguments.quick else 15
    )
    arguments.limit = arguments.limit or usual_limit
    return arguments


def usable_cores() -> list[int]:
    if sys.platform == "linux":
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def version_of(solver: str) -> str:
    package = SOLVERS[solver].package
    try:
        return f"{package} {lm.__version__ if solver == OURS else metadata.version(package)}"
    except metadata.PackageNotFoundError:
        raise SystemExit(f'{package} is missing: pip install ".[peers]"') from None


def describe_conditions(arguments: argparse.Namespace, cache: Cache) -> str:
    solvers = [OURS, *arguments.peers]
    versions = ", ".join(dict.fromkeys(cache.versions.get(s) or version_of(s) for s in solvers))
    return (
        f"Each solve has {arguments.limit:g} s and {arguments.cores} of {len(usable_cores())} "
        f"cores ({platform.system()}, {platform.machine()}). Times include building the model. "
        f"Versions: {versions}. Under speeds, times are scaled to whole numbers. "
        f"Where {OURS} has no proof, a speed-up takes the limit as its time."
    )


def chosen_names(arguments: argparse.Namespace) -> list[str]:
    if arguments.conditions:
        count, seeds = arguments.conditions, arguments.seeds
        return [name for seed in seeds for name in condition_lists.sample(seed, count)]
    if arguments.tardiness:
        return [name for seed in arguments.seeds for name in everyday_lists.names(seed, ["wt"])]
    listed = QUICK if arguments.quick else EVERY if arguments.all else FULL
    shapes = sorted(arguments.shapes or listed.split(), key=lambda shape: shape.split("-")[0])
    parts = (shape.partition("+") for shape in shapes)
    return [f"{jobs}-s{seed}{plus}{rest}" for jobs, plus, rest in parts for seed in arguments.seeds]


def run_all(names: list[str], arguments: argparse.Namespace, cache: Cache) -> list[report.Contest]:
    """Keep every core busy, and give no two solves the same one."""
    solvers, cores, size = [OURS, *arguments.peers], usable_cores(), arguments.cores
    free: SimpleQueue[list[int]] = SimpleQueue()
    for first in range(0, len(cores) - size + 1, size):
        free.put(cores[first : first + size])

    def run_on_free_cores(name: str, solver: str) -> Record:
        if (name, solver) in cache.records:
            return cache.records[name, solver]
        version, taken = version_of(solver), free.get()
        try:
            record = run(solver, name, arguments.limit, taken)
        finally:
            free.put(taken)
        cache.add(name, solver, version, record)
        return record

    preload([s for s in solvers if any((name, s) not in cache.records for name in names)])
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
    cache = Cache(arguments.cache, arguments.limit, arguments.cores)
    conditions = describe_conditions(arguments, cache)
    arguments.out.mkdir(parents=True, exist_ok=True)
    contests = run_all(chosen_names(arguments), arguments, cache)
    whole = not (arguments.quick or arguments.shapes or arguments.conditions or arguments.tardiness)
    text = report.markdown(contests, conditions, with_floors=whole)
    (arguments.out / "comparison.md").write_text(text, "utf-8")
    report.plot(contests, arguments.out / "comparison.png")
    print(text)
    if broken := report.always_crashing(contests):
        raise SystemExit(f"nothing was compared with {', '.join(broken)}: every solve crashed")
    if whole and not all(met for _, met in report.floors(contests)):
        return 1
    if arguments.tardiness and any(contest.worse_values() for contest in contests):
        return 1
    return any(c.contradictions() or c.records[OURS].objective is None for c in contests)


if __name__ == "__main__":
    sys.exit(main())
