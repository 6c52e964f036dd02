"""The backward beam of the lateness search, for tardy work on a few machines."""

from __future__ import annotations

import numpy as np

from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.lateness import Loads, OnTime, spare_times
from lawlermoore._search.run import Run

_MOST_RIVALS = 128


def beam_on_work(run: Run, work: int) -> None:
    """What the beam drops bounds all that it does not find."""
    p, d, machines = run.problem.durations, run.problem.due_dates, run.problem.machines
    if width := work // (len(p) * (50 + 100 * machines)):
        run.control.poll(20_000 + 10 * len(p))
        before = np.append(0, p.cumsum())
        # What the pooled machine cannot hold of some first jobs is lost to any more of them too.
        lost = np.maximum.accumulate(-spare_times(before, d, machines))
        rules = OnTime(p, before, d, machines, lost)
        rules.sums = Loads(run.control, p, d, 0 * before, machines, work // 16)
        rules.rivals = min(width // 4, _MOST_RIVALS)
        beam, cutoff = Beam(run.control, rules), run.upper
        if (by_step := beam.run(d[-machines:], 0, width, cutoff)) is not None:
            run.offer(by_step[::-1].copy())
        run.prove(min(beam.dropped, cutoff))
