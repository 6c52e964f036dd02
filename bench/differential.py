"""A long, seeded check of exactness: every method against the others and against brute force.

Each instance is also solved shuffled, scaled, with durations and weights swapped, cut short, in
little memory, and with the heuristics off. A disagreement is printed with its seed, and the exit
status is 1.
"""

import argparse
import random
import runpy
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import lawlermoore as lm
from families import OBJECTIVES
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control, OutOfWork, Stopped
from lawlermoore._objectives import problem_of, search

ORACLE = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "oracle.py"))
MOST_JOBS_FOR_BRUTE_FORCE = 8
SECONDS = 0.1  # a run that is cut short must still enclose the optimum
TABLE_BYTES = 2_000_000


def random_case(rng: random.Random) -> Any:
    jobs = rng.choice([rng.randint(0, 8)] * 5 + [rng.randint(9, 24)] * 3 + [rng.randint(25, 90)])
    machines = rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7, 12])

    def column() -> list[int]:
        top = rng.choice([1, 2, 3, 5, 5, 10, 10, 30, 100, 1000])
        if jobs <= 14 and rng.random() < 0.25:
            top = rng.choice([10**5, 10**9, 10**13, 2**58 // max(jobs, 1)])
        least = rng.choice([0, 1, 1, 1, top // 2, top - top // 10])
        values = [rng.randint(least, top) for _ in range(rng.choice([2, 4, jobs, jobs, jobs]))]
        return values if len(values) == jobs else rng.choices(values, k=jobs)

    p = column()
    w = rng.choice([column(), column(), p, [1] * jobs, [x + rng.randint(0, 2) for x in p]])
    horizon, longest = sum(p) // machines + 1, max(p, default=0)
    dates = [rng.randint(-horizon // 10, horizon) for _ in range(rng.randint(1, 4))]
    tight = [sum(p[: j + 1]) // machines + rng.randint(0, longest // 2) for j in range(jobs)]
    uniform = [rng.randint(-2, horizon) for _ in p]
    far = [d + rng.choice([0, 0, 2**58, -(2**58)]) for d in uniform]
    d = rng.choice([uniform, uniform, tight, tight, rng.choices(dates, k=jobs), far])
    return ORACLE["Case"](machines, p, w, d)


def solved(case: Any, objective: str, **options: Any) -> tuple[int, int]:
    result = lm.solve(case.instance(), objective, time_limit=SECONDS, num_workers=1, **options)
    ORACLE["check"](case, objective, result)
    return int(result.lower_bound), int(result.objective)


def searched(case: Any, objective: str, work: int, heuristics: bool) -> tuple[int, int]:
    run = Run(
        problem_of(case.instance()._workload, objective), Control(SECONDS), heuristics=heuristics
    )
    run.control.limit_work(work)
    with suppress(OutOfWork, Stopped):
        if not run.proven:
            search(run)
    return run.problem.value(run.lower), run.problem.value(run.upper)


def opinions(case: Any, objective: str, rng: random.Random) -> Iterator[tuple[str, int, int]]:
    """Yield each way of solving, with its lower bound and its objective."""
    if len(case.p) <= MOST_JOBS_FOR_BRUTE_FORCE:
        best = ORACLE["optimum"](case, objective)
        yield "brute force", best, best
    yield "auto", *solved(case, objective)
    yield "search", *solved(case, objective, method="search")
    yield "no heuristics", *searched(case, objective, 10**7, False)
    yield "cut short", *searched(case, objective, int(10 ** rng.uniform(3, 6)), rng.random() < 0.5)
    yield (
        "little memory",
        *solved(case, objective, method="search", memory_limit=10 ** rng.uniform(3, 5.5)),
    )
    for method in ("balanced", "classic"):
        with suppress(lm.TableTooLargeError, lm.InputError):
            yield method, *solved(case, objective, method=method, memory_limit=TABLE_BYTES)

    order = rng.sample(range(len(case.p)), len(case.p))
    p, w, d = ([column[job] for job in order] for column in (case.p, case.w, case.d))
    yield "shuffled", *solved(case._replace(p=p, w=w, d=d), objective, method="search")
    if objective == "weighted_completion":
        yield "swapped", *solved(case._replace(p=w, w=p), objective, method="search")
    factor = rng.choice([2, 3, 7])
    # Less than one unit of slack in the due dates changes no job from tardy to on time.
    slack = factor if objective in ORACLE["TARDY"] else 1
    scaled = case._replace(
        p=[factor * x for x in case.p], d=[factor * x + rng.randrange(slack) for x in case.d]
    )
    divisor = 1 if objective == "weighted_tardy" else factor
    bound, value = solved(scaled, objective, method="search")
    yield "scaled", -(-bound // divisor), value // divisor


def check(seed: int) -> Counter[str]:
    rng = random.Random(seed)
    case, objective = random_case(rng), rng.choice(list(OBJECTIVES.values()))
    try:
        found = list(opinions(case, objective, rng))
    except Exception as error:
        print(f"seed {seed}: {error!r} on {objective} {case}", flush=True)
        return Counter(disagreements=1)
    if max(bound for _, bound, _ in found) > min(value for _, _, value in found):
        print(f"seed {seed}: {found} on {objective} {case}", flush=True)
        return Counter(disagreements=1)
    return Counter(["instances", *(f"proofs: {way}" for way, low, high in found if low == high)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=200_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    tally: Counter[str] = Counter(disagreements=0)
    seeds = range(options.first_seed, options.first_seed + options.instances)
    with ProcessPoolExecutor(options.processes) as pool:
        for done, counts in enumerate(pool.map(check, seeds, chunksize=100), 1):
            tally.update(counts)
            if done % 10_000 == 0:
                print(f"{done} checked", flush=True)
    print(*(f"{name}\t{count}" for name, count in sorted(tally.items())), sep="\n")
    sys.exit(tally["disagreements"] > 0)
