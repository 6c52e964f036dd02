"""The exact methods on one set of due dates, from the cheapest to the strongest."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import OutOfMemory, dot
from lawlermoore._lmcore.timed import Enumeration, TimePrices
from lawlermoore._problem.seating import CrowdedError
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.rows import Rows
from lawlermoore._search.columns.scores import Score
from lawlermoore._search.run import Run
from lawlermoore._specialised.timed.grid import Grid
from lawlermoore._specialised.timed.paths import Paths, Polish
from lawlermoore._specialised.timed.problem import TimedProblem
from lawlermoore._specialised.timed.time_pricing import FIRST_CELLS, MOST_PRICES, TimePricing

_MOST_PATH_JOBS = 600
_REGROWTH = 16
_GUIDE_CELLS = 64  # are enough to start prices on jobs from


class Prover:
    def __init__(
        self,
        run: Run,
        problem: TimedProblem,
        kinds: list[Kind],
        due_dates: Ints,
        score: Score,
        polish: Polish | None,
    ) -> None:
        self._run, self._problem, self._kinds = run, problem, kinds
        self._due_dates, self._score, self._polish = due_dates, score, polish
        self._shop = problem.shop(run.control, due_dates)
        self._guide_cells = FIRST_CELLS if problem.is_short else _GUIDE_CELLS
        self._paths: Paths | None = None
        self._paths_work = 0  # for which they were sized
        self._has_paths = bool(kinds) and len(problem) <= _MOST_PATH_JOBS
        self._enumeration: Enumeration | None = None
        self._prices: TimePrices | None = None  # the finest that have converged
        self._enumerated_with: TimePrices | None = None

    @lazy
    def _times(self) -> TimePricing:
        run, problem = self._run, self._problem
        return TimePricing(run, problem, self._kinds, self._shop, self._due_dates, self._score)

    @property
    def converged(self) -> bool:
        if self._paths is not None:
            return self._paths.converged
        return not self._has_paths and self._times.finished

    def price_time(self, work: int, cells: int = 0) -> None:
        self._times.work_on(work, cells or self._guide_cells)
        self._prices = self._times.settled

    def climb(self, work: int) -> None:
        """Bring prices on the jobs near the best, which is enough for `enumerate_plans`."""
        self._on_paths(Paths.climb, work)

    def raise_bound(self, work: int) -> None:
        """Prices on time stand in where prices on jobs do not pay."""
        self._on_paths(Paths.raise_bound, work)
        if self._paths is None or not self._paths.exact:
            self.price_time(work, MOST_PRICES)
        elif not self._paths.converged:
            self.price_time(work // 16, MOST_PRICES)

    def _on_paths(self, step: Callable[[Paths, int], None], work: int) -> None:
        """Prices on time give the first prices on jobs."""
        self.price_time(work)
        with self._memory_allowing():
            if self._has_paths and self._score.lower < self._score.upper:
                self._pose_paths(work)
            if self._paths is not None:
                step(self._paths, work if self._paths.exact else work // 2)

    def _pose_paths(self, work: int) -> None:
        """The tables get ticks as fine as the work allows, and finer ones when it has grown."""
        run, guide = self._run, self._prices
        if guide is None or (self._times.cells < self._guide_cells and not self._times.finished):
            return
        if self._paths is not None and self._paths.exact:
            return
        grid = Grid(run, self._problem, self._kinds, self._due_dates, self._score, guide, work)
        if grid.exact or (grid.pays and work >= _REGROWTH * self._paths_work):
            self._paths, self._paths_work = None, work  # frees the old ones first
            if len(grid.jobs):
                self._paths = Paths(run, self._problem, grid, self._score, guide, self._polish)

    @contextmanager
    def _memory_allowing(self) -> Iterator[None]:
        try:
            yield
        except OutOfMemory:
            self._paths, self._has_paths = None, False

    def enumerate_plans(self, work: int) -> None:
        if self._paths is not None:
            self._paths.enumerate_plans(work)

    def dive(self, work: int) -> None:
        if self._paths is not None and self._run.heuristics:
            with self._memory_allowing():
                self._paths.dive(work)

    def branch(self, work: int) -> None:
        if self._paths is not None:
            with self._memory_allowing():
                self._paths.branch(work)

    def enumerate(self, work: int) -> None:
        run, score, stop = self._run, self._score, self._run.control.work + work
        if self._enumeration is None:
            self._enumeration = self._new_enumeration()
        enumeration, prices = self._enumeration, self._prices
        if prices is not None and prices is not self._enumerated_with:
            self._enumerated_with = prices
            with suppress(OutOfMemory):
                enumeration.use(prices)
        while run.control.work < stop and score.lower < score.upper:
            part = enumeration.resume(stop - run.control.work, score.upper)
            if part is not None:
                run.control.poll(50_000)
                with suppress(CrowdedError):
                    run.offer(self._problem.completed(part))
            elif enumeration.finished:
                score.prove(score.upper)

    def _new_enumeration(self) -> Enumeration:
        problem, control, fleet = self._problem, self._run.control, self._problem.fleet
        p = problem.durations
        rows = Rows.of(p, problem.releases, self._due_dates, problem.weights, fleet.groups)
        twins = np.ones_like(p)
        twins[rows.firsts] = 0
        ranks = (len(p) - rows.firsts).repeat(rows.counts)
        ties = p * ranks if dot(p, ranks) * problem.horizon < 2**62 else 0 * p
        kinds = np.zeros_like(fleet.paces)
        if not problem.dealer.uniform:
            kinds = np.arange(problem.machines, dtype=np.int64)
            for kind in self._kinds:
                kinds[kind.machines] = kind.machines[0]
        return Enumeration(self._shop, kinds, ties, twins, min(control.memory_limit // 8, 1 << 28))
