"""One look at a core: settle jobs, price them, and search what is left with a beam."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Assignment
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.tardy import TardyRules
from lawlermoore._specialised.tardy.core import CALL_WORK, DROPPED, KEPT, Core, Outcome
from lawlermoore._specialised.tardy.prices import improved_prices

_POINTS_PER_STATE = 32  # a row of the pooled table costs as much as a layer of the beam
_FREE_POINTS = 1_000_000  # a pooled table of this size is always worth its time
_FEWEST_WORK_POINTS = 128
_MOST_RIVALS = 128
_LONGEST_FRONT = 20_000


class Effort(NamedTuple):
    width: int  # of the beam; 0 for bounds only
    price_steps: int  # at most
    price_work: int  # at most


def pass_work(core: Core, width: int) -> int:
    """Return about how much work a beam of this width takes."""
    return len(core.jobs) * width * (50 + 30 * core.machines)


def probe(control: Control, core: Core, cutoff: int, effort: Effort) -> Outcome:
    """Look for the cheapest schedule below `cutoff`. With enough effort, the answer is exact."""
    relaxed = _with_short_jobs_first(control, core)
    if relaxed:
        outcome = _probe_in_order(control, relaxed, cutoff, effort)
        if outcome.assignment is None or _is_on_time(core, outcome.core, outcome.assignment):
            return outcome
    return _probe_in_order(control, core, cutoff, effort)


def _with_short_jobs_first(control: Control, core: Core) -> Core | None:
    """Give the jobs that fit before the first due date one common due date, the latest of theirs.

    That only relaxes the core, and lets the search end on short jobs, which fill the last gaps.
    """
    room = min(core.machines * int(core.due_dates[0]), 2**62)
    durations = core.durations[:_LONGEST_FRONT] * (core.fates[:_LONGEST_FRONT] != DROPPED)
    count = int(durations.cumsum().searchsorted(room, "right"))
    if count < 2 or core.due_dates[0] == core.due_dates[count - 1]:
        return None
    order = np.arange(len(core.jobs))
    order[:count] = core.durations[:count].argsort(kind="stable")
    relaxed = core.part(order, core.machines, core.offset, control)
    relaxed.due_dates[:count] = core.due_dates[count - 1]
    return relaxed


def _is_on_time(core: Core, part: Core, machines: Assignment) -> bool:
    assignment = part.spread(machines, int(core.jobs[-1]) + 1)[core.jobs]
    return not np.count_nonzero(core.without_late(assignment) != assignment)


def _probe_in_order(control: Control, core: Core, cutoff: int, effort: Effort) -> Outcome:
    points = _POINTS_PER_STATE * max(effort.width, 1)
    if core.is_work:  # no load is ever ruled out, so a longer row seldom makes the table exact
        points = max(points // 16, min(points, _FEWEST_WORK_POINTS))
    else:
        points = max(points, _FREE_POINTS // len(core.jobs))
    core, pool, frontiers = core.tabulated(cutoff, points, control)
    allowed = cutoff - core.offset
    if frontiers.bound >= allowed:
        return Outcome(core, cutoff)
    if not len(core.jobs):
        return Outcome(core, core.offset, np.empty(0, np.int32))
    if not pool.size:
        allowed = 1  # no job may be tardy, so any positive bound is a refutation

    bound, usage, assignment, dead_end = frontiers.bound, None, None, 0
    priced = improved_prices(
        control, core, frontiers, allowed, effort.price_steps, effort.price_work
    )
    prices, dual = priced or (None, None)
    if dual:
        bound, usage = max(bound, dual.bound), dual.usage[:-1]
        core = core._replace(prices=dual.multipliers[:-1])
    if bound < allowed and effort.width:
        rules = TardyRules(core.durations, core.weights, core.due_dates, core.machines, frontiers)
        rules.prices = prices
        rules.rivals = min(effort.width // 4, _MOST_RIVALS)
        beam = Beam(control, rules)
        control.poll(2 * CALL_WORK)
        by_step = beam.run(rules.root(), 0, effort.width, allowed)
        assignment = None if by_step is None else by_step[::-1]
        dead_end = len(core.jobs) - beam.step
        found = allowed if assignment is None else core.cost(assignment) - core.offset
        bound = max(bound, min(beam.dropped, found))
        if bound < found == allowed and _is_dead_end(beam, rules, effort.width, allowed):
            bound = allowed
    if dual:
        core.fates[dual.indispensable(allowed)[:-1]] = KEPT
    return Outcome(
        core, core.offset + bound if bound < allowed else cutoff, assignment, usage, dead_end
    )


def _is_dead_end(beam: Beam, rules: TardyRules, width: int, allowed: int) -> bool:
    """Whether the step at which the beam died is fatal, judging by the steps just before it."""
    fatal, back = beam.step, 2
    while back < fatal:
        if rules.dies_out(beam, fatal - back, fatal + rules.machines, width, allowed):
            return True
        if beam.step < fatal:  # too wide already
            return False
        back += 1 + back // 2
    return False
