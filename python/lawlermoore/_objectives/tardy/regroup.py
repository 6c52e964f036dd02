"""Improves a schedule by solving a few machines afresh, together with tardy jobs."""

from __future__ import annotations

import random

import numpy as np

from lawlermoore._base.types import TARDY, Assignment, Ints
from lawlermoore._engine.run import Run
from lawlermoore._lmcore.base import total
from lawlermoore._objectives.tardy.core import CALL_WORK, Core
from lawlermoore._objectives.tardy.one_machine import probe_one_machine
from lawlermoore._objectives.tardy.probe import Effort, pass_work, probe

_MOST_MACHINES = 4
_WIDTH = 32
_PRICE_STEPS = 300
_WORTHWHILE = 0.9  # of the gap, at most, must be left for another turn
_ONE_MACHINE_POINTS = 1_000_000
_FEWEST_CANDIDATES = 60


class Regrouper:
    """Accepts schedules that are merely as good, too: they move the idle time around."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._random = random.Random(0).random  # the one stream that Python keeps stable

    def improve(self, start: Assignment, patience: int) -> None:
        """Try groups of machines until the last `patience` units of work have gained little."""
        run = self._run
        assignment = self._root.without_late(start)
        cost = self._root.cost(assignment)
        run.offer(assignment)
        # A group's beam takes about its part of one on all machines, and must not outlast a turn.
        affordable = patience * self._root.machines // (2 * pass_work(self._root, _WIDTH))
        most = max(min(affordable, _MOST_MACHINES, self._root.machines - 1), 1)
        while not run.proven:
            stop, gap = run.control.work + patience, cost - run.lower
            while run.control.work < stop and not run.proven:
                cost -= self._regroup(assignment, self._draw_machines(most))
                if cost < run.upper:
                    run.offer(assignment)
            if cost - run.lower > _WORTHWHILE * gap:
                break
        run.offer(assignment, ties=True)

    def _draw_machines(self, most: int) -> Assignment:
        machines = self._root.machines
        count = 1 + int(self._random() * most)
        drawn: set[int] = set()
        while len(drawn) < count:
            drawn.add(int(self._random() * machines))
        return np.array(sorted(drawn), np.int32)

    def _regroup(self, assignment: Assignment, machines: Assignment) -> int:
        """Change `assignment` on these machines, and return how much cheaper it became."""
        root, control = self._root, self._run.control
        control.poll(3 * CALL_WORK + 5 * len(assignment))
        chosen = np.zeros(root.machines + 1, bool)  # TARDY reads the last entry
        chosen[machines] = True
        own = np.flatnonzero(chosen[assignment])
        tardy = self._candidates(np.flatnonzero(assignment == TARDY), len(own))
        jobs = np.sort(np.concatenate([own, tardy]))
        cost = total(root.weights[tardy])
        core = root.part(jobs, len(machines), 0, control)
        if len(machines) == 1:
            width = _ONE_MACHINE_POINTS // len(jobs) + 32
            outcome = probe_one_machine(control, core, cost + 1, width, assignment != TARDY)
        else:
            outcome = probe(
                control, core, cost + 1, Effort(_WIDTH, _PRICE_STEPS, pass_work(core, _WIDTH))
            )
        if outcome.assignment is None:
            return 0
        assignment[jobs] = TARDY
        assignment[outcome.core.jobs] = np.append(machines, TARDY)[outcome.assignment]
        return cost - outcome.core.cost(outcome.assignment)

    def _candidates(self, tardy: Ints, own: int) -> Ints:
        """Return the tardy jobs, or every so many of them if they far outnumber the others."""
        stride = len(tardy) // max(2 * own, _FEWEST_CANDIDATES) + 1
        return tardy[int(self._random() * stride) :: stride]
