"""`solve`: the best schedule on given machines."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from time import perf_counter

from lawlermoore._lmcore.base import Control
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Progress, Result
from lawlermoore._model.schedule import Schedule
from lawlermoore._search.run import Run
from lawlermoore._solving.methods import run_method
from lawlermoore._solving.options import Options
from lawlermoore._solving.supervision import Task, supervise
from lawlermoore._solving.translation import (
    assignment_of,
    check_method,
    check_request,
    measure,
    schedule_of,
)
from lawlermoore._specialised import polish, problem_of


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
        "weighted_tardiness"    the sum of w * max(C - d, 0): by how much jobs are late
        "weighted_tardy"        the sum of w over jobs with C > d: whether they are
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
    warm_start = None
    if initial_solution is not None:
        warm_start = Schedule._given(instance, initial_solution, "initial_solution")
    task = _Solve(instance, options, objective, warm_start, heuristics)
    return supervise(task, started, heartbeat)


class _Solve(Task):
    def __init__(
        self,
        instance: Instance,
        options: Options,
        objective: str,
        warm_start: Schedule | None,
        heuristics: bool,
    ) -> None:
        super().__init__(instance, options)
        self._objective, self._warm_start, self._heuristics = objective, warm_start, heuristics

    def first_run(self, control: Control) -> Run:
        problem = problem_of(self.instance._data, self._objective)
        check_method(self.instance, self._objective, problem, self.options.method)
        run = Run(problem, control, heuristics=self._heuristics)
        if self._warm_start is not None:
            run.offer(assignment_of(problem, self._warm_start))
        return run

    def prove(self, run: Run) -> None:
        run_method(run, self.options.method, self.options.expected_work)

    def polish(self, run: Run) -> None:
        polish(run)

    def outcome(self, run: Run) -> tuple[Schedule, int]:
        schedule = schedule_of(self.instance, run.problem, run.assignment, self._objective)
        return schedule, measure(schedule, self._objective)

    def in_user_units(self, value: int) -> int | float:
        return self.instance._objective_in_user_units(self._objective, value)
