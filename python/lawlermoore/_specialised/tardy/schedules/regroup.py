"""Improves a schedule by solving a few machines afresh, together with tardy jobs."""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from lawlermoore._base.lazy import lazy
from lawlermoore._base.types import TARDY, Assignment, Floats, Ints
from lawlermoore._lmcore.base import total
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import CALL_WORK, Core
from lawlermoore._specialised.tardy.one_machine import probe_one_machine
from lawlermoore._specialised.tardy.probe import Effort, pass_work, probe

_MOST_MACHINES = 4
_WIDTH = 32
_RIVALS = 6  # of which the one that earns least is drawn
_PRICE_STEPS = 300
_WORTHWHILE = 0.9  # of the gap, at most, must be left for another turn
_ONE_MACHINE_POINTS = 1_000_000
_FEWEST_CANDIDATES = 60


class Regrouper:
    """Accepts schedules that are merely as good, too: they move the idle time around."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._turn = 0

    @lazy
    def _random(self) -> Callable[[], float]:
        return random.Random(0).random  # the one stream that Python keeps stable

    def improve(self, start: Assignment, patience: int, prices: Floats | None = None) -> None:
        """Try groups of machines until the last `patience` units of work have gained little.

        Given good `prices` on the jobs, it favours the machines that earn least.
        """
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
                cost -= self._regroup(assignment, self._draw_machines(most, assignment, prices))
                if cost < run.upper:
                    run.offer(assignment)
            if cost - run.lower > _WORTHWHILE * gap:
                break
        run.offer(assignment, ties=True)

    def refill(self, start: Assignment, work: int) -> Assignment:
        """Solve one machine after another afresh, until a whole turn of them gains nothing."""
        run, root = self._run, self._root
        assignment, stop = root.without_late(start), run.control.work + work
        cost, quiet = root.cost(assignment), 0
        while quiet < root.machines and run.control.work < stop and not run.proven:
            self._turn = (self._turn + 1) % root.machines
            gain = self._regroup(assignment, np.array([self._turn], np.int32))
            cost, quiet = cost - gain, 0 if gain else quiet + 1
            if cost < run.upper:
                run.offer(assignment)
        return assignment

    def offer_refilled(self, assignment: Assignment | None, work: int) -> None:
        if assignment is not None:
            self._run.offer(assignment)
            self.refill(assignment, work)

    def _draw_machines(
        self, most: int, assignment: Assignment, prices: Floats | None
    ) -> Assignment:
        machines = self._root.machines
        count = 1 + int(self._random() * most)
        drawn: set[int] = set()
        if prices is not None:
            earnings = np.bincount(assignment + 1, prices, machines + 1)[1:].tolist()
            for _ in range(min(2, most)):
                rivals = (int(self._random() * machines) for _ in range(_RIVALS))
                drawn.add(min(rivals, key=earnings.__getitem__))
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
        """Return the tardy jobs, or a sample that favours the worthiest if they are far more."""
        wanted = max(2 * own, _FEWEST_CANDIDATES)
        if len(tardy) > 3 * wanted and not self._root.is_work:
            merit = self._root.weights[tardy] - self._worth[tardy]
            tardy = tardy[merit >= np.partition(merit, -2 * wanted)[-2 * wanted]]
        stride = len(tardy) // wanted + 1
        return tardy[int(self._random() * stride) :: stride]

    @lazy
    def _worth(self) -> Floats:
        """What each job's time is worth to the pooled machine."""
        return self._root.pool(self._run.control).time_prices() * self._root.durations
