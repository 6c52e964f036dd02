"""What an expert knows about weighted tardiness and release dates, shared by the models.

Weighted completion is tardiness, and makespan is lateness, with all due dates zero.
"""

import math
from typing import NamedTuple

import numpy as np

from condition_lists import Shop
from peers.knowledge import BOTTLENECK, TARDY, Array, Outcome
from peers.ticks import paces, ticks

_LOOKAHEADS = (0.5, 2, 8)  # of the apparent tardiness cost, in mean durations
_MANY_JOBS = 1000  # get only one of them


class Plan(NamedTuple):
    """A tardy job has a machine, but takes no time there."""

    cost: int
    machines: list[int]
    starts: list[int]
    ends: list[int]


class Jobs:
    """A shop with its times in ticks; a duration takes `paces[k]` times as many on machine k."""

    def __init__(self, shop: Shop) -> None:
        objective, self.m, self.p, w, d = shop.case
        self.n, unit = len(self.p), ticks(shop)
        self.tardy, self.bottleneck = objective in TARDY, objective in BOTTLENECK
        self.w = self.p if objective == "tardy_work" else w
        self.d = d * unit * (objective not in ("weighted_completion", "makespan"))
        self.r = unit * np.array(shop.releases or [0] * self.n)
        self.ready, self.paces = unit * np.array(shop.starts), np.array(paces(shop))
        self.caps = np.array([self.n if cap is None else cap for cap in shop.caps])
        self.allowed = [np.array(some or range(self.m)) for some in shop.allowed]
        alike = set(shop.starts) == {0} and set(shop.speeds) == {1}
        self.identical = alike and self.caps.min() >= self.n and not any(shop.allowed)
        plans = map(self._dispatched, _LOOKAHEADS if self.n <= _MANY_JOBS else _LOOKAHEADS[1:2])
        self.greedy = min(filter(None, plans), default=None)

    def cost(self, ends: Array | list[int]) -> int:
        late = np.array(ends) - self.d
        return int(late.max() if self.bottleneck else self.w @ late.clip(0, self.tardy or None))

    def fallback(self) -> Outcome:
        return Outcome(self.greedy.cost if self.greedy else None, None)

    def latest_ends(self) -> Array:
        """Return when each job ends at the latest, in some best schedule."""
        work, last = int(self.p.sum()), max(self.r.max(), self.ready.max())
        ends: Array = np.full(self.n, last + self.paces.max() * work)
        if self.identical:  # or else it would end sooner on another machine
            ends = last + (work - self.p) // self.m + self.p
        if self.tardy:
            ends = np.minimum(ends, self.d)
        elif self.greedy:
            delays = self.greedy.cost // (1 if self.bottleneck else np.maximum(self.w, 1))
            delays = np.where(self.bottleneck | (self.w > 0), delays, ends.max() - self.d)
            ends = np.minimum(np.maximum(ends, self.greedy.ends), self.d + delays)
        return ends

    def least_lateness(self) -> int:
        """From each release date on, the machines must share the jobs that are due by each date."""
        bound = int((self.r + self.paces.min() * self.p - self.d).max())
        order = np.argsort(self.d)
        for moment in np.unique(self.r)[:: self.n // 200 + 1] if self.identical else ():
            later = order[self.r[order] >= moment]
            ends = moment - self.p[later].cumsum() // -self.m
            bound = max(bound, int((ends - self.d[later]).max()))
        return bound

    def _dispatched(self, lookahead: float) -> Plan | None:
        """Start the most urgent job that has arrived. It is None if some job finds no place."""
        p, times, places = self.p, self.ready.copy(), self.caps.copy()
        machines, starts, ends = np.zeros((3, self.n), np.int64)
        worth = np.log((self.w + 1e-9) / np.maximum(p, 1)) * lookahead * p.mean() * self.paces[0]
        waiting = np.ones(self.n, bool)
        for _ in range(self.n):
            now = max(times[places > 0].min(), self.r[waiting].min())
            slack = self.d - self.paces[0] * p - now
            urgency = -slack if self.bottleneck else worth - slack.clip(0)
            job = np.where(waiting & (self.r <= now), urgency, -math.inf).argmax()
            free = self.allowed[job][places[self.allowed[job]] > 0]
            if not len(free):
                return None
            begins = np.maximum(times[free], self.r[job])
            k = machines[job] = free[(begins + self.paces[free] * p[job]).argmin()]
            starts[job] = max(times[k], self.r[job])
            ends[job] = starts[job] + self.paces[k] * p[job]
            waiting[job], places[k] = False, places[k] - 1
            if not self.tardy or ends[job] <= self.d[job]:
                times[k] = ends[job]
        return Plan(self.cost(ends), machines.tolist(), starts.tolist(), ends.tolist())
