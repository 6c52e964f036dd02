"""A relaxation whose paths shed what cannot beat the best schedule, and so get ever faster."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lawlermoore._engine.pricing.relaxation import NO_CUTOFF, Goods, Relaxation
from lawlermoore._engine.pricing.rows import Plan
from lawlermoore._engine.pricing.scores import Score
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.prices import Dilation, Master
from lawlermoore._lmcore.timed import TimedPath

_ARC_BYTES = 24  # with its share of the nodes, and in all copies
_MOST_CLIMBING_ROWS = 1000
_STEPS = 30  # between two narrowings
_BOX = 0.5  # the simplex starts near the best prices: its scales over those of the first steps
_LAXITY = 0.2


class Narrowing(Relaxation):
    paths: Sequence[TimedPath]
    dives_pay = False

    def __init__(
        self,
        control: Control,
        paths: Sequence[TimedPath],
        goods: Goods,
        score: Score,
        adopt: Callable[[list[Plan]], None],
    ) -> None:
        super().__init__(control, paths, goods._replace(scales=goods.scales * _BOX), score, adopt)
        self._dilation = Dilation(control, goods.prices, goods.scales)
        self._values: list[float] = []  # of the bound, since the paths last changed their form
        self._tables = list(paths)
        self._narrowed_for = NO_CUTOFF
        self._most_arcs = 0

    def raise_bound(self, work: int) -> None:
        control, market, score = self.control, self.market, self.score
        stop = control.work + work
        self.reset()
        if self._tables and work > 4 * self._most_arcs:
            self._build(work)
        while self._master is None and control.work < stop and score.lower < score.upper:
            self._narrow_for_good()
            market.climb(self._dilation, _STEPS, score.upper)
            score.prove(market.bound)
            self._values.append(market.value)
            if self._has_stalled():
                if self._tables:
                    break
                self._master = Master(market)
        if score.lower < score.upper and self._master is not None:
            if score.upper < self._narrowed_for or not self.converged:
                self._narrow_for_good()
            if not self.converged:
                self.converged = self.converge(stop - control.work, score.upper)
                score.prove(market.bound)
                self.root_prices = market.prices.copy()
                if self.converged:
                    self.reset()
                    self._narrow_for_good()
        self.root_prices = market.prices.copy()

    def converge(self, work: int, cutoff: int) -> bool:
        market, cutoff = self.market, min(cutoff, NO_CUTOFF)
        for path in self.paths:
            path.widen()
        market.quote_best()
        if market.bound >= cutoff:
            return True
        for path in self.paths:
            path.narrow(market.slack(cutoff))
        return self.master.converge(work, cutoff, _LAXITY)

    def reset(self) -> None:
        super().reset()
        for path in self.paths:
            path.widen()

    def _has_stalled(self) -> bool:
        rounds = 2 + self.market.rows // _STEPS
        if len(self._values) <= rounds:
            return False
        before, now = self._values[-rounds - 1], self._values[-1]
        return now - before < (self.score.upper - now) / 50

    def _build(self, work: int) -> None:
        control, market = self.control, self.market
        room = (control.memory_limit * 3 // 4 - control.memory_used) // _ARC_BYTES
        self._most_arcs = min(work // 2, room)
        market.quote_best()
        slack, arcs = market.slack(self.score.upper), self._most_arcs // len(self._tables)
        tables = [path for path in self._tables if not path.build(slack, arcs)]
        if len(tables) < len(self._tables):
            self._dilation = Dilation(control, market.prices, market.scales / _BOX)
            self._tables, self._values = tables, []

    def _narrow_for_good(self) -> None:
        market, self._narrowed_for = self.market, self.score.upper
        market.quote_best()
        for path in self.paths:
            path.narrow(market.slack(self.score.upper), for_good=True)
        self.score.prove(market.bound)
