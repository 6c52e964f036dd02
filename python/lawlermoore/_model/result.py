"""What a solve reports, on the way and at the end."""

from collections.abc import Mapping
from dataclasses import dataclass

from lawlermoore._base.text import decimal_text
from lawlermoore._base.types import Status, StopReason
from lawlermoore._model.facts import instance_facts, size_text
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
        return f"<Result {summary} ({size_text(instance)}, {self.runtime:.3g} s)>"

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


def objective_text(instance: Instance, name: str | None, value: int | float) -> str:
    """Return the value, with its unit if it is a time."""
    timed = instance.unit and name in ("makespan", "max_lateness", "tardy_work", "setup_time")
    return f"{decimal_text(value)} {instance.unit}" if timed else decimal_text(value)
