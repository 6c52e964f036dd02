"""An instance in words, for summaries."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE
from lawlermoore._base.text import MOST_LISTED, counted, decimal_text, listed, shown
from lawlermoore._base.types import Floats, Ints
from lawlermoore._model.instance import Instance
from lawlermoore._model.parts import allowed_on
from lawlermoore._problem.data import FORBIDDEN, NONE, Setups
from lawlermoore._problem.setups import dense

_MOST_COMPARED = 200  # families, among which to look for a telling pair


def instance_facts(instance: Instance) -> dict[str, str]:
    facts = {"instance": size_text(instance)}
    if names := instance._machine_names():
        texts = [shown(name) if name else "one unnamed" for name in names[:MOST_LISTED]]
        facts["machines"] = listed(texts, len(names))
    if conditions := [*_job_conditions(instance), *_machine_conditions(instance)]:
        facts["conditions"] = "; ".join(conditions)
    if instance._data.setups:
        facts["changeovers"] = _changeovers(instance, instance._data.setups)
    if instance.resolution is not None:
        step = f"{decimal_text(instance.resolution)} {instance.unit or ''}".rstrip()
        facts["resolution"] = f"{step}; all values are those of the rounded jobs"
    if instance.start is not None:
        clock = instance.working_hours or "24 hours a day, 7 days a week"
        if instance.holidays:
            clock += f", except {counted(len(instance.holidays), 'holiday')}"
        if own := sum(bool(m.working_hours or m.holidays) for m in instance._machines):
            rest = f", otherwise {clock}" * (
                own < instance.machines or bool(instance._stated.calendar)
            )
            clock = f"their own hours or holidays on {counted(own, 'machine')}{rest}"
        facts["clock"] = f"{clock}, from {start_text(instance.start)}"
        if own or instance._stated.calendar:
            facts["clock"] += f"; times are {instance.clock} time"
    if instance._units.dated:
        facts["dates"] = "a date without a time means 00:00, the start of that day"
    return facts


def start_text(start: datetime) -> str:
    return start.isoformat(" ", "auto" if start.second or start.microsecond else "minutes")


def size_text(instance: Instance) -> str:
    return f"{counted(len(instance), 'job')}, {counted(instance.machines, 'machine')}"


def _job_conditions(instance: Instance) -> Iterator[str]:
    data = instance._data
    if (times := instance.release_dates) is not None:
        later = times[times > 0]
        yield f"{counted(len(later), 'job')} released at {_span(later, instance.unit)}"
    if (times := instance.deadlines) is not None:
        times = times[data.deadlines != NO_DUE_DATE]
        yield f"{counted(len(times), 'hard deadline')} at {_span(times, instance.unit)}"
    if data.unpausable is not None:
        yield f"{counted(int(data.unpausable.sum()), 'job')} that cannot pause"
    if data.predecessors:
        waiting = int(np.count_nonzero(np.diff(data.predecessors.offsets)))
        yield f"{counted(waiting, 'job')} with predecessors"
    for word, groups in ("apart", data.apart), ("together", data.together):
        if groups:
            yield f"{counted(len(groups.offsets) - 1, 'group')} kept {word}"


def _machine_conditions(instance: Instance) -> Iterator[str]:
    data = instance._data
    if (times := instance._available_from()) is not None:
        busy = times[times > 0]
        yield f"{counted(len(busy), 'machine')} busy until {_span(busy, instance.unit)}"
    if down := sum(bool(machine.downtime) for machine in instance._machines):
        yield f"downtime on {counted(down, 'machine')}"
    if instance._stated.table is not None:
        yield "durations by machine"
    if (speeds := instance._speeds()) is not None:
        yield f"speed {_span(speeds)}"
    if data.caps is not None:
        caps = data.caps[data.caps < len(instance)]
        yield f"max jobs {_span(caps)} on {counted(len(caps), 'machine')}"
    if data.allowed is not None:
        restricted = np.logical_not(data.allowed.permits.all(axis=1))[data.allowed.groups]
        yield f"{counted(int(restricted.sum()), 'job')} not allowed everywhere"


def _changeovers(instance: Instance, setups: Setups) -> str:
    """Show a pair that would read otherwise if the table were transposed, if there is one."""
    labels = instance._stated.labels
    text = f"{len(labels):,} {'family' if len(labels) == 1 else 'families'}"
    for machine in np.sort(np.unique(setups.table_of, return_index=True)[1]).tolist():
        afters = np.unique(setups.families[allowed_on(instance._data, machine)])[:_MOST_COMPARED]
        families = np.setdiff1d(np.append(afters, setups.mounted[machine]), NONE)
        times = dense(setups.tables[setups.table_of[machine]], families)
        telling = (times > 0) * (2 + 2 * (times != times.T) - (times == FORBIDDEN))
        telling *= np.isin(families, afters) * (2 - np.eye(len(families), dtype=np.int64))
        if telling.any():
            pair = divmod(int(telling.argmax()), len(families))
            change = " to ".join(shown(labels[families[k]]) for k in pair)
            time = times[pair]
            cost = "is forbidden" if time == FORBIDDEN else f"takes {instance._time_text(time)}"
            if len(setups.tables) > 1:
                name = instance._machines[machine].name
                cost += f" on {shown(name)}" if name else " on one machine"
            return f"{text}; from {change} {cost}"
    return text


def _span(values: Ints | Floats, unit: str | None = None) -> str:
    ends = sorted({values.min().item(), values.max().item()})
    text = " to ".join(decimal_text(round(value, 6) or value) for value in ends)
    return f"{text} {unit}" if unit else text
