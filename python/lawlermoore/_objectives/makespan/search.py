"""The search for the least makespan. docs/algorithms/makespan.md describes its steps."""

from __future__ import annotations

from functools import cached_property
from itertools import cycle

import numpy as np

from lawlermoore._engine.rounds import run_rounds
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import total
from lawlermoore._lmcore.makespan import Filler, Resplitter, wastes_too_much
from lawlermoore._objectives.makespan.dive import FEW_JOBS, Dive
from lawlermoore._objectives.makespan.improve import Improver
from lawlermoore._objectives.makespan.kinds import Kinds, assignment_from
from lawlermoore._objectives.makespan.relaxation import Relaxation, affordable_shift

_MOST_EFFORT = 2**27  # for one split, which may take 8 bytes for each unit
_DIVE_QUARTERS = (0, 2, 0, 1, 0, 3)  # where between the bound and the best schedule dives aim


def search(run: Run) -> None:
    Search(run).solve()


class Search:
    """Gives each step a turn, with twice the work in each round, until there is a proof."""

    def __init__(self, run: Run) -> None:
        self._run, self._control, self._machines = run, run.control, run.problem.machines
        self._relaxation: Relaxation | None = None
        self._dive: Dive | None = None
        self._dive_quarters = cycle(_DIVE_QUARTERS)

    def solve(self) -> None:
        run = self._run
        steps = [self._raise_bound, self._decide]
        if self._machines == 2:
            steps.insert(0, self._halve)
        if run.heuristics:
            steps.insert(0, Improver(run).improve)
        if run.heuristics and len(run.problem) > FEW_JOBS:
            steps.append(self._hunt)
        self._bound_waste()
        work = 100_000 + 200 * len(run.problem) + min(5000 * self._machines, 20_000_000)
        run_rounds(run, steps, work, 2)

    @cached_property
    def _kinds(self) -> Kinds:
        return Kinds.of(self._run.problem.durations)

    @cached_property
    def _filler(self) -> Filler:
        return Filler(self._control, *self._kinds)

    def _bound_waste(self) -> None:
        run = self._run
        capacity, ceiling = run.lower, min(run.upper, 2 * int(run.problem.durations[0]))
        while run.lower < ceiling:
            if wastes_too_much(self._control, *self._kinds, self._machines, capacity):
                run.prove(capacity + 1)
            else:
                ceiling = capacity
            capacity = (run.lower + ceiling) // 2

    def _halve(self, work: int) -> None:
        """On two machines, one exact split is the answer."""
        durations, effort = self._run.problem.durations, min(4 * work, _MOST_EFFORT)
        if self._control.fits(16 * effort) and 500 * len(durations) <= work:
            splitter, both = Resplitter(self._control, effort), total(durations)
            on_first = splitter.split_array(durations, both // 2, both // 2, both - both // 2)
            assert on_first is not None
            self._run.offer(on_first.astype(np.int32))
            if splitter.exact:
                self._run.prove(self._run.upper)

    def _raise_bound(self, work: int) -> None:
        if self._relaxation is None or self._relaxation.shift:
            shift = affordable_shift(self._run, self._kinds, work)
            if shift is not None and (self._relaxation is None or shift < self._relaxation.shift):
                self._relaxation = Relaxation(self._control, self._kinds, self._machines, shift)
        if self._relaxation and not self._relaxation.ready:
            self._relaxation.raise_bound(self._run, work * (1 if self._relaxation.shift else 4))

    def _decide(self, work: int) -> None:
        """Settle capacities exactly. Lower ones are easier, as they leave less room to waste."""
        run = self._run
        # Each open machine keeps a list of the kinds, so this also keeps memory in proportion.
        if 100 * (len(self._kinds.sizes) * self._machines + len(run.problem)) > work:
            return
        highest = capacity = run.upper - 1
        failures = 0
        while run.lower <= highest and failures < 3:
            fits = self._fits(capacity, work // 2)
            if fits:
                run.offer(assignment_from(*self._filler.placed()))
                highest = run.upper - 1
                capacity = (run.lower + highest) // 2
            elif fits is None:
                failures += 1
                highest = capacity - 1
                capacity = run.lower + ((highest - run.lower) // 4 if failures == 1 else 0)
            else:
                run.prove(capacity + 1)
                capacity = (run.lower + highest) // 2 if failures else highest

    def _fits(self, capacity: int, work: int) -> bool | None:
        question, relaxation = (self._kinds.counts, self._machines, capacity), self._relaxation
        self._control.poll(5000)
        if relaxation is None or not relaxation.ready:
            return self._filler.fits(*question, work)
        fits = self._filler.fits(*question, work // 8)
        if fits is None:
            prices = relaxation.prices_at(capacity, work)
            fits = self._filler.fits(*question, work, prices, relaxation.shift)
        return fits

    def _hunt(self, work: int) -> None:
        run, relaxation = self._run, self._relaxation
        if relaxation is None or relaxation.shift or not relaxation.ready:
            return
        # The first dive mostly succeeds, after about twice the work that the bound took.
        stop = self._control.work + (16 if self._dive is None else 3) * work
        while not run.proven and self._control.work < stop:
            dive = self._dive
            if dive is None or dive.exhausted or not run.lower <= dive.capacity < run.upper:
                capacity = run.lower + (run.upper - run.lower) * next(self._dive_quarters) // 4
                question = self._kinds.counts, self._machines, capacity
                self._dive = dive = Dive(self._control, relaxation.pricer, self._filler, *question)
            found = dive.resume(stop)
            if found is not None:
                run.offer(found)
