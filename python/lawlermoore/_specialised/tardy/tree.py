"""Branching on whether a job is on time.

Most of the gap of the priced bound comes from jobs that it keeps only in part, and each dropped
job tightens the pool. So a few dozen nodes often settle what no beam can.
"""

from __future__ import annotations

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Floats
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import DROPPED, KEPT, OPEN, Core, Fates, Outcome
from lawlermoore._specialised.tardy.probe import Effort, pass_work, probe

_WIDTH = 32
_PRICE_STEPS = 200
_MOST_PRICE_STEPS = 3000
_PRICE_SHARE = 16  # times the work of the beam, at most


class Node(NamedTuple):
    bound: int
    level: int  # the effort, as a multiple of the least
    serial: int  # falls, so that among equals the newest node comes first
    fates: Fates
    prices: Floats


class FateTree:
    """Open nodes, which between them hold every schedule better than the run's best."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._serials = itertools.count(0, -1)
        self._nodes = [Node(run.lower, 1, next(self._serials), root.fates, root.prices)]

    def grow(self, work: int) -> None:
        """Probe the nodes of least bound for about this much work. An error spoils the tree."""
        run, nodes = self._run, self._nodes
        stop = run.control.work + work
        while not run.proven and run.control.work < stop:
            self._visit(heapq.heappop(nodes))
            run.prove(nodes[0].bound if nodes else run.upper)

    def _visit(self, node: Node) -> None:
        run = self._run
        core = self._root._replace(fates=node.fates, prices=node.prices)
        width = _WIDTH * node.level
        effort = Effort(
            width,
            min(_PRICE_STEPS * node.level, _MOST_PRICE_STEPS),
            _PRICE_SHARE * pass_work(core, width),
        )
        outcome = probe(run.control, core, run.upper, effort)
        if outcome.assignment is not None:
            run.offer(outcome.core.spread(outcome.assignment, len(core.jobs)))
        bound = max(node.bound, outcome.bound)
        if bound >= run.upper:
            return
        job = _most_doubtful(outcome)
        if job is None:  # only the packing is in doubt
            self._add(outcome.core, bound, 4 * node.level)
            return
        for fate in (DROPPED, KEPT):
            outcome.core.fates[job] = fate
            self._add(outcome.core, bound, node.level)

    def _add(self, core: Core, bound: int, level: int) -> None:
        control, count = self._run.control, len(self._root.jobs)
        fates, prices = control.array(count, np.int8), control.array(count, np.float64)
        fates[:], prices[:] = DROPPED, 0
        fates[core.jobs], prices[core.jobs] = core.fates, core.prices
        heapq.heappush(self._nodes, Node(bound, level, next(self._serials), fates, prices))
        control.poll(10_000 + 5 * count)


def _most_doubtful(outcome: Outcome) -> int | None:
    """Return the position of the open job with the most weight in doubt, if any is open."""
    core = outcome.core
    is_open = core.fates == OPEN
    if not is_open.any():
        return None
    doubt = 1.0 if outcome.usage is None else 0.51 - np.abs(np.clip(outcome.usage, 0, 1) - 0.5)
    scores = doubt * core.weights * is_open
    # Once the jobs from the dead end on are settled, a short search can refute the node.
    scores[max(outcome.dead_end - 2 * core.machines, 0) :] *= 100
    return int(np.argmax(scores))
