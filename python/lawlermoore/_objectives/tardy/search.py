"""Rounds of growing effort, until the schedule meets the bound."""

from __future__ import annotations

from contextlib import suppress

from lawlermoore._base.types import TARDY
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
        _search_several_machines(run, root)


def _search_one_machine(run: Run, root: Core) -> None:
    width = _FIRST_POINTS
    while not run.proven:
        on_time = root.without_late(run.assignment) != TARDY
        outcome = probe_one_machine(run.control, root, run.upper, width, on_time)
        _record(run, outcome)
        if width >= _COUNTING_POINTS and not run.proven:
            run.prove(bound_by_counts(run.control, outcome.core, run.upper))
        width *= _GROWTH


def _search_several_machines(run: Run, root: Core) -> None:
    regrouper, tree = Regrouper(run, root), Tree(run, root)
    many = run.heuristics and root.machines >= _MANY_MACHINES
    # For tardy work, refilling single machines by bit sets often meets the bound.
    regroup_first = many or (run.heuristics and root.is_work)
    work = min(pass_work(root, _FIRST_WIDTH), _FIRST_WORK)
    tree_share = max(min(_TREE_SHARE, 10 * _TREE_SHARE // root.machines), 2)
    beam_fits = True
    while not run.proven:
        width = work // pass_work(root, 1)
        # What runs out of memory here can be done without: the tree may need far less.
        if regroup_first or (run.heuristics and width > _GROWTH * _FIRST_WIDTH):
            with suppress(OutOfMemory):
                regrouper.improve(run.assignment, _REGROUP_SHARE * work)
        if beam_fits:
            try:
                _probe_root(run, root, Effort(width, _PRICE_STEPS, work))
            except OutOfMemory:
                beam_fits = False
        if many and not run.proven:
            with suppress(OutOfMemory):
                start = dive(run.control, root, _DIVE_SHARE * work)
                if start is not None:
                    regrouper.improve(start, _REGROUP_SHARE * work)
        if width >= _TREE_WIDTH or not beam_fits:
            tree.grow(tree_share * work)
        work *= _GROWTH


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
