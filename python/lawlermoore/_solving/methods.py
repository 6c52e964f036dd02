"""Chooses the algorithm."""

from __future__ import annotations

from contextlib import suppress

from lawlermoore._base.errors import InputError, TableTooLargeError
from lawlermoore._engine.run import Run
from lawlermoore._engine.table import TablePlan
from lawlermoore._lmcore.base import OutOfMemory, OutOfWork, total
from lawlermoore._lmcore.table import best_split
from lawlermoore._objectives import search

_SEARCH_SHARE = 0.5  # of the table's work, which the search gets first
_SAFETY = 1.5  # on the table's estimated time, before it is trusted to beat a time limit


def run_method(run: Run, method: str, work: float) -> None:
    """Prove the optimum, unless a limit raises Stopped first, after about this much work."""
    if run.by_rule:
        run.stats["method"] = "rule"
    elif method in ("balanced", "classic"):
        plan = TablePlan(run, balanced=method == "balanced")
        plan.check()
        plan.solve()
    elif run.proven:
        run.stats["method"] = "bound"
    else:
        run.control.poll()
        if method == "search" or not run.problem.has_window:
            _search(run)
        elif _few_subsets(run):
            _solve_by_subsets(run)
        else:
            _search_or_table(run, work)


def _search(run: Run) -> None:
    run.stats["method"] = "search"
    search(run)


def _search_or_table(run: Run, work: float) -> None:
    """Search until the table, whose cost is known, has become the better bet."""
    plan = TablePlan(run, balanced=True)
    spare_work = work - _SAFETY * plan.work
    if not plan.usable or spare_work < 0 or plan.work > 1e17:
        _search(run)
        return
    if plan.work > run.problem.least_search_work():
        run.control.limit_work(int(min(_SEARCH_SHARE * plan.work, spare_work)))
        with suppress(OutOfWork, OutOfMemory):
            _search(run)
        run.control.limit_work(None)
    if not run.proven:
        with suppress(InputError, TableTooLargeError):  # it needed wider cells than it can have
            plan.solve()
    if not run.proven:
        _search(run)


def _few_subsets(run: Run) -> bool:
    """Whether the program over subsets takes less than a millisecond, and cannot overflow."""
    problem = run.problem
    count, machines = len(problem), problem.machines
    if machines < 2 or count > (14 if machines == 2 else 12):
        return False
    return run.control.fits(8 * machines << count) and (
        problem.recurrence != "completion"
        or total(problem.durations) * total(problem.weights) < 2**63
    )


def _solve_by_subsets(run: Run) -> None:
    problem = run.problem
    run.stats["method"] = "subsets"
    columns = problem.durations, problem.weights, problem.due_dates
    run.offer(best_split(run.control, problem.recurrence, *columns, problem.machines))
    run.prove(run.upper)
