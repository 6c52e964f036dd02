"""DIDPPy: complete anytime beam search on (next job, sorted loads)."""

import math
from typing import Any

import didppy as dp
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from families import Case
from peers.knowledge import (
    BOTTLENECK,
    TARDY,
    Array,
    Outcome,
    completion_bounds,
    evaluate,
    lateness_bounds,
    list_schedule,
    pooled_capacity,
    prioritised,
    remaining,
    start_windows,
    suffix_sums,
)

LARGEST = 2**31 - 1  # of DIDPPy's integers


def solve(case: Case, deadline: float, workers: int) -> Outcome:
    """Start from the value of the list schedule."""
    case = prioritised(case)
    greedy = evaluate(case, list_schedule(case))
    if 4 * greedy > LARGEST:  # bounds on poor states would overflow
        return Outcome(greedy, None)
    program, bottleneck = _Program(case), case.objective in BOTTLENECK
    return search(program.model, bottleneck, greedy, program.shift, deadline, workers)


def search(
    model: Any, bottleneck: bool, greedy: int, shift: int, deadline: float, workers: int
) -> Outcome:
    """The model's costs are `shift` above the objective, of which `greedy` is known."""
    solution = dp.CABS(
        model,
        f_operator=dp.FOperator.Max if bottleneck else dp.FOperator.Plus,
        primal_bound=greedy + shift,
        time_limit=remaining(deadline),
        threads=workers,
        quiet=True,
    ).search()
    best = greedy + shift if solution.cost is None else solution.cost
    bound = best if solution.is_optimal or solution.is_infeasible else solution.best_bound
    return Outcome(best - shift, None if bound is None else bound - shift)


class _Program:
    def __init__(self, case: Case) -> None:
        objective, m, p, w, d = case
        self.case = case
        self.model = model = dp.Model()
        self.job = model.add_element_var(model.add_object_type(number=len(p) + 1), target=0)
        if objective in TARDY:
            self.loads = [
                model.add_int_resource_var(target=0, less_is_better=True) for _ in range(m)
            ]
        else:  # the loads have a fixed sum, so no state dominates another
            self.loads = [model.add_int_var(target=0) for _ in range(m)]
        model.add_base_case([self.job == len(p)])
        self.shift = int(d.max()) if objective in BOTTLENECK else 0  # keeps costs non-negative
        self.duration, self.weight = self._ints(p), self._ints(w)
        self.due = self._ints(d - self.shift)
        if objective in TARDY:
            self._add_tardy()
        elif objective in BOTTLENECK:
            self._add_lateness()
        else:
            self._add_completion()

    def _add_tardy(self) -> None:
        p, w, rest = self.case.p, self.case.w, dp.IntExpr.state_cost()
        drop = dp.Transition("drop", cost=self.weight + rest, effects=[(self.job, self.job + 1)])
        self.model.add_transition(drop)
        self.model.add_dual_bound(0)
        prices, room = _time_prices(self.case), pooled_capacity(self.case)
        for price in (prices * scale for scale in (0.8, 1.0, 1.25)):  # Lagrangian bounds
            base = suffix_sums(np.minimum(w, price * p) + np.diff(price, append=0) * room)
            bound = self._floats(base - 1e-4) + self._floats(price) * sum(self.loads)
            self.model.add_dual_bound(math.ceil(bound))
        for k, load in enumerate(self.loads):
            self._add_placement(k, rest, [load + self.duration <= self.due])

    def _add_lateness(self) -> None:
        self.model.add_dual_bound(self._ints(np.array(lateness_bounds(self.case)) + self.shift))
        lateness = [load + self.duration - self.due for load in self.loads]
        self.model.add_dual_bound((self.job < len(self.case.p)).if_then_else(lateness[0], 0))
        for k, late in enumerate(lateness):
            self._add_placement(k, dp.max(late, dp.IntExpr.state_cost()), [])

    def _add_completion(self) -> None:
        p, w = self.case.p, self.case.w
        first, last = map(self._ints, zip(*start_windows(self.case), strict=True))
        squares = sum(dp.float(load) * load for load in self.loads)
        base = self._floats(completion_bounds(self.case) - 1e-3)
        self.model.add_dual_bound(math.ceil(base - self._floats(w / p / 2) * squares))
        weight_left, cost_alone = (self._ints(suffix_sums(terms)[:-1]) for terms in (w, w * p))
        self.model.add_dual_bound(weight_left * self.loads[0] + cost_alone)
        for k, load in enumerate(self.loads):
            cost = self.weight * (load + self.duration) + dp.IntExpr.state_cost()
            self._add_placement(k, cost, [load >= first, load <= last])

    def _add_placement(self, k: int, cost: Any, conditions: list[Any]) -> None:
        """Put the next job on the k-th least loaded machine, and keep the loads sorted."""
        loads, finish = self.loads, self.loads[k] + self.duration
        effects = [(self.job, self.job + 1)]
        for i in range(k, len(loads)):
            value = finish if i == k else dp.max(finish, loads[i])
            effects.append((loads[i], dp.min(value, loads[i + 1]) if i + 1 < len(loads) else value))
        distinct = [loads[k] > loads[k - 1]] if k else []
        self.model.add_transition(
            dp.Transition(f"machine {k}", cost, distinct + conditions, effects)
        )

    def _ints(self, values: Any) -> Any:
        return self.model.add_int_table([*map(int, values), 0])[self.job]

    def _floats(self, values: Array) -> Any:
        return self.model.add_float_table([*map(float, values[: len(self.case.p)]), 0.0])[self.job]


def _time_prices(case: Case) -> Array:
    """Return the dual price of time for each job in the pooled-machine tardy LP."""
    p, w, n = case.p, case.w, len(case.p)
    chain = sparse.hstack([sparse.diags(p * 1.0), sparse.eye(n, k=-1) - sparse.eye(n)])
    limits = [(0, 1)] * n + [(0, room) for room in pooled_capacity(case).tolist()]
    lp = linprog(np.r_[-w, np.zeros(n)], A_eq=chain, b_eq=np.zeros(n), bounds=limits)
    return suffix_sums(np.maximum(-lp.upper.marginals[n:], 0))[:n]
