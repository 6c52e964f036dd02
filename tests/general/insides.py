"""Runs in ways that users do not have. The referee in bench/ uses them too."""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from lawlermoore._lmcore.base import Control, Stopped, group_by_machine
from lawlermoore._search.problem import BROKEN
from lawlermoore._search.run import Run
from lawlermoore._specialised import problem_of, search


def in_user_units(instance, objective, value):
    """Exactly. A weighted sum stays in the units of the data."""
    if not isinstance(objective, str):
        return value
    if objective == "tardy_work":
        return Fraction(value, instance._units.work_factor * instance._units.duration_scale)
    return instance._objective_in_user_units(objective, Fraction(value))


class Trial:
    """A run without heuristics. With `best`, it is told of a schedule just worse than that.

    No bound is then clamped to the optimum: any pruning too many loses it, and the bound passes it.
    """

    def __init__(self, instance, objective, work=10**9, best=None, heuristics=False):
        self.instance, self.objective = instance, objective
        self.problem = problem_of(instance._data, objective)
        self.run = Run(self.problem, Control(memory_limit=10**9, work=work), heuristics=heuristics)
        self._pretended = None
        if best not in (None, math.inf) and not self.run.proven:
            cost, step = self.run.lower, BROKEN
            while step := step // 2:
                cost += step * (self.value(cost + step) <= best)
            self.run._best = self._pretended = cost + 1, self.run.assignment

    def value(self, cost):
        return in_user_units(self.instance, self.objective, self.problem.value(cost))

    def after(self, method):
        """Return the bound and the objective. Both are infinite if there is no schedule."""
        with suppress(Stopped):
            if not self.run.proven:
                method(self.run)
        bound = math.inf if self.run.lower == BROKEN else self.value(self.run.lower)
        return bound, math.inf if self.partition is None else self.value(self.run.upper)

    @property
    def bound(self):
        """None if it has proven that there is no schedule."""
        return None if self.run.lower == BROKEN else self.value(self.run.lower)

    @property
    def partition(self):
        """None if it has found no schedule."""
        if not self.run.has_schedule or self.run._best is self._pretended:
            return None
        jobs, offsets = group_by_machine(*self.problem.placement(self.run.assignment))
        lists = [jobs[a:b].tolist() for a, b in pairwise(offsets)]
        return lists + [[]] * (self.instance.machines - len(lists))


def searched(case, objective, work, *, heuristics=False, just_above=None):
    """Return the exact bound and objective of the search alone."""
    return Trial(case.instance(), objective, work, just_above, heuristics).after(search)
