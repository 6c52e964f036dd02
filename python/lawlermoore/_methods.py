"""Chooses the algorithm."""

from __future__ import annotations

from lawlermoore._lmcore.columns import total
from lawlermoore._lmcore.subsets import best_split
from lawlermoore._run import Run


def run_method(run: Run, method: str, seconds: float) -> None:
    if run.proven:
        return
    if method == "auto" and _few_subsets(run):
        _solve_by_subsets(run)
    else:
        run.stats["method"] = "search"
        run.problem.search(run)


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
