"""Says in a planner's words why a run has no schedule."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.text import listed
from lawlermoore._base.types import Ints, StopReason
from lawlermoore._general.reach import Reach
from lawlermoore._model.conditions import Labels
from lawlermoore._model.facts import start_text
from lawlermoore._model.failures import NoScheduleError
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule
from lawlermoore._problem.data import ProblemData
from lawlermoore._solving.conflicts.overload import overloads
from lawlermoore._values.clock import Clock
from lawlermoore._values.exact import Numbers
from lawlermoore._values.times import SECONDS

_CONDITIONS = {
    "release_dates": "release dates",
    "setups": "changeovers",
    "calendars": "downtime",
    "caps": "max_jobs",
    "predecessors": "predecessors",
    "apart": "jobs that must be apart",
    "together": "jobs that must be together",
}
_STOPS = {
    "time_limit": "time ran out",
    "work_limit": "the work limit was reached",
    "memory_limit": "memory ran out",
    "callback": "the callback stopped the run",
}


def conflict_text(instance: Instance, jobs: Ints, part: ProblemData) -> str:
    """`part` is the data of these jobs alone, which have no schedule."""
    labels, reach = Labels(instance.names, instance._machine_names()), Reach(part)
    if part.deadlines is not None:
        for late in np.flatnonzero(reach.soonest > part.deadlines)[:1]:
            end, limit = (_moment(instance, t[late]) for t in (reach.soonest, part.deadlines))
            others = np.delete(jobs, late)
            why = f"as it waits for {labels.jobs(others)}" if len(others) else "even alone"
            return f"{labels.jobs(jobs[[late]])} cannot end before {end} {why}, but must by {limit}"
    since = 0 if part.release_dates is None else int(part.release_dates.min())
    for load in filter(None, overloads(part, since)):
        if len(load.jobs) == len(jobs):
            needed, available = map(instance._time_text, (load.needed, load.available))
            when = f"between {_moment(instance, since)} and" if since else "before"
            return (
                f"{labels.jobs(jobs)} need {needed} on {labels.machines(load.machines)} {when} "
                f"{_moment(instance, load.until)}, and "
                f"{'it has' if len(load.machines) == 1 else 'they have'} {available}"
            )
    text = f"{labels.jobs(jobs)} cannot {'all ' * (len(jobs) > 1)}"
    if part.deadlines is None:
        text += "be placed"
    else:
        last = _moment(instance, part.deadlines[part.deadlines != NO_DUE_DATE].max())
        text += f"end by {last}" if len(jobs) == 1 else f"meet their deadlines, up to {last},"
    usable = np.ones(1, bool)
    if part.allowed is not None:
        usable = np.logical_or.reduce(part.allowed.permits[np.unique(part.allowed.groups)])
    text += " on any machine" if usable.all() else f" on {labels.machines(np.flatnonzero(usable))}"
    conditions = [words for name, words in _CONDITIONS.items() if name in part.features]
    return text + f", given the {listed(conditions)}" * bool(conditions)


def unproven(instance: Instance, reason: StopReason, closest: Schedule | None) -> NoScheduleError:
    text = f"{_STOPS.get(reason, 'interrupted')} before any schedule was found; there may be one"
    if closest is None or (deadlines := instance._data.deadlines) is None:
        return NoScheduleError(text)
    late = np.flatnonzero(closest._ends > deadlines)
    worst = instance._time_text((closest._ends[late] - deadlines[late]).max())
    text += (
        f". The closest plan ends {Labels(instance.names, ()).jobs(late)} up to {worst} too late"
    )
    return NoScheduleError(text, False, late.tolist(), closest)


def _moment(instance: Instance, time: int) -> str:
    units = instance._units
    if units.start is not None and units.unit is not None and time >= 0:
        seconds = Numbers(np.array([time])).times(SECONDS[units.unit] / units.time_scale)
        if date := Clock(units.start, units.calendar).moments(seconds)[0]:
            return f"{date:%A} {start_text(date)}"
    return instance._time_text(time) if units.unit else f"time {instance._time_text(time)}"
