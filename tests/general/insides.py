"""The search on a Shop, in ways that users do not have. The referee in bench/ uses it too."""

import math
from contextlib import suppress
from fractions import Fraction

from lawlermoore._lmcore.base import Control, Stopped
from lawlermoore._search.run import Run
from lawlermoore._specialised import problem_of, search


def searched(shop, objective, work, *, heuristics=False, just_above=None, instead=None):
    """Return the exact bound and objective of the search alone.

    With `just_above`, it is told of a schedule one step worse than that. Any pruning too many then
    loses the optimum, and the bound passes it. The objective is infinite if it finds no better.
    `instead` may take over the run, and then returns True.
    """
    instance = shop.instance()
    problem = problem_of(instance._data, objective)

    def value(cost):
        if objective == "tardy_work":
            units = instance._units
            return Fraction(problem.value(cost), units.work_factor * units.duration_scale)
        return instance._objective_in_user_units(objective, Fraction(problem.value(cost)))

    run = Run(problem, Control(memory_limit=10**9, work=work), heuristics=heuristics)
    pretended = None
    if just_above is not None and value(run.lower) <= just_above < value(run.upper):
        low, high = run.lower, run.upper
        while high - low > 1:  # costs may be too large for bisect
            middle = (low + high) // 2
            low, high = (low, middle) if value(middle) > just_above else (middle, high)
        run._best = pretended = high, run.assignment
    elif just_above is not None and not run.proven and value(run.upper) == just_above:
        run._best = pretended = run.upper + 1, run.assignment
    with suppress(Stopped):
        if not run.proven and not (instead and instead(run)):
            search(run)
    return value(run.lower), math.inf if run._best is pretended else value(run.upper)
