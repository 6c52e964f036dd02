"""Converges the prices, by whichever optimiser the size allows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, ParamSpec, TypeVar, cast
from weakref import WeakMethod

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.prices import Dilation, Market, Master, OrderedPath
from lawlermoore._search.pricing.rows import Plan
from lawlermoore._search.pricing.scores import Score

if TYPE_CHECKING:
    from lawlermoore._lmcore.prices import WindowedPath

_P = ParamSpec("_P")
_R = TypeVar("_R")

NO_CUTOFF = 2**61  # no bound is greater
_MOST_PLANS = 8  # that one step follows
_FALL = 6  # the last step is smaller than the first by about this power of e
_FEWEST_STEPS, _MANY_STEPS = 40, 400
_SIMPLEX_ROWS = 300  # with more, the r-algorithm comes first
_CLIMBS = 32  # each with a step for every eighth row
_CELLS = 1 << 24  # of all tables together
_FIRST_WIDTH = 500


class Goods(NamedTuple):
    """For each row: its jobs, how many may be dropped and at what cost, and a guessed price."""

    demand: Ints
    droppable: Ints
    weights: Ints
    prices: Floats
    scales: Floats  # about how far the price may be off


def weakly(method: Callable[_P, _R]) -> Callable[_P, _R]:
    """Wrap a method of a relaxation's owner. In a cycle, its tables would outlive their use."""
    reference = WeakMethod(method)
    return lambda *args, **options: cast("Callable[_P, _R]", reference())(*args, **options)


class Relaxation:
    """Schedules in which machines may mix their plans. `adopt` is given any true schedule found."""

    dives_pay = True  # within the tree

    def __init__(
        self,
        control: Control,
        paths: Sequence[WindowedPath],
        goods: Goods,
        score: Score,
        adopt: Callable[[list[Plan]], None],
    ) -> None:
        self.control, self.paths, self.score, self.adopt = control, paths, score, adopt
        self.market = Market(control, paths, *goods)
        self.converged = False
        self.goods, self._machines = goods, [path.machines for path in paths]
        self._limits = [(path.releases.copy(), path.deadlines.copy()) for path in paths]
        self._step_work = 400 * len(goods.demand) * len(paths)
        self.root_prices = goods.prices
        self._master: Master | None = None
        self._climber: Dilation | None = None
        self._climbs_left = _CLIMBS
        self.ascents = 0  # of many steps
        self._thrift = 1
        for path in paths:
            path.width = _FIRST_WIDTH
            path.most_cells = min(_CELLS, control.memory_limit // 64) // len(paths)

    @property
    def master(self) -> Master:
        assert self._master is not None
        return self._master

    @property
    def climbed(self) -> bool:
        """Whether the prices are as good as they get without the simplex."""
        return not self._climbs_left

    def raise_bound(self, work: int) -> None:
        """Work on the prices of the whole problem, and give their bound to the score."""
        if self.converged:
            return
        control, market, stop = self.control, self.market, self.control.work + work
        self.reset()
        if self._master is None:
            rows = market.rows + len(self.paths)
            simplex = (4 if rows < 150 else 20) * rows**3 <= work
            if rows > _SIMPLEX_ROWS and rows**3 <= 2 * work and self._climbs_left:
                self._come_closer(work)
            elif simplex:
                self._ascend(min(work // 4, 200 * self._step_work))
                self._master = Master(market)
            elif not self.climbed:
                self._ascend(work // self._thrift)
        if self._master is not None and self.score.lower < self.score.upper:
            self.converged = self.converge(stop - control.work, self.score.upper)
            self.score.prove(market.bound)
        self.root_prices = market.prices.copy()

    def converge(self, work: int, cutoff: int) -> bool:
        """Run the simplex on the problem as it is now restricted. Return whether it finished."""
        control, stop = self.control, self.control.work + work
        while True:
            done = self.master.converge(stop - control.work, min(cutoff, NO_CUTOFF))
            if self.market.bound >= min(cutoff, self.master.value - 1):
                return done
            # A search that is too narrow overstates what a plan earns, and holds the bound back.
            cramped = [path for path in self.paths if path.cramped]
            if not cramped or not control.fits(2000 * cramped[0].width * self.market.rows):
                return done
            for path in cramped:
                path.width *= 2
            if control.work >= stop:
                return False

    def reset(self) -> None:
        """Lift all restrictions."""
        market = self.market
        self.control.poll(5000 + (3000 + market.rows) * len(self.paths))
        market.demand[:], market.droppable[:] = self.goods.demand, self.goods.droppable
        market.prices[:] = self.root_prices
        for path, machines, limits in zip(self.paths, self._machines, self._limits, strict=True):
            path.machines = machines
            path.releases[:], path.deadlines[:] = limits

    def try_only_schedule(self) -> bool:
        """If every job has one machine left and the order is fixed, try that, and return True."""
        paths = [path for path in self.paths if isinstance(path, OrderedPath)]
        if not paths:
            return False
        demand = self.market.demand
        takers = np.array([path.deadlines >= 0 for path in self.paths]) & (demand > 0)
        if (np.array([path.machines for path in self.paths], float) @ takers > 1).any():
            return False
        plans = [
            Plan(kind, [(row, int(demand[row])) for row in np.flatnonzero(rows).tolist()])
            for kind, rows in enumerate(takers)
            if rows.any()
        ]
        if takers.sum() == np.count_nonzero(demand) and all(
            paths[kind].allows(entries) for kind, entries in plans
        ):
            self.adopt(plans)
        return True

    def _come_closer(self, work: int) -> None:
        """Where subgradient steps only come near the best prices, the r-algorithm goes on."""
        control, market, score = self.control, self.market, self.score
        stop = control.work + work
        if self._climber is None:
            self._ascend(min(work, 2 * market.rows * self._step_work))
            self._climber = Dilation(control, market.prices, market.scales / 50)
        market.quote_best()  # the last bound may be that of a restricted problem
        while control.work < stop and score.lower < score.upper and self._climbs_left:
            market.climb(self._climber, market.rows // 8, score.upper)
            score.prove(market.bound)
            self._climbs_left -= 1

    def _ascend(self, work: int) -> None:
        control, market = self.control, self.market
        steps, started, before = work // self._step_work, control.work, market.value
        if steps < _FEWEST_STEPS:
            return
        plans = min(min(self._machines), _MOST_PLANS)
        step = (0.75 + plans / 4) / sum(self._machines) / (1 + self.ascents / 2)
        taken = market.ascend(
            steps, step, steps / (steps + _FALL), self.score.upper, 2 * work, plans
        )
        self._step_work = (control.work - started) // (taken + 1) + 1
        self.ascents += taken > _MANY_STEPS
        # Steps that gain next to nothing get ever less of the work.
        stalled = self.ascents > 1 and market.value - before < (self.score.upper - before) / 32
        self._thrift = min(2 * self._thrift, 8) if stalled else 1
        self.score.prove(market.bound)
