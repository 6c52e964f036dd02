"""Rounds of growing effort, until the schedule meets the bound."""

from __future__ import annotations

from lawlermoore._lmcore.control import OutOfMemory
from lawlermoore._run import Run
from lawlermoore._tardy.core import Core, Outcome
from lawlermoore._tardy.one_machine import probe_one_machine
from lawlermoore._tardy.probe import Effort, pass_work, probe
from lawlermoore._tardy.regroup import Regrouper
from lawlermoore._tardy.tree import Tree

_FIRST_WIDTH = 8
_FIRST_WORK = 400_000_000  # at most; a beam that takes longer waits for a later round
_GROWTH = 4
_TREE_WIDTH = 128  # most instances end before the beam is this wide
# Work in a round, for each unit that a pass of the beam gets.
_REGROUP_SHARE = 2
_TREE_SHARE = 8


def search(run: Run) -> None:
    root = Core.of(run.problem, run.control)
    if root.machines == 1:
        _search_one_machine(run, root)
    else:
        _search_several_machines(run, root)


def _search_one_machine(run: Run, root: Core) -> None:
    width = 32
    while not run.proven:
        _record(run, probe_one_machine(run.control, root, run.upper, width))
        width *= _GROWTH


def _search_several_machines(run: Run, root: Core) -> None:
    regrouper, tree = Regrouper(run, root), Tree(run, root)
    work = min(pass_work(root, _FIRST_WIDTH), _FIRST_WORK)
    beam_fits = True
    while not run.proven:
        width = work // pass_work(root, 1)
        if beam_fits:
            try:
                _probe_root(run, root, Effort(width, 2000, work))
            except OutOfMemory:
                beam_fits = False  # the tree may need far less
        if run.heuristics and width != _FIRST_WIDTH and not run.proven:
            regrouper.improve(_REGROUP_SHARE * work)
        if width >= _TREE_WIDTH or not beam_fits:
            tree.grow(_TREE_SHARE * work)
        work *= _GROWTH


def _probe_root(run: Run, root: Core, effort: Effort) -> None:
    """Try low cutoffs first, which settle far more jobs, and then the best schedule's cost."""
    tried = 0
    for part in (64, 16, 4, 1):
        cutoff = run.lower - (run.upper - run.lower) // -part
        if cutoff > tried and not run.proven:
            _record(run, probe(run.control, root, cutoff, effort), root)
            tried = cutoff


def _record(run: Run, outcome: Outcome, root: Core | None = None) -> None:
    if outcome.assignment is not None:
        run.offer(outcome.core.spread(outcome.assignment, len(run.problem)))
    run.prove(outcome.bound)
    if root:
        root.prices[outcome.core.jobs] = outcome.core.prices
