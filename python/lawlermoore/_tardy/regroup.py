"""Improves a schedule by solving a few machines afresh, together with tardy jobs."""

from __future__ import annotations

import random

import numpy as np

from lawlermoore._lmcore.assignments import end_times
from lawlermoore._lmcore.columns import total
from lawlermoore._run import Run
from lawlermoore._tardy.core import CALL_WORK, Core
from lawlermoore._tardy.probe import Effort, pass_work, probe
from lawlermoore._types import TARDY, Assignment, Ints

_MOST_MACHINES = 4
_WIDTH = 32
_FEWEST_CANDIDATES = 60


class Regrouper:
    """Accepts schedules that are merely as good, too: they move the idle time around."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._random = random.Random(0).random  # the one stream that Python keeps stable

    def improve(self, work: int) -> None:
        """Try groups of machines for about this much work."""
        run = self._run
        stop = run.control.work + work
        root = self._root
        ends = end_times(root.durations, run.assignment, np.zeros(root.machines, np.int64))
        assignment = np.where(ends > root.due_dates, np.int32(TARDY), run.assignment)
        while not run.proven and run.control.work < stop:
            if self._regroup(assignment, self._draw_machines()):
                run.offer(assignment)
        run.offer(assignment, ties=True)

    def _draw_machines(self) -> Assignment:
        machines = self._root.machines
        count = 1 + int(self._random() * min(_MOST_MACHINES, machines - 1))
        drawn: set[int] = set()
        while len(drawn) < count:
            drawn.add(int(self._random() * machines))
        return np.array(sorted(drawn), np.int32)

    def _regroup(self, assignment: Assignment, machines: Assignment) -> bool:
        """Change `assignment` on these machines, and say whether it became cheaper."""
        root, control = self._root, self._run.control
        control.poll(3 * CALL_WORK + 5 * len(assignment))
        chosen = np.zeros(root.machines + 1, bool)  # TARDY reads the last entry
        chosen[machines] = True
        own = np.flatnonzero(chosen[assignment])
        tardy = self._candidates(np.flatnonzero(assignment == TARDY), len(own))
        jobs = np.sort(np.concatenate([own, tardy]))
        cost = total(root.weights[tardy])
        core = root.part(jobs, len(machines), 0, control)
        outcome = probe(control, core, cost + 1, Effort(_WIDTH, 300, pass_work(core, _WIDTH)))
        if outcome.assignment is None:
            return False
        assignment[jobs] = TARDY
        assignment[outcome.core.jobs] = np.append(machines, TARDY)[outcome.assignment]
        return outcome.core.cost(outcome.assignment) < cost

    def _candidates(self, tardy: Ints, own: int) -> Ints:
        """Return a random stretch or a comb of the tardy jobs, if they far outnumber the rest."""
        stride = len(tardy) // max(2 * own, _FEWEST_CANDIDATES) + 1
        return tardy[int(self._random() * stride) :: stride]
