"""Beams on the whole problem, and then on the nodes of a tree."""

from __future__ import annotations

from lawlermoore._lmcore.base import OutOfMemory
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.probe import Effort, pass_work, probe
from lawlermoore._specialised.tardy.tree import FateTree

_FIRST_WIDTH = 12
_FIRST_WORK = 200_000_000  # at most; a beam that takes longer waits for a later round
_TREE_WIDTH = 128  # most instances end before the beam is this wide
_PARTS = (64, 16, 4, 1)  # of the gap, above the bound
_PRICE_STEPS = 2000
_TREE_SHARE = 20  # times the work of a beam, on up to ten machines; beyond, trees seldom end


class Probing:
    """A beam that runs out of memory can be done without: the tree may need far less."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root, self._tree = run, root, FateTree(run, root)
        self._beam_fits = True
        self.first_work = min(pass_work(root, _FIRST_WIDTH), _FIRST_WORK)

    def probe(self, work: int) -> None:
        if self._beam_fits:
            try:
                _probe_root(self._run, self._root, Effort(self._width(work), _PRICE_STEPS, work))
            except OutOfMemory:
                self._beam_fits = False

    def branch(self, work: int) -> None:
        if self._width(work) >= _TREE_WIDTH or not self._beam_fits:
            share = max(min(_TREE_SHARE, 10 * _TREE_SHARE // self._root.machines), 2)
            self._tree.grow(share * work)

    def branch_if_cramped(self, work: int) -> None:
        if not self._beam_fits:
            self.branch(work)

    def _width(self, work: int) -> int:
        return work // pass_work(self._root, 1)


def _probe_root(run: Run, root: Core, effort: Effort) -> None:
    """Try low cutoffs first, which settle far more jobs unless all are worth the same."""
    tried = 0
    for part in (1,) if root.is_work else _PARTS:
        cutoff = run.lower - (run.upper - run.lower) // -part
        if cutoff > tried and not run.proven:
            outcome = probe(run.control, root, cutoff, effort)
            outcome.tell(run)
            root.prices[outcome.core.jobs], tried = outcome.core.prices, cutoff
