"""What a solve reports, on the way and at the end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from lawlermoore._base.text import MOST_LISTED, counted, decimal_text, listed, shown
from lawlermoore._base.types import Status, StopReason
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule


@dataclass(frozen=True)
class Progress:
    """What `callback` is told whenever the objective or the bound improves."""

    objective: int | float
    lower_bound: int | float
    gap: float
    runtime: float


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The best schedule found, and what is proven about it.

    Attributes:
        objective: The value of `schedule`.
        lower_bound: No schedule has a smaller value.
        gap: Their difference over the larger of their magnitudes; 0 only when optimal.
        status: "optimal" when the two are equal, otherwise "feasible".
        stop_reason: Why the run ended.
        runtime: Seconds of wall time.
        stats: Counters for the curious. Their names may change between releases.
        schedule: Each machine's jobs.
    """

    objective: int | float
    lower_bound: int | float
    gap: float
    status: Status
    stop_reason: StopReason
    runtime: float
    stats: Mapping[str, int | str]
    schedule: Schedule

    @property
    def resolution(self) -> int | float | None:
        """The step to which the input was rounded, if it was. Proofs are about the rounded jobs."""
        return self.schedule.instance.resolution

    def __repr__(self) -> str:
        instance, name = self.schedule.instance, self.schedule._objective
        summary = f"{self.status}: {name} {objective_text(instance, name, self.objective)}"
        if self.status != "optimal":
            summary += f", lower bound {objective_text(instance, name, self.lower_bound)}"
            summary += f", gap {100 * self.gap:.3g}%, stopped by {self.stop_reason}"
        if self.resolution is not None:
            summary += f", rounded to a resolution of {decimal_text(self.resolution)}"
        return f"<Result {summary} ({_size(instance)}, {self.runtime:.3g} s)>"

    def _repr_html_(self) -> str:
        from html import escape

        facts = result_facts(self) | instance_facts(self.schedule.instance)
        left = 'style="text-align: left"'
        rows = (
            f"<tr><th {left}>{key}</th><td {left}>{escape(facts[key])}</td></tr>" for key in facts
        )
        return f"<table>{''.join(rows)}</table>"


def relative_gap(objective: int, lower_bound: int) -> float:
    if objective == lower_bound:
        return 0.0
    return (objective - lower_bound) / max(abs(objective), abs(lower_bound))


def result_facts(result: Result) -> dict[str, str]:
    instance, name = result.schedule.instance, result.schedule._objective
    facts = {
        "status": str(result.status),
        "objective": f"{objective_text(instance, name, result.objective)} ({name})",
        "lower bound": objective_text(instance, name, result.lower_bound),
    }
    if result.status != "optimal":
        facts["status"] += f", stopped by {result.stop_reason.replace('_', ' ')}"
        facts["gap"] = f"{100 * result.gap:.3g}%"
    return facts | {"runtime": f"{result.runtime:.3f} s"}


def instance_facts(instance: Instance) -> dict[str, str]:
    facts = {"instance": _size(instance)}
    if names := instance._machine_names():
        texts = [shown(name) if name else "one unnamed" for name in names[:MOST_LISTED]]
        facts["machines"] = listed(texts, len(names))
    if conditions := _conditions(instance):
        facts["conditions"] = "; ".join(conditions)
    if instance.resolution is not None:
        step = f"{decimal_text(instance.resolution)} {instance.unit or ''}".rstrip()
        facts["resolution"] = f"{step}; all values are those of the rounded jobs"
    if instance.start is not None:
        clock = instance.working_hours or "24 hours a day, 7 days a week"
        if instance.holidays:
            clock += f", except {counted(len(instance.holidays), 'holiday')}"
        facts["clock"] = f"{clock}, from {start_text(instance.start)}"
        if instance._units.calendar:
            facts["clock"] += "; times are working time"
    if instance._units.dated:
        facts["dates"] = "a date without a time means 00:00, the start of that day"
    return facts


def start_text(start: datetime) -> str:
    return start.isoformat(" ", "auto" if start.second or start.microsecond else "minutes")


def objective_text(instance: Instance, name: str | None, value: int | float) -> str:
    """Return the value, with its unit if it is a time."""
    timed = instance.unit and name in ("makespan", "max_lateness", "tardy_work", "setup_time")
    return f"{decimal_text(value)} {instance.unit}" if timed else decimal_text(value)


def _conditions(instance: Instance) -> list[str]:
    data, parts = instance._data, []
    if (times := instance.release_dates) is not None:
        later = times[times > 0]
        when = f"{_span([later.min().item(), later.max().item()])} {instance.unit or ''}".rstrip()
        parts.append(f"{counted(len(later), 'job')} released at {when}")
    if (times := instance._available_from()) is not None:
        busy = times[times > 0].tolist()
        until = f"{_span(busy)} {instance.unit or ''}".rstrip()
        parts.append(f"{counted(len(busy), 'machine')} busy until {until}")
    if (speeds := instance._speeds()) is not None:
        parts.append(f"speed {_span(speeds.tolist())}")
    if data.caps is not None:
        caps = data.caps[data.caps < len(instance)].tolist()
        parts.append(f"max jobs {_span(caps)} on {counted(len(caps), 'machine')}")
    if data.allowed is not None:
        restricted = int(
            np.logical_not(data.allowed.permits.all(axis=1))[data.allowed.groups].sum()
        )
        parts.append(f"{counted(restricted, 'job')} not allowed everywhere")
    return parts


def _span(values: Sequence[int | float]) -> str:
    ends = sorted({min(values), max(values)})
    return " to ".join(decimal_text(round(value, 6) or value) for value in ends)


def _size(instance: Instance) -> str:
    return f"{counted(len(instance), 'job')}, {counted(instance.machines, 'machine')}"
