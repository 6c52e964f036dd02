"""OR-Tools CP-SAT on machines that differ: Boolean assignment with prefix loads.

The model knows the priority order, which machines are interchangeable, that a tardy job takes a
place but no time, and the convex form of weighted completion. It starts from a list schedule.
"""

import itertools
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from condition_lists import Shop
from peers.cpsat import solved
from peers.knowledge import (
    BOTTLENECK,
    DENSE_MAX_JOBS,
    TARDY,
    Outcome,
    due_date_blocks,
    prioritised,
    priority_order,
)
from peers.ticks import paces, ticks

_dot = cp_model.LinearExpr.weighted_sum
_FEW_JOBS = 30  # with more, exact squares slow the relaxation and weaken the bound
_TANGENTS = (0.5, 0.8, 0.9, 1, 1.1, 1.25, 2)  # where a square is touched, by the hint's load


def solve(shop: Shop, deadline: float, workers: int) -> Outcome:
    program = _Program(shop)
    solver = solved(program.model, deadline, workers)
    if solver is None:
        return Outcome(program.greedy_cost(), None)
    return Outcome(solver.value(program.cost), solver.best_objective_bound)


class _Program:
    """x[j][k] runs job j on machine k, in priority order. Times are in ticks."""

    def __init__(self, shop: Shop) -> None:
        self.case = case = prioritised(shop.case)
        self.n, self.m = n, m = len(case.p), case.machines
        self.p, self.d = case.p.tolist(), (case.d * ticks(shop)).tolist()
        self.w = self.p if case.objective == "tardy_work" else case.w.tolist()
        self.starts, self.paces = [ticks(shop) * start for start in shop.starts], paces(shop)
        self.caps = [n if cap is None else cap for cap in shop.caps]
        self.allowed = [shop.allowed[j] or list(range(m)) for j in priority_order(shop.case)]
        self.tardy = case.objective in TARDY
        self.model = cp_model.CpModel()
        self.greedy = self._list_schedule()
        self.greedy_x = np.zeros((n, m), bool)
        loads = [0] * m
        for j, k in enumerate(self.greedy):
            if not self.tardy or self._end(k, loads[k] + self.p[j]) <= self.d[j]:
                self.greedy_x[j, k] = True
                loads[k] += self.p[j]
        self._order_equal_machines()
        self.greedy_loads = np.cumsum(self.greedy_x * case.p[:, None], axis=0).tolist()
        self.x = [
            [self._flag(self._may_run(j, k), self.greedy_x[j, k]) for k in range(m)]
            for j in range(n)
        ]
        if self.tardy:
            self.cost = self._tardy()
        else:
            self._seat(self.x)
            self.cost = self._lateness() if case.objective in BOTTLENECK else self._completion()
        self.model.minimize(self.cost)

    def greedy_cost(self) -> int:
        ends, late = self._greedy_ends(), ~self.greedy_x.any(axis=1)
        if self.case.objective in BOTTLENECK:
            return int(max(end - d for end, d in zip(ends, self.d, strict=True)))
        return int(np.dot(self.w, late if self.tardy else ends))

    def _end(self, k: int, load: Any) -> Any:
        return self.starts[k] + self.paces[k] * load

    def _list_schedule(self) -> list[int]:
        """Give each job the machine that ends it first. If all are full, move other jobs on."""
        held: list[dict[int, int]] = [{} for _ in range(self.m)]  # each job's part of the load
        loads = [0] * self.m

        def seat(j: int, tried: set[int]) -> bool:
            def rank(k: int) -> tuple[bool, int]:
                return len(held[k]) >= self.caps[k], self._end(k, loads[k] + self.p[j])

            for k in sorted(self.allowed[j], key=rank):
                if k in tried:
                    continue
                tried.add(k)
                if len(held[k]) >= self.caps[k]:
                    moved = next((i for i in reversed(held[k]) if seat(i, tried)), None)
                    if moved is None:
                        continue
                    loads[k] -= held[k].pop(moved)
                late = self.tardy and self._end(k, loads[k] + self.p[j]) > self.d[j]
                held[k][j] = 0 if late else self.p[j]
                loads[k] += held[k][j]
                return True
            return False

        for j in range(self.n):
            seat(j, set())
        homes = {j: k for k, jobs in enumerate(held) for j in jobs}
        return [homes[j] for j in range(self.n)]

    def _order_equal_machines(self) -> None:
        """Number the machines of a kind by their first jobs, in the model and in the hint."""
        kinds: dict[Any, list[int]] = {}
        for k in range(self.m):
            jobs = tuple(k in allowed for allowed in self.allowed)
            kinds.setdefault((self.starts[k], self.paces[k], self.caps[k], jobs), []).append(k)
        self.rank = {k: rank for kind in kinds.values() for rank, k in enumerate(kind)}
        old = list(range(self.m))
        for kind in kinds.values():
            in_order = sorted(kind, key=lambda k: (~self.greedy_x[:, k]).tolist())
            for k, was in zip(kind, in_order, strict=True):
                old[k] = was
        self.greedy_x, self.greedy = self.greedy_x[:, old], [old.index(k) for k in self.greedy]

    def _may_run(self, j: int, k: int) -> bool:
        in_time = not self.tardy or self._end(k, self.p[j]) <= self.d[j]
        return k in self.allowed[j] and self.rank[k] <= j and in_time

    def _seat(self, *tables: list[list[Any]]) -> None:
        for rows in zip(*tables, strict=True):
            self.model.add_exactly_one(itertools.chain(*rows))
        for k, cap in enumerate(self.caps):
            if cap < self.n:
                self.model.add(sum(row[k] for table in tables for row in table) <= cap)

    def _tardy(self) -> Any:
        model, machines = self.model, range(self.m)
        late = [self._flag(True, not row.any()) for row in self.greedy_x]
        for row, flag in zip(self.x, late, strict=True):
            model.add_exactly_one([*row, flag])
        if min(self.caps) < self.n:
            places = [
                [self._flag(k in allowed, k == home and not row.any()) for k in machines]
                for allowed, home, row in zip(self.allowed, self.greedy, self.greedy_x, strict=True)
            ]
            self._seat(self.x, places)
        prefixes = [self._prefix_loads(k) for k in machines]
        for block in due_date_blocks(self.case):
            j = block[-1]
            rooms = [max((self.d[j] - self.starts[k]) // self.paces[k], 0) for k in machines]
            for loads, room in zip(prefixes, rooms, strict=True):
                model.add(loads[j] <= room)
            # Redundant, but it tightens the relaxation.
            model.add(_dot(late[: j + 1], self.p[: j + 1]) >= sum(self.p[: j + 1]) - sum(rooms))
        return _dot(late, self.w)

    def _lateness(self) -> Any:
        least = max(
            min(self._end(k, p) for k in allowed) - d
            for p, d, allowed in zip(self.p, self.d, self.allowed, strict=True)
        )
        worst = self.greedy_cost()
        lateness = self._integer(least, worst, worst)
        # With whole loads that add up, propagation rounds each machine's room down.
        totals = [self._integer(0, sum(self.p), hint) for hint in self.greedy_loads[-1]]
        self.model.add(sum(totals) == sum(self.p))
        for k, total in enumerate(totals):
            loads = self._prefix_loads(k)
            self.model.add(total == loads[-1])
            loads[-1] = total
            for block in due_date_blocks(self.case):
                load, d = loads[block[-1]], self.d[block[-1]]
                excess = self.starts[k] - d - least
                if excess <= 0:
                    self.model.add(self._end(k, load) - d <= lateness)
                    continue
                # The start of a machine that runs none of these jobs makes none of them late.
                used = self._flag(True, self.greedy_x[: block.stop, k].any())
                self.model.add_max_equality(used, [row[k] for row in self.x[: block.stop]])
                self.model.add(self.paces[k] * load + excess * used + least <= lateness)
        return lateness

    def _completion(self) -> Any:
        """A machine's cost is linear in x, plus a sum of squares of its prefix loads."""
        model, p, w = self.model, self.p, self.w
        latest = max(self._end(k, sum(p)) for k in range(self.m))
        ends = [self._integer(0, latest, hint) for hint in self._greedy_ends()]
        cost = _dot(ends, w)
        ratios = [Fraction(wj, pj) for wj, pj in zip(w, p, strict=True)]
        size = 4 * self.m * latest * (sum(w) + sum(p) * ratios[0])
        scale = int(min(2**60 // size, 2**20))  # so that the sums below cannot overflow
        drops = [int(scale * (a - b)) for a, b in itertools.pairwise([*ratios, Fraction()])]
        twice = []
        for k, pace in enumerate(self.paces):
            for j, load in enumerate(self._chained_loads(k)):
                chosen = self.x[j][k]
                model.add(ends[j] == self._end(k, load)).only_enforce_if(chosen)
                twice.append(scale * w[j] * (2 * self.starts[k] + pace * p[j]) * chosen)
                if drops[j]:
                    square = self._integer(0, sum(p[: j + 1]) ** 2, self.greedy_loads[j][k] ** 2)
                    if self.n <= _FEW_JOBS:
                        model.add_multiplication_equality(square, [load, load])
                    for share in _TANGENTS:
                        at = int(share * self.greedy_loads[j][k])
                        model.add(square >= 2 * at * load - at * at)
                    twice.append(pace * drops[j] * square)
        model.add(2 * scale * cost >= cp_model.LinearExpr.sum(twice))
        return cost

    def _greedy_ends(self) -> list[int]:
        return [self._end(k, self.greedy_loads[j][k]) for j, k in enumerate(self.greedy)]

    def _prefix_loads(self, k: int) -> list[Any]:
        if self.n > DENSE_MAX_JOBS and self.d[0] < self.d[-1]:
            return self._chained_loads(k)
        column = [row[k] for row in self.x]
        return [_dot(column[:stop], self.p[:stop]) for stop in range(1, self.n + 1)]

    def _chained_loads(self, k: int) -> list[Any]:
        loads: list[Any] = [0]
        for j, most in enumerate(itertools.accumulate(self.p)):
            loads.append(self._integer(0, most, self.greedy_loads[j][k]))
            self.model.add(loads[-1] == loads[-2] + self.p[j] * self.x[j][k])
        return loads[1:]

    def _flag(self, possible: bool, hint: Any) -> Any:
        return self._integer(0, int(possible), hint)

    def _integer(self, low: int, high: int, hint: int) -> Any:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, int(hint))
        return variable
