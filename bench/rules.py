"""The classic dispatch rules and HEFT, written plainly. They share no code with the library."""

from bisect import insort
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from condition_lists import Shop
from families import Ints

Floats = NDArray[np.float64]
Plan = list[list[int]]


class Floor:
    """Machines that are filled job by job. With `on_time`, late jobs are kept for last."""

    def __init__(self, shop: Shop, on_time: bool) -> None:
        self.case, self.on_time, jobs = shop.case, on_time, len(shop.case.p)
        self.free, self.speeds = np.array(shop.starts, float), np.array(shop.speeds)
        self.places = np.array([jobs if cap is None else cap for cap in shop.caps])
        self.releases = np.array(shop.releases or [0] * jobs, float)
        self.permits = np.zeros((len(self.free), jobs), bool)
        for job, some in enumerate(shop.allowed):
            self.permits[some or slice(None), job] = True
        self.plan: Plan = [[] for _ in self.free]
        self.late: list[int] = []

    def put(self, job: int, machine: int | None = None) -> None:
        """Append it to this machine, or else to the one that ends it first."""
        ends = np.maximum(self.free, self.releases[job]) + self.case.p[job] / self.speeds
        ends[~self.permits[:, job] | (self.places == 0)] = np.inf
        machine = int(ends.argmin()) if machine is None else machine
        if self.on_time and ends[machine] > self.case.d[job]:
            self.late.append(job)
        else:
            self.free[machine], self.places[machine] = ends[machine], self.places[machine] - 1
            self.plan[machine].append(job)

    def as_list(self, priority: Callable[[float], Floats]) -> Plan:
        for job in np.argsort(-priority(0), kind="stable").tolist():
            self.put(job)
        return self._finished()

    def without_delay(self, priority: Callable[[float], Floats]) -> Plan:
        """The machine that is free first takes the best job that is there."""
        left, done = np.ones(len(self.releases), bool), self.places == 0
        while left.any() and not done.all():
            machine = int(np.where(done, np.inf, self.free).argmin())
            if (own := left & self.permits[machine]).any():
                now = max(self.free[machine], self.releases[own].min())
                job = int(np.where(own & (self.releases <= now), priority(now), -np.inf).argmax())
                self.put(job, machine)
                left[job] = False
            done[machine] = not own.any() or not self.places[machine]
        return self._finished()

    def _finished(self) -> Plan:
        self.on_time = False
        for job in sorted(self.late, key=lambda job: -self.case.w[job] / self.case.p[job]):
            self.put(job)
        return self.plan


def classic_plans(shop: Shop) -> Iterator[tuple[str, Plan]]:
    """Caps beside allowed lists may leave a job without a place; such a plan is not valid."""
    p, w, d = (column.astype(float) for column in (shop.case.p, shop.case.w, shop.case.d))
    ratios, mean = np.log(w / p), p.mean()

    def apparent_cost(look_ahead: float, now: float) -> Floats:
        return np.asarray(ratios - np.maximum(d - p - now, 0) / (look_ahead * mean))

    rules: dict[str, Callable[[float], Floats]]
    rules = {"WSPT": lambda _: ratios, "EDD": lambda _: -d, "LPT": lambda _: p}
    rules |= {f"ATC {k}": partial(apparent_cost, k) for k in (0.5, 2, 5)}
    for name, priority in rules.items():
        for on_time, ending in ((False, ""), (True, ", late jobs last")):
            yield f"{name} as a list{ending}", Floor(shop, on_time).as_list(priority)
            yield f"{name} without delay{ending}", Floor(shop, on_time).without_delay(priority)


def heft(times: Ints, predecessors: list[list[int]]) -> int:
    """Return the makespan. Times are by job and machine, and jobs follow their predecessors."""
    means = times.mean(axis=1)
    ranks, ends = means.copy(), [0] * len(times)
    for job in reversed(range(len(times))):
        for before in predecessors[job]:
            ranks[before] = max(ranks[before], means[before] + ranks[job])
    gaps = [[(2**62, 0)] for _ in times[0]]  # of each machine, as (to, from)
    for job in np.argsort(-ranks, kind="stable").tolist():
        ready, options = max((ends[before] for before in predecessors[job]), default=0), []
        for machine, time in enumerate(times[job].tolist()):
            gap = next(gap for gap in gaps[machine] if max(gap[1], ready) + time <= gap[0])
            options.append((max(gap[1], ready) + time, machine, time, gap))
        ends[job], machine, time, gap = min(options)
        gaps[machine].remove(gap)
        for rest in (ends[job] - time, gap[1]), (gap[0], ends[job]):
            if rest[0] > rest[1]:
                insort(gaps[machine], rest)
    return max(ends)
