"""OR-Tools CP-SAT without a priority order: an interval for each job.

Identical machines are one cumulative resource, which leaves no symmetry. A tardy job takes a place
but no time. It starts from a dispatching rule, whose cost also narrows every job's window.
"""

from typing import Any

from ortools.sat.python import cp_model

from condition_lists import Shop
from peers.cpsat import solved
from peers.knowledge import Outcome
from peers.timed import Jobs


def solve(shop: Shop, deadline: float, workers: int) -> Outcome:
    jobs = Jobs(shop)
    program = _Program(jobs)
    solver = solved(program.model, deadline, workers)
    if solver is None:
        return jobs.fallback()
    return Outcome(solver.value(program.cost), solver.best_objective_bound)


class _Program:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.model = jobs, cp_model.CpModel()
        greedy, d, latest = jobs.greedy, jobs.d.tolist(), jobs.latest_ends().tolist()
        soonest = (jobs.r + jobs.paces.min() * jobs.p).tolist()
        self.ends, self.runs = [], []
        for j, (first, last) in enumerate(zip(soonest, latest, strict=True)):
            hint = greedy.ends[j] if greedy else None
            runs = hint and (not jobs.tardy or hint <= d[j])
            self.runs.append(self._integer(int(not jobs.tardy), int(first <= last), runs))
            self.ends.append(self._integer(first, max(first, last), hint if runs else first))
        if jobs.identical:
            self._share_machines()
        else:
            self._choose_machines()
        if jobs.bottleneck:
            worst = greedy.cost if greedy else max(latest) - min(d)
            self.cost = self._integer(jobs.least_lateness(), worst, worst)
            for end, due in zip(self.ends, d, strict=True):
                self.model.add(end - due <= self.cost)
        else:
            terms = [1 - runs for runs in self.runs]
            if not jobs.tardy:
                terms = [self._tardiness(j, soonest[j], latest[j]) for j in range(jobs.n)]
            self.cost = cp_model.LinearExpr.weighted_sum(terms, jobs.w.tolist())
        self.model.minimize(self.cost)

    def _tardiness(self, j: int, soonest: int, latest: int) -> Any:
        due, greedy = int(self.jobs.d[j]), self.jobs.greedy
        if due <= soonest:
            return self.ends[j] - due
        tardiness = self._integer(0, max(latest - due, 0), greedy and max(greedy.ends[j] - due, 0))
        self.model.add_max_equality(tardiness, [0, self.ends[j] - due])
        return tardiness

    def _share_machines(self) -> None:
        jobs, p = self.jobs, self.jobs.p.tolist()
        intervals = [self._interval(j, p[j], self.runs[j]) for j in range(jobs.n)]
        if jobs.m == 1:
            self.model.add_no_overlap(intervals)
        else:
            self.model.add_cumulative(intervals, [1] * jobs.n, jobs.m)

    def _choose_machines(self) -> None:
        jobs, model, greedy = self.jobs, self.model, self.jobs.greedy
        intervals: list[list[Any]] = [[] for _ in range(jobs.m)]
        places: list[list[Any]] = [[] for _ in range(jobs.m)]
        for j, allowed in enumerate(jobs.allowed):
            seats = [self._integer(0, 1, greedy and greedy.machines[j] == k) for k in allowed]
            model.add_exactly_one(seats)
            for k, seat in zip(allowed, seats, strict=True):
                length, runs = int(jobs.paces[k] * jobs.p[j]), seat
                if jobs.tardy:
                    runs = model.new_bool_var("")
                    model.add_min_equality(runs, [seat, self.runs[j]])
                first = int(max(jobs.r[j], jobs.ready[k])) + length
                model.add(self.ends[j] >= first).only_enforce_if(runs)
                intervals[k].append(self._interval(j, length, runs))
                places[k].append(seat)
        for own, seats, cap in zip(intervals, places, jobs.caps.tolist(), strict=True):
            model.add_no_overlap(own)
            model.add(sum(seats) <= cap)

    def _interval(self, j: int, length: int, runs: Any) -> Any:
        start = self.ends[j] - length
        return self.model.new_optional_fixed_size_interval_var(start, length, runs, "")

    def _integer(self, low: int, high: int, hint: int | None) -> Any:
        variable = self.model.new_int_var(low, high, "")
        if hint is not None and self.jobs.greedy:
            self.model.add_hint(variable, int(hint))
        return variable
