"""Runs one solver on one instance, in a process of its own. It needs Linux or macOS."""

import importlib
import math
import multiprocessing
import os
import resource
import sys
import time
from multiprocessing.connection import Connection
from typing import NamedTuple

from families import make

OURS = "lawlermoore"
MEMORY_BYTES = 6 * 2**30


class Solver(NamedTuple):
    module: str
    least_threads: int = 1


SOLVERS = {
    OURS: Solver("peers.ours"),
    "CP-SAT": Solver("peers.cpsat"),
    "HiGHS": Solver("peers.highs"),
    "DIDPPy": Solver("peers.didp"),
    "CP-SAT-8": Solver("peers.cpsat", 8),  # its whole portfolio, though on the same cores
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
    solve = importlib.import_module(SOLVERS[solver].module).solve
    workers = max(len(cores), SOLVERS[solver].least_threads)
    # A new process is slow for its first milliseconds, so every solver warms up on other jobs.
    for seed in range(3):
        solve(make(f"{name.split('-')[0]}-u100-n30-m4-s{seed}"), time.perf_counter() + 0.1, workers)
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
