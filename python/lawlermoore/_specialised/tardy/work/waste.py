"""Finds how much time must stay idle because no set of jobs fills it.

A job's *part* is what it has done by some date t if it is on time. A machine's *waste* is t less
the parts of its on-time jobs. The tardy work is the sum of all parts, less t for each machine,
plus all waste, plus the rest of each tardy job.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import total
from lawlermoore._lmcore.tardy import least_waste
from lawlermoore._search.ordering import stable_order
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import CALL_WORK, Core
from lawlermoore._specialised.tardy.tolls import excess
from lawlermoore._specialised.tardy.work.fillings import Candidate, Fillings, fillings

_BITS = 64
_MOST_ANCHORS = 8
_SET_WORK = 200  # of a turn, for each set that a list may hold
_MOST_SETS = 250_000  # NumPy cannot stop within a list
_SET_BYTES = 200


class Waste:
    """Each method proves what it can, and returns the jobs of the machines that it has filled."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        p, d = root.durations, root.due_dates
        self.date = int(d[excess(run.control, p, d, np.ones(len(p)), root.machines).argmax()])
        run.control.poll(3 * CALL_WORK + 40 * len(p))
        self._parts = (self.date - (d - p)).clip(0, p)
        self._base = total(self._parts) - root.machines * self.date
        run.prove(self._base)
        self._jobs = stable_order(-self._parts)[: np.count_nonzero(self._parts)]

    def of_all_machines(self, work: int) -> list[Ints]:
        run, jobs, stop = self._run, self._jobs, self._run.control.work + work
        if len(jobs) > _BITS:
            return []
        listed = self._fillings(jobs, np.arange(len(jobs)), work)
        if listed is None:
            return []
        weights, machines = self._root.durations[jobs], self._root.machines
        found = self._choose(jobs, weights, [listed], machines, listed.window, stop)
        if run.control.work < stop:
            run.prove(self._base + found[0])
        return found[1]

    def beside_anchors(self, work: int) -> list[Ints]:
        """Take the machines of more and more anchors, the longest first."""
        run, parts, stop = self._run, self._parts, self._run.control.work + work
        anchors = self._jobs[self._are_anchors(self._jobs)][:_MOST_ANCHORS]
        others = self._jobs[2 * parts[self._jobs] <= self.date]
        jobs = np.append(anchors, others[-(_BITS - len(anchors)) :])
        ample = parts[others[: -(_BITS - len(anchors))]].min(initial=self.date)  # these lack a bit
        lists: list[Fillings] = []
        chosen: list[Ints] = []
        waste, cutoff = 0, self.date
        for count, anchor in enumerate(anchors.tolist(), 1):
            room = self.date - parts[anchor]
            listed = self._fillings(jobs, np.flatnonzero(parts[jobs] <= room), work, count - 1)
            if listed is None:
                break
            lists.append(listed)
            # With a set that is not listed, the earlier machines still waste their least.
            cutoff = min(cutoff, waste + listed.window)
            weights = self._root.durations[jobs] * (np.arange(len(jobs)) < count)
            waste, sets = self._choose(jobs, weights, lists, count, cutoff, stop)
            if run.control.work < stop and room < ample:
                run.prove(self._base + waste)
            if not sets or run.control.work >= stop:
                break
            chosen = sets
        return chosen

    def _are_anchors(self, jobs: Ints) -> NDArray[np.bool_]:
        """Anchors are on time in every better schedule, and no two of them share a machine."""
        p, parts, upper = self._root.durations[jobs], self._parts[jobs], self._run.upper
        self._run.control.poll(CALL_WORK + 10 * len(jobs))
        kept = (p >= upper) | (p - parts >= upper - self._base)
        anchors: NDArray[np.bool_] = kept & (2 * parts > self.date)
        return anchors

    def _fillings(
        self, jobs: Ints, places: Ints, work: int, anchor: int | None = None
    ) -> Fillings | None:
        """List sets of the jobs at these places, each with the one at the place `anchor`."""
        run, root, most = self._run, self._root, min(work // _SET_WORK, _MOST_SETS)
        window = min(run.upper - self._base, self.date)  # an empty machine is never listed
        if self._base + window <= run.lower or not run.control.fits(_SET_BYTES * most):
            return None
        bits = {int(jobs[place]): 1 << place for place in places.tolist()}
        parts, room = self._parts, self.date
        candidates = {job: (int(parts[job]), bit) for job, bit in bits.items()}
        if anchor is not None:
            candidates[int(jobs[anchor])], room = (0, 0), room - int(parts[jobs[anchor]])
        ordered = [
            Candidate(int(root.durations[job]), int(root.due_dates[job]), *candidates[job])
            for job in sorted(candidates)
        ]
        listed = fillings(run.control, ordered, room, window, most)
        if listed is None or anchor is None:
            return listed
        return listed._replace(sets=listed.sets | np.uint64(1 << anchor))

    def _choose(
        self, jobs: Ints, weights: Ints, lists: list[Fillings], count: int, cutoff: int, stop: int
    ) -> tuple[int, list[Ints]]:
        """Jobs that have a weight are tardy unless one of the `count` sets has them."""
        control = self._run.control
        wastes, sets = (np.concatenate([listed[k] for listed in lists]) for k in (0, 1))
        control.poll(3 * CALL_WORK + 60 * len(sets))
        order, rests = stable_order(wastes), np.maximum(weights - self._parts[jobs], 0)
        places = np.flatnonzero(self._are_anchors(jobs) & (weights > 0)).tolist()
        waste, chosen = least_waste(
            control,
            wastes[order],
            sets[order],
            weights,
            rests,
            sum(1 << place for place in places),
            count,
            cutoff,
            self._run.upper,
            stop - control.work,
        )
        return waste, [jobs[[k for k in range(len(jobs)) if bits >> k & 1]] for bits in chosen]
