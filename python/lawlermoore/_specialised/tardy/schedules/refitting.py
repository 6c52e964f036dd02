"""Fills machines to the last unit, for tardy work."""

from __future__ import annotations

from lawlermoore._lmcore.lateness import Refit
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import CALL_WORK, Core

_SLICE = 20_000_000  # work between two reports, and 100 more for each job


def refit(run: Run, root: Core, work: int) -> None:
    """Each call starts afresh from the best schedule, and forgets where the last was stuck."""
    control, count, stop = run.control, len(root.jobs), run.control.work + work
    search = Refit(control, root.durations, root.due_dates, root.machines)
    assignment = root.without_late(run.assignment)
    while not run.proven and control.work < stop:
        control.poll(CALL_WORK + 10 * count)
        budget = min(stop - control.work, _SLICE + 100 * count)
        search.improve(assignment, budget, root.cost(assignment) - run.lower)
        run.offer(assignment, ties=True)
