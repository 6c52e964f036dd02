"""`solve`: sets up the limits, runs a method and reports what came of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from time import perf_counter

from lawlermoore._base.errors import TableTooLargeError
from lawlermoore._base.types import StopReason
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import Control, Stopped
from lawlermoore._model.failures import SolveInterrupted
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Progress, Result, relative_gap
from lawlermoore._model.schedule import Schedule, checked_partition
from lawlermoore._objectives import polish, problem_of
from lawlermoore._solving.methods import run_method
from lawlermoore._solving.monitor import Monitor, logger
from lawlermoore._solving.options import Options
from lawlermoore._solving.translation import (
    assignment_of,
    check_request,
    measure,
    require_identical,
    schedule_of,
)

_WRAP_UP_SECONDS_PER_JOB = 1e-7  # kept back from the time limit, to build the Schedule


def solve(
    instance: Instance,
    objective: str,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    work_limit: float | None = None,
    memory_limit: float | None = None,
    gap_limit: float = 0,
    num_workers: int | None = None,
    initial_solution: Schedule | Iterable[Iterable[int]] | None = None,
    callback: Callable[[Progress], object] | None = None,
    display: bool = False,
) -> Result:
    """Find a schedule of least objective, and prove it.

    With C the time at which a job ends, p its duration, w its weight and d its due date:

        "weighted_completion"   the sum of w * C
        "max_lateness"          the largest C - d
        "weighted_tardy"        the sum of w over jobs with C > d
        "tardy_work"            the sum of p over jobs with C > d
        "makespan"              the largest C

    Args:
        instance: The jobs and machines.
        objective: One of the names above.
        method: "auto"; "search" (pruned by bounds); "balanced" (the Lawler-Moore table inside
            the balance window); or "classic" (the whole table).
        time_limit: Seconds, after which the best schedule so far is returned.
        work_limit: The same in counted work, of which 1 takes about a second on one core. The
            result is the same on every computer.
        memory_limit: Bytes of working memory. The default is half of what is free, or 1 GB with
            a `work_limit`.
        gap_limit: Stop once `Result.gap` is at most this.
        num_workers: Threads. The default is one for each core, up to 8. It changes no result.
        initial_solution: A Schedule or a partition. The result is never worse.
        callback: Called with a Progress whenever the objective or the bound improves. A true
            return value stops the run.
        display: Show a progress bar on standard error.

    Raises:
        InputError: If an argument cannot be used.
        TableTooLargeError: If "balanced" or "classic" would not fit in memory.
        SolveInterrupted: On Ctrl-C. Its `result` holds the best schedule so far.
    """
    options = Options(
        method=method,
        time_limit=time_limit,
        work_limit=work_limit,
        memory_limit=memory_limit,
        gap_limit=gap_limit,
        num_workers=num_workers,
        callback=callback,
        display=display,
    )
    return solve_with(instance, objective, options, initial_solution)


def solve_with(
    instance: Instance,
    objective: str,
    options: Options,
    initial_solution: Schedule | Iterable[Iterable[int]] | None = None,
    *,
    heuristics: bool = True,
    heartbeat: Callable[[], object] | None = None,
) -> Result:
    """Do the work of `solve`. `heartbeat` is called many times a second, and may raise Stopped."""
    started = perf_counter()
    check_request(instance, objective)
    seconds = options.seconds - _WRAP_UP_SECONDS_PER_JOB * len(instance)
    control = Control(seconds, options.memory_limit, options.workers, options.work)
    control.heartbeat = heartbeat
    warm_start = None
    if initial_solution is not None:
        partition = checked_partition(instance, initial_solution, "initial_solution")
        warm_start = Schedule._trusted(instance, partition, None)

    def first_run() -> Run:
        problem = problem_of(instance._workload, objective)
        if options.method in ("balanced", "classic"):
            require_identical(problem, f'method "{options.method}"', 'use method="auto"')
        run = Run(problem, control, heuristics=heuristics)
        if warm_start is not None:
            run.offer(assignment_of(run.problem, warm_start))
        return run

    run = monitor = None
    try:
        run = first_run()
        if Monitor.wanted(options):
            monitor = Monitor(instance, run, options, started)
            run.on_improvement = monitor.report
            control.heartbeat = heartbeat or monitor.refresh
        reason = _run_until_stopped(run, options)
        result = _result(instance, run, reason, started, monitor)
    except KeyboardInterrupt:
        result = _result(instance, run or first_run(), "interrupt", started, None)
        raise SolveInterrupted(result) from None
    finally:
        control.heartbeat = None
        control.close()
        if monitor:
            monitor.close()
    if monitor and monitor.failure:
        try:
            raise monitor.failure
        finally:
            monitor.failure = None  # its traceback leads back to the monitor
    logger.info("%r", result)
    return result


def _run_until_stopped(run: Run, options: Options) -> StopReason:
    try:
        if run.on_improvement:
            run.on_improvement()
        run_method(run, options.method, min(1e9 * options.seconds, options.work))
        if not run.proven:
            raise RuntimeError(f"a bug in lawlermoore: {options.method} ended without a proof")
        polish(run)
    except Stopped as stop:
        reason: StopReason = stop.args[0]
        return reason
    except TableTooLargeError:
        raise
    except MemoryError:  # NumPy's own allocations
        return "memory_limit"
    return "proven"


def _result(
    instance: Instance, run: Run, reason: StopReason, started: float, monitor: Monitor | None
) -> Result:
    problem = run.problem
    schedule = schedule_of(instance, problem, run.assignment)
    objective, bound = measure(schedule, problem.name), problem.value(run.lower)
    if not bound <= objective <= problem.value(run.upper):
        raise RuntimeError(f"a bug in lawlermoore: objective {objective} with bound {bound}")
    if monitor and reason != "callback":
        with suppress(Stopped):
            monitor.announce(objective, bound)  # putting jobs back may have improved it
    in_user_units = instance._objective_in_user_units
    return Result(
        objective=in_user_units(problem.name, objective),
        lower_bound=in_user_units(problem.name, bound),
        gap=relative_gap(objective, bound),
        status="optimal" if objective == bound else "feasible",
        stop_reason=reason,
        runtime=perf_counter() - started,
        stats={**run.stats, "work": run.control.total_work, "peak_memory": run.control.memory_peak},
        schedule=schedule,
    )
