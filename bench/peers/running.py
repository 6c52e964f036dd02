"""Runs one solver on one instance, in a process of its own. It needs Linux or macOS."""

import math
import multiprocessing
import os
import pkgutil
import resource
import sys
import time
from multiprocessing.connection import Connection
from typing import NamedTuple

import condition_lists
import families

OURS = "lawlermoore"
MEMORY_BYTES = 6 * 2**30


class Solver(NamedTuple):
    module: str
    package: str
    for_shops: str | None = None  # the function that takes machines that differ
    least_threads: int = 1


SOLVERS = {
    OURS: Solver("peers.ours", "lawlermoore", "peers.ours:solve_shop"),
    "CP-SAT": Solver("peers.cpsat", "ortools", "peers.cpsat_shop:solve"),
    "HiGHS": Solver("peers.highs", "scipy"),
    "DIDPPy": Solver("peers.didp", "didppy"),
    # Its whole portfolio, though on the same cores.
    "CP-SAT-8": Solver("peers.cpsat", "ortools", "peers.cpsat_shop:solve", 8),
}


class Record(NamedTuple):
    """`status` is optimal, feasible, unknown (no schedule), memory, killed or crashed."""

    status: str
    seconds: float
    objective: int | None = None
    bound: int | None = None


def preload(solvers: list[str]) -> None:
    """Have every child start with the solvers imported."""
    os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)  # the fork server may not inherit it
    multiprocessing.set_forkserver_preload([SOLVERS[solver].module for solver in solvers])


def run(solver: str, name: str, limit: float, cores: list[int]) -> Record:
    """The limit and the time cover building the model. A child is killed at twice the limit."""
    context = multiprocessing.get_context("forkserver")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(solver, name, limit, cores, sender), daemon=True)
    child.start()
    sender.close()
    started = time.perf_counter()
    try:
        receiver.recv()  # it is ready
        started = time.perf_counter()
        if not receiver.poll(2 * limit + 1):
            return Record("killed", time.perf_counter() - started)
        return Record(*receiver.recv())
    except EOFError:
        return Record("crashed", time.perf_counter() - started)
    finally:
        child.kill()
        child.join()
        receiver.close()


def _child(solver: str, name: str, limit: float, cores: list[int], pipe: Connection) -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, cores)
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS prints of its own accord
    entry, (_, plus, conditions) = SOLVERS[solver], name.partition("+")
    solve = pkgutil.resolve_name(str(entry.for_shops) if plus else f"{entry.module}:solve")
    make, family = (condition_lists.make, "shop") if plus else (families.make, "u100")
    workers = max(len(cores), entry.least_threads)
    # A new process is slow for its first milliseconds, so every solver warms up on other jobs.
    for seed in range(3):
        other = make(f"{name.split('-')[0]}-{family}-n30-m4-s{seed}{plus}{conditions}")
        solve(other, time.perf_counter() + 0.1, workers)
    case = make(name)
    pipe.send(None)

    started = time.perf_counter()
    try:
        value, lower = solve(case, started + limit, workers)
    except MemoryError:
        pipe.send(Record("memory", time.perf_counter() - started))
        return
    seconds = time.perf_counter() - started
    objective, bound = None if value is None else round(value), _whole_bound(lower)
    status = "unknown" if objective is None else "optimal" if objective == bound else "feasible"
    pipe.send(Record(status, seconds, objective, bound))


def _whole_bound(bound: float | None) -> int | None:
    """Objectives are integers, so a bound rounds up, but for the solver's tolerance."""
    if bound is None or isinstance(bound, int):
        return bound
    return math.ceil(bound - 1e-4) if math.isfinite(bound) else None
