"""Small plants with their brute-force values, and runs on them in ways that users do not have."""

from contextlib import suppress
from fractions import Fraction
from functools import cache
from random import Random

import lawlermoore as lm
import plant_oracle
from lawlermoore._lmcore.base import Control, group_by_machine
from lawlermoore._search.problem import BROKEN
from lawlermoore._search.run import Run
from lawlermoore._specialised import problem_of


@cache
def solved_plant(seed, features=None, jobs=0):
    """Return a plant, its instance, and the values of all its schedules."""
    rng = Random(f"{seed} {features} {jobs}")
    while True:
        some = features or rng.sample(plant_oracle.FEATURES, rng.choice([1, 2, 2, 3, 4, 6]))
        count = jobs or rng.choice([2, 3, 4, 4, 5, 5, 5])
        plant = plant_oracle.random_plant(rng, some, count, rng.choice([1, 2, 2, 2, 3]))
        with suppress(lm.InputError):
            return plant, plant.instance(), [found for _, found in plant_oracle.schedules(plant)]


class Trial:
    """A run without heuristics. With `best`, it is told of a schedule just worse than that.

    No bound is then clamped to the optimum, so any pruning too many shows.
    """

    def __init__(self, instance, objective, work=10**9, best=None, heuristics=False):
        self.instance, self.objective = instance, objective
        self.problem = problem_of(instance._data, objective)
        self.run = Run(self.problem, Control(memory_limit=10**9, work=work), heuristics=heuristics)
        self._pretended = None
        if best is not None and not self.run.proven:
            cost = self.run.lower
            step = 1 << 70
            while step := step // 2:
                cost += step * (self.value(cost + step) <= best)
            self.run._best = self._pretended = cost + 1, self.run.assignment

    def value(self, cost):
        exact = Fraction(self.problem.value(cost))
        if self.objective == "tardy_work":
            return exact / self.instance._units.work_factor / self.instance._units.duration_scale
        return self.instance._objective_in_user_units(self.objective, exact)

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
        lists = [jobs[a:b].tolist() for a, b in zip(offsets, offsets[1:], strict=False)]
        return lists + [[]] * (self.instance.machines - len(lists))
