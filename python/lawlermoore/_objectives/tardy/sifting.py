"""Tries the pooled machine's cheapest sets of jobs on the true machines, one after another."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._engine.run import Run
from lawlermoore._objectives.tardy.core import CALL_WORK, DROPPED, KEPT, OPEN, Core
from lawlermoore._objectives.tardy.packing import pack

_POINT_WORK = 40  # of the table and its settling
_PACKINGS = 3  # at least, in a turn
_REFUTED = 2**62  # in place of the work that a set has had


class Sifting:
    """A depth-first search on who is on time. The lower its cutoff, the more jobs are settled."""

    def __init__(self, run: Run, root: Core) -> None:
        self._run, self._root = run, root
        self._tried: dict[bytes, int] = {}  # by the tardy jobs of a set

    def work_on(self, work: int) -> None:
        run, stop = self._run, self._run.control.work + work
        step = (run.upper - run.lower) // 64 + 1
        while not run.proven and run.control.work < stop:
            cutoff = min(run.lower + step, run.upper)
            if self._exhausts(cutoff, stop, work // _PACKINGS):
                run.prove(cutoff)
            elif cutoff >= run.upper:
                return
            step *= 2

    def _exhausts(self, cutoff: int, stop: int, patience: int) -> bool:
        """Return whether the run now has the best schedule below `cutoff`, or there is none."""
        run, control = self._run, self._run.control
        cores, complete = [self._root], True
        while cores and not run.proven and control.work < stop:
            cutoff = min(cutoff, run.upper)
            core, pool = cores.pop().reduced(cutoff, control)
            points = patience // _POINT_WORK // (pool.size + 1) + 2
            core, pool, frontiers = core.tabulated(cutoff, points, control)
            if core.offset + frontiers.best >= cutoff:
                complete &= core.offset + frontiers.bound >= cutoff
                continue
            kept = np.flatnonzero(frontiers.cheapest() == KEPT)
            control.poll(3 * CALL_WORK + 100 * len(kept))
            blame = _overlaps(core, kept)
            fits = False if blame.any() else self._pack(core.jobs[kept], patience)
            complete &= fits is not None
            is_open = core.fates[kept] == OPEN
            if fits:
                cores.append(core)
            elif is_open.any():
                slack = core.due_dates[kept] - core.durations[kept]
                job = kept[is_open][np.lexsort((slack[is_open], -blame[is_open]))[0]]
                for fate in (KEPT, DROPPED):
                    cores.append(core._replace(fates=core.fates.copy()))
                    cores[-1].fates[job] = fate
        return complete and not cores

    def _pack(self, jobs: Ints, work: int) -> bool | None:
        key = np.delete(self._root.jobs, jobs).tobytes()
        tried = self._tried.get(key, 0)
        if tried >= work:
            return False if tried == _REFUTED else None
        fits = pack(self._run, self._root, jobs, work)
        self._tried[key] = _REFUTED if fits is False else work
        return fits


def _overlaps(core: Core, jobs: Ints) -> Ints:
    """If more of these jobs' work must be done by some date than can be, return each one's part.

    Only jobs that are due later count, since the pool has room for the others.
    """
    p, d = core.durations[jobs], core.due_dates[jobs]
    starts = np.sort(d - p)
    begun = np.searchsorted(starts, d)
    work = begun * d.astype(float) - np.append(0, starts.cumsum(dtype=float))[begun]
    work -= np.arange(len(d)) * d.astype(float) - np.append(0, d.cumsum(dtype=float))[:-1]
    excess = work / np.maximum(d, 1) - core.machines
    if not len(jobs) or excess.max() <= 1e-9:
        return 0 * p
    date = d[excess.argmax()]
    return (date - (d - p)).clip(0) * (d > date)
