"""Builds a schedule for many machines from the prices, one machine at a time."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import TARDY, Assignment
from lawlermoore._lmcore.base import Control
from lawlermoore._objectives.tardy.core import Core
from lawlermoore._objectives.tardy.prices import improved_prices

_MOST_STEPS = 1000


def dive(control: Control, root: Core, work: int) -> Assignment | None:
    """Give a machine the jobs that pay most, price the rest anew, and repeat.

    Returns None if the work or the memory is too little for useful prices.
    """
    assignment = np.full(len(root.jobs), TARDY, np.int32)
    core = root
    while core.machines and len(core.jobs):
        prices = improved_prices(control, core, None, 2**62, _MOST_STEPS, work // root.machines)
        if prices is None:
            return None
        taken = prices.best_jobs()
        assignment[core.jobs[taken]] = core.machines - 1
        core = core._replace(prices=prices.prices[:-1])
        core = core.part(np.flatnonzero(~taken), core.machines - 1, 0, control)
    return assignment
