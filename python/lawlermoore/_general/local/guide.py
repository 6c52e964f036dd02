"""The cost that the local search follows: the objective, with fines for what a schedule breaks."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._general.local.tempers import Temper
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._problem.data import FORBIDDEN, Objective
from lawlermoore._problem.features import MONOTONE
from lawlermoore._problem.objectives import BOTTLENECKS, factors_of

_DROP_SCOPE = MONOTONE | {"setups", "deadlines"}
_GRACE = 3  # temperatures, that being late at all costs
_BREACH = 1000  # what a forbidden sequence costs, in units


def typical(column: np.ndarray) -> float:
    sample = column[:: len(column) // 10_000 + 1]
    positive = np.sort(sample[sample > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 1.0


class Scale:
    """About how long a job and a setup take, and what a job weighs."""

    def __init__(self, problem: GeneralProblem) -> None:
        setups, self.weight = problem.core.setups, typical(problem.weights)
        self.time = self.setup = typical(problem.durations) * typical(problem.paces)
        if setups is not None:
            times = np.concatenate([setups.tables[0].times, *setups.tables[0][2:]])
            self.setup = typical(times[times != FORBIDDEN])
            self.time = max(self.time, self.setup)
        if problem.form is Form.DROPS:  # the jobs in doubt weigh what their time is worth
            prices = problem.fluid.time_prices(problem.weights, problem.due_dates)
            ratios = np.sort(problem.weights / np.maximum(problem.durations, 1))
            ratios = ratios[ratios > 0] if ratios.any() else np.ones(1)
            price = max(float(prices[len(prices) // 2]), float(ratios[len(ratios) // 20]))
            self.weight = price * typical(problem.durations)

    def unit(self, objective: Objective) -> float:
        """Return about what one job costs another."""
        units = dict.fromkeys(
            ["weighted_completion", "weighted_tardiness"], self.weight * self.time
        )
        units |= {"weighted_tardy": self.weight, "setup_time": self.setup, "moved_jobs": 1}
        factors = factors_of(objective)
        return sum(factor * units.get(name, self.time) for name, factor in factors.items())


class Guide:
    """The columns of the kernel's stakes. Each budget counts like the objective, times `urge`.

    Bottlenecks become limits, once `aim` has set their targets.
    """

    def __init__(self, problem: GeneralProblem, scale: Scale, temper: Temper, urge: float) -> None:
        core, count = problem.core, len(problem)
        self._problem, self.unit = problem, scale.unit(problem.objective)
        factors = defaultdict[str, float](float, factors_of(problem.objective))
        for objective, _ in core.budgets or ():
            for name, factor in factors_of(objective).items():
                factors[name] += factor * urge * self.unit / scale.unit(objective)
        self.bottlenecks = sorted(BOTTLENECKS & set(factors))
        self.due_dates = np.minimum(problem.due_dates, VALUE_LIMIT)
        self.flows = factors["weighted_completion"] * core.weights.astype(float)
        self.rates = factors["weighted_tardiness"] * core.weights.astype(float)
        self.steps = factors["weighted_tardy"] * core.weights.astype(float)
        self.steps += factors["tardy_work"] * core.durations.astype(float)
        self.setup_rate, self.moving_rate = factors["setup_time"], factors["moved_jobs"]
        self.fine, self.pull = (
            rate * self.unit / scale.time for rate in (temper.fine, temper.pull)
        )
        self.rise, self.breach_fine, self.targets = (
            temper.rise,
            _BREACH * self.unit,
            dict[str, int](),
        )
        self.grace = _GRACE * math.sqrt(temper.heat * temper.last_heat) * self.unit / self.fine
        self.haste = self.pull * problem.machines / count * (problem.form is Form.FAILS)
        self.limits = np.full(count, VALUE_LIMIT, np.int64)
        if core.deadlines is not None:
            self.limits = np.minimum(core.deadlines, VALUE_LIMIT)
        self._deadlines, self.forfeits = self.limits, np.zeros(count)
        if _may_drop(problem):
            free = self.limits == VALUE_LIMIT
            self.forfeits[free], self.steps[free] = self.steps[free] + 1e-9, 0
            self.limits = np.where(free, self.due_dates, self.limits)

    def aim(self, values: dict[str, int]) -> None:
        """Let no job end later than these values of the bottlenecks allow."""
        limits, due_dates = self._deadlines, self._problem.due_dates
        if "makespan" in values:
            limits = np.minimum(limits, values["makespan"])
        if "max_lateness" in values:
            ends = np.minimum(due_dates, VALUE_LIMIT) + max(values["max_lateness"], 1 - VALUE_LIMIT)
            limits = np.where(due_dates == NO_DUE_DATE, limits, np.minimum(limits, ends.clip(-1)))
        self.limits, self.targets = limits, values


def _may_drop(problem: GeneralProblem) -> bool:
    """Whether a late job without a deadline can run last without harm."""
    tables = problem.core.setups.tables if problem.core.setups else ()
    forbids = any((c == FORBIDDEN).any() for t in tables for c in (t.times, t.leaving, t.entering))
    return problem.form is Form.DROPS and problem.features <= _DROP_SCOPE and not forbids
