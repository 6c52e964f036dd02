"""What a solve reports, on the way and at the end."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from lawlermoore._schedule import Schedule
from lawlermoore._types import Status, StopReason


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

    def __repr__(self) -> str:
        summary = f"{self.status}: {self.schedule._objective} {self.objective}"
        if self.status != "optimal":
            summary += f", lower bound {self.lower_bound}, gap {100 * self.gap:.3g}%"
            summary += f", stopped by {self.stop_reason}"
        instance = self.schedule.instance
        return (
            f"<Result {summary} ({len(instance)} jobs, {instance.machines} machines, "
            f"{self.runtime:.3g} s)>"
        )


def relative_gap(objective: int, lower_bound: int) -> float:
    if objective == lower_bound:
        return 0.0
    return (objective - lower_bound) / max(abs(objective), abs(lower_bound))
