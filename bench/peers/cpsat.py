"""OR-Tools CP-SAT: Boolean assignment with prefix loads."""

import itertools
import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from families import Case
from peers.knowledge import (
    BOTTLENECK,
    DENSE_MAX_JOBS,
    TARDY,
    Array,
    Outcome,
    completion_bounds,
    due_date_blocks,
    evaluate,
    horizon,
    lateness_bounds,
    list_schedule,
    pooled_capacity,
    prioritised,
    remaining,
    start_windows,
)

_dot = cp_model.LinearExpr.weighted_sum


def solve(case: Case, deadline: float, workers: int) -> Outcome:
    case = prioritised(case)
    program = _Program(case)
    solver = solved(program.model, deadline, workers)
    if solver is None:
        return Outcome(None, None)
    found = [next((k for k, x in enumerate(row) if solver.value(x)), -1) for row in program.x]
    return Outcome(evaluate(case, found), solver.best_objective_bound)


def solved(model: Any, deadline: float, workers: int) -> Any:
    """Return a solver that holds a solution, or None if it found none in time."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.relative_gap_limit = solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_time_in_seconds = remaining(deadline)
    status = solver.solve(model)
    if status == cp_model.UNKNOWN:
        return None
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(solver.status_name(status))
    return solver


class _Program:
    """x[j][k] puts job j on machine k, where k <= j. The list schedule is a complete hint."""

    def __init__(self, case: Case) -> None:
        n, m = len(case.p), case.machines
        self.case = case
        self.model = model = cp_model.CpModel()
        self.x = [[model.new_bool_var("") for _ in range(m)] for _ in range(n)]
        self.greedy = list_schedule(case)
        self.greedy_x = np.array(self.greedy)[:, None] == np.arange(m)
        self.greedy_loads = np.cumsum(self.greedy_x * case.p[:, None], axis=0)
        for j, k in itertools.product(range(n), range(m)):
            model.add_hint(self.x[j][k], self.greedy[j] == k)
            if k > j:
                model.add(self.x[j][k] == 0)
        if case.objective in TARDY:
            self._add_tardy()
        elif case.objective in BOTTLENECK:
            self._add_lateness()
        else:
            self._add_completion()

    def _add_tardy(self) -> None:
        case, model = self.case, self.model
        on_time = [model.new_bool_var("") for _ in self.x]
        for row, flag, k in zip(self.x, on_time, self.greedy, strict=True):
            model.add_exactly_one([*row, ~flag])
            model.add_hint(flag, k >= 0)
        self._meet_due_dates(0)
        if case.machines > 1:  # redundant, but it tightens the relaxation
            self._limit_prefixes(on_time, self.greedy_loads.sum(axis=1), pooled_capacity(case), 0)
        model.minimize(int(case.w.sum()) - _dot(on_time, case.w.tolist()))

    def _add_lateness(self) -> None:
        worst = evaluate(self.case, self.greedy)
        lateness = self._integer(lateness_bounds(self.case)[0], worst, worst)
        for row in self.x:
            self.model.add_exactly_one(row)
        self._meet_due_dates(lateness)
        self.model.minimize(lateness)

    def _add_completion(self) -> None:
        case, model = self.case, self.model
        p, end = case.p.tolist(), horizon(case)
        hints = self.greedy_loads[self.greedy_x] - case.p
        windows = zip(start_windows(case), hints, strict=True)
        starts = [self._integer(first, last, hint) for (first, last), hint in windows]
        loads = [model.new_constant(0)] * case.machines
        for j, row in enumerate(self.x):
            model.add_exactly_one(row)
            after = [self._integer(0, end, hint) for hint in self.greedy_loads[j]]
            for k, chosen in enumerate(row):
                model.add(starts[j] == loads[k]).only_enforce_if(chosen)
                model.add(after[k] == loads[k] + p[j] * chosen)
                if k:  # machines are opened in order
                    model.add(loads[k - 1] >= 1).only_enforce_if(chosen)
            loads = after
        cost = _dot(starts, case.w.tolist()) + int(case.w @ case.p)
        model.add(cost >= math.ceil(completion_bounds(case)[0] - 1e-3))
        model.minimize(cost)

    def _meet_due_dates(self, slack: Any) -> None:
        for k in range(self.case.machines):
            self._limit_prefixes(
                [row[k] for row in self.x], self.greedy_loads[:, k], self.case.d, slack
            )

    def _limit_prefixes(self, chosen: list[Any], hints: Array, room: Array, slack: Any) -> None:
        p, total = self.case.p.tolist(), int(self.case.p.sum())
        chained = len(p) > DENSE_MAX_JOBS
        load: Any = 0
        for block in due_date_blocks(self.case):
            first = block.start if chained else 0
            work = _dot(chosen[first : block.stop], p[first : block.stop])
            if chained:
                previous, load = load, self._integer(0, total, hints[block[-1]])
                self.model.add(load == previous + work)
                work = load
            self.model.add(work <= int(room[block[-1]]) + slack)

    def _integer(self, low: int, high: int, hint: int) -> Any:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, int(hint))
        return variable
