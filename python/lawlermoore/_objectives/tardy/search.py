"""Rounds of growing effort, until the schedule meets the bound."""

from __future__ import annotations

from contextlib import suppress

from lawlermoore._base.types import TARDY
from lawlermoore._engine.rounds import run_rounds
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import OutOfMemory
from lawlermoore._objectives.tardy.core import Core, Outcome
from lawlermoore._objectives.tardy.counts import bound_by_counts
from lawlermoore._objectives.tardy.dive import dive
from lawlermoore._objectives.tardy.one_machine import probe_one_machine
from lawlermoore._objectives.tardy.probe import Effort, pass_work, probe
from lawlermoore._objectives.tardy.regroup import Regrouper
from lawlermoore._objectives.tardy.tree import Tree

_GROWTH = 4
_FIRST_POINTS = 32
_COUNTING_POINTS = 128  # from here on, the bound by counts takes less time than the table

_FIRST_WIDTH = 8
_FIRST_WORK = 200_000_000  # at most; a beam that takes longer waits for a later round
_TREE_WIDTH = 128  # most instances end before the beam is this wide
_MANY_MACHINES = 8  # from here on, a beam finds worse schedules than regrouping and diving do
_PRICE_STEPS = 2000
# Work in a round, for each unit that a pass of the beam gets.
_REGROUP_SHARE = 1
_DIVE_SHARE = 2
_TREE_SHARE = 20  # on up to ten machines; beyond, trees seldom end


def search(run: Run) -> None:
    root = Core.of(run.problem, run.control)
    if root.machines == 1:
        _search_one_machine(run, root)
    else:
        _SeveralMachines(run, root).search()


def _search_one_machine(run: Run, root: Core) -> None:
    def probe_with(width: int) -> None:
        on_time = root.without_late(run.assignment) != TARDY
        outcome = probe_one_machine(run.control, root, run.upper, width, on_time)
        _record(run, outcome)
        if width >= _COUNTING_POINTS and not run.proven:
            run.prove(bound_by_counts(run.control, outcome.core, run.upper))

    run_rounds(run, [probe_with], _FIRST_POINTS, _GROWTH)


class _SeveralMachines:
    """A step that runs out of memory can be done without: the tree may need far less."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._regrouper, self._tree = Regrouper(run, root), Tree(run, root)
        self._many = run.heuristics and root.machines >= _MANY_MACHINES
        self._beam_fits = True

    def search(self) -> None:
        steps = [self._regroup, self._probe, self._dive, self._branch]
        work = min(pass_work(self._root, _FIRST_WIDTH), _FIRST_WORK)
        run_rounds(self._run, steps, work, _GROWTH)

    def _width(self, work: int) -> int:
        return work // pass_work(self._root, 1)

    def _regroup(self, work: int) -> None:
        # For tardy work, refilling single machines by bit sets often meets the bound.
        early = self._many or self._root.is_work
        if self._run.heuristics and (early or self._width(work) > _GROWTH * _FIRST_WIDTH):
            with suppress(OutOfMemory):
                self._regrouper.improve(self._run.assignment, _REGROUP_SHARE * work)

    def _probe(self, work: int) -> None:
        if self._beam_fits:
            try:
                _probe_root(self._run, self._root, Effort(self._width(work), _PRICE_STEPS, work))
            except OutOfMemory:
                self._beam_fits = False

    def _dive(self, work: int) -> None:
        if self._many:
            with suppress(OutOfMemory):
                start = dive(self._run.control, self._root, _DIVE_SHARE * work)
                if start is not None:
                    self._regrouper.improve(start, _REGROUP_SHARE * work)

    def _branch(self, work: int) -> None:
        if self._width(work) >= _TREE_WIDTH or not self._beam_fits:
            share = max(min(_TREE_SHARE, 10 * _TREE_SHARE // self._root.machines), 2)
            self._tree.grow(share * work)


def _probe_root(run: Run, root: Core, effort: Effort) -> None:
    """Try low cutoffs first, which settle far more jobs, and then the best schedule's cost."""
    tried = 0
    for part in (64, 16, 4, 1):
        cutoff = run.lower - (run.upper - run.lower) // -part
        if cutoff > tried and not run.proven:
            outcome = probe(run.control, root, cutoff, effort)
            _record(run, outcome)
            root.prices[outcome.core.jobs], tried = outcome.core.prices, cutoff


def _record(run: Run, outcome: Outcome) -> None:
    if outcome.assignment is not None:
        run.offer(outcome.core.spread(outcome.assignment, len(run.problem)))
    run.prove(outcome.bound)
