"""Puts into words which condition a given schedule breaks."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.text import counted, shown
from lawlermoore._base.types import Ints
from lawlermoore._lmcore.problem import Timeline
from lawlermoore._model.conditions import Labels, circle_in
from lawlermoore._model.instance import Instance
from lawlermoore._problem.data import NONE


def breach(instance: Instance, timeline: Timeline, order: Ints, seats: Ints, first: int) -> str:
    """Return the timeline's fault as the rest of a sentence, which counts from `first`.

    `order` has the jobs machine by machine, and `seats` has the machine of each job.
    """
    assert timeline.fault is not None
    data, (feature, job, machine) = instance._data, timeline.fault
    labels = Labels(instance.names, instance._machine_names(), first)
    what, where = labels.jobs(np.array([job])), labels.machines(np.array([machine]))
    if feature == "caps" and data.caps is not None:
        held = counted(int((seats == machine).sum()), "job")
        return f"puts {held} on {where}, whose max_jobs is {data.caps[machine]:,}"
    if feature == "allowed" and data.allowed:
        table, stated = instance._stated[:2]
        if table is not None and table[job, machine] == NONE:
            return f"puts {what} on {where}, where it has no duration"
        if stated is None or stated.permits[stated.groups[job], machine]:
            return f"puts {what} on {where}, but it cannot pause, and fits no stretch of work there"
        allowed = np.flatnonzero(data.allowed.permits[data.allowed.groups[job]])
        return f"puts {what} on {where}, but it is only allowed on {labels.machines(allowed)}"
    if feature == "deadlines" and data.deadlines is not None:
        end, limit = map(instance._time_text, (timeline.ends[job], data.deadlines[job]))
        return f"ends {what} at {end} on {where}, after its deadline of {limit}"
    if feature == "setups" and data.setups:
        jobs = order[seats[order] == machine]
        families = np.append(data.setups.mounted[machine], data.setups.families[jobs])
        before, after = families[(jobs == job).argmax() :][:2]
        change = " to ".join(shown(instance._stated.labels[k]) for k in (before, after))
        return f"changes from {change} for {what} on {where}, which setup_times forbids"
    if feature == "predecessors" and data.predecessors:
        queued = np.diff(seats[order]) == 0
        later = np.append(data.predecessors.owners(), order[1:][queued])
        earlier = np.append(data.predecessors.items, order[:-1][queued])
        circle = circle_in(later, earlier, data.jobs)
        machines = np.unique(seats[circle])
        cause = "wait for each other" if len(machines) > 1 else "run a job before its predecessor"
        return f"makes {labels.machines(machines)} {cause}: {labels.circle(circle)}"
    groups, apart = getattr(data, feature), feature == "apart"
    mates = groups.items[np.isin(groups.owners(), groups.owners()[groups.items == job])]
    mate = mates[(mates != job) & ((seats[mates] == machine) == apart)][:1]
    if apart:
        return f"puts {labels.jobs(np.append(mate, job))} on {where}, but they must be apart"
    other = f"{labels.jobs(mate)} on {labels.machines(seats[mate])}"
    return f"puts {other} and {what} on {where}, but they must be together"
