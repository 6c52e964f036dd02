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

OURS = "lawlermoore"
MEMORY_BYTES = 6 * 2**30


class Solver(NamedTuple):
    """For each kind of instance, the function in `peers` that solves it, if there is one."""

    package: str
    plain: str | None = None  # takes a Case; the others take a Shop
    shop: str | None = None  # machines that differ
    timed: str | None = None  # weighted tardiness or release dates
    timed_shop: str | None = None
    least_threads: int = 1

    def models(self) -> list[str]:
        return [model for model in (self.plain, self.shop, self.timed, self.timed_shop) if model]


_ANY, _TIMED = "ours:solve_shop", "cpsat_timed:solve"
_CP_SAT = Solver("ortools", "cpsat:solve", "cpsat_shop:solve", _TIMED, _TIMED)
SOLVERS = {
    OURS: Solver("lawlermoore", "ours:solve", _ANY, _ANY, _ANY),
    "CP-SAT": _CP_SAT,
    "HiGHS": Solver("scipy", "highs:solve", timed="highs_timed:solve"),
    "DIDPPy": Solver("didppy", "didp:solve", timed="didp_timed:solve"),
    "CP-SAT-8": _CP_SAT._replace(least_threads=8),  # its whole portfolio, on the same cores
    "PyJobShop": Solver("pyjobshop", timed="jobshop:solve"),
    "PyJobShop-modes": Solver("pyjobshop", timed="jobshop:solve_by_machine"),
}


def machines_differ(name: str) -> bool:
    return bool(set(name.split("+")[1:]) - {"release"})


def model_of(solver: str, name: str) -> str | None:
    entry = SOLVERS[solver]
    if entry.package == "pyjobshop" and not name.startswith("wt-"):
        return None
    if name.startswith("wt-") or "+release" in name:
        return entry.timed_shop if machines_differ(name) else entry.timed
    return entry.shop if machines_differ(name) else entry.plain


class Record(NamedTuple):
    """`status` is optimal, feasible, unknown (no schedule), memory, killed, crashed or no model."""

    status: str
    seconds: float
    objective: int | None = None
    bound: int | None = None


def preload(solvers: list[str]) -> None:
    """Have every child start with the solvers imported."""
    os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)  # the fork server may not inherit it
    modules = {model.partition(":")[0] for solver in solvers for model in SOLVERS[solver].models()}
    multiprocessing.set_forkserver_preload([f"peers.{module}" for module in sorted(modules)])


def run(solver: str, name: str, limit: float, cores: list[int]) -> Record:
    """The limit and the time cover building the model. A child is killed at twice the limit."""
    if model_of(solver, name) is None:
        return Record("no model", 0)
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
    model, family = model_of(solver, name), "shop" if plus else "u100"
    solve = pkgutil.resolve_name(f"peers.{model}")
    make = condition_lists.jobs_of if model == entry.plain else condition_lists.make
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
