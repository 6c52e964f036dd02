"""Fast paths for identical machines, a folder for each objective; and the choice among them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module

from lawlermoore._problem.data import Objective, ProblemData
from lawlermoore._problem.objectives import check_due_dates
from lawlermoore._search.problem import Problem
from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.problem import WeightedCompletion
from lawlermoore._specialised.lateness.problem import MaxLateness
from lawlermoore._specialised.makespan.evenness import spread
from lawlermoore._specialised.makespan.problem import Makespan
from lawlermoore._specialised.tardy.problem import TardyWork, WeightedTardy

# Their scope is empty: they take no feature at all.
SPECIALISTS: dict[str, Callable[[ProblemData], Problem]] = {
    WeightedCompletion.name: WeightedCompletion,
    MaxLateness.name: MaxLateness,
    WeightedTardy.name: WeightedTardy,
    TardyWork.name: TardyWork,
    Makespan.name: Makespan,
}


def problem_of(data: ProblemData, objective: Objective) -> Problem:
    """Return a specialist's problem if the data is or reduces to one, and else the general one."""
    check_due_dates(data, objective)
    if isinstance(objective, str) and objective in SPECIALISTS and not data.features:
        return SPECIALISTS[objective](data)
    from lawlermoore._specialised.reductions import reduced

    return reduced(data, objective, problem_of)


def search(run: Run) -> None:
    """Improve the schedule and the bound until they meet, or until a poll raises."""
    if folder := run.problem.search_folder:
        _search_of(folder)(run)
    else:
        from lawlermoore._general.search import search as general_search
        from lawlermoore._specialised.bounds import specialist_steps

        general_search(run, lambda run: specialist_steps(run, problem_of, search))


@cache
def _search_of(folder: str) -> Callable[[Run], None]:
    """Searches load on first use, which keeps the import light."""
    found: Callable[[Run], None] = import_module(f"{__name__}.{folder}.search").search
    return found


def polish(run: Run) -> None:
    """Choose among the optima."""
    if type(run.problem) is Makespan:
        spread(run)
