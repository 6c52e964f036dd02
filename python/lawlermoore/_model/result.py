"""What a solve reports, on the way and at the end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lawlermoore._base.text import decimal_text
from lawlermoore._base.types import Status, StopReason
from lawlermoore._model.facts import instance_facts, size_text
from lawlermoore._model.frame_hooks import HOOKS
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule


class Standing(NamedTuple):
    """How one rank stands, in the user's units."""

    name: str | None
    objective: int | float
    lower_bound: int | float
    gap: float

    @classmethod
    def of(
        cls, name: str | None, objective: int, bound: int, in_user_units: Callable[[int], float]
    ) -> "Standing":
        if bound > objective:
            raise RuntimeError(f"a bug in lawlermoore: objective {objective} with bound {bound}")
        return cls(
            name, in_user_units(objective), in_user_units(bound), relative_gap(objective, bound)
        )


class _Ranks:
    objective: int | float
    lower_bound: int | float
    _later: tuple[Standing, ...]

    @property
    def objectives(self) -> tuple[int | float, ...]:
        """The value of each rank."""
        return self.objective, *(rank.objective for rank in self._later)

    @property
    def lower_bounds(self) -> tuple[int | float, ...]:
        """For each rank, a bound among the schedules that are no worse on those before it."""
        return self.lower_bound, *(rank.lower_bound for rank in self._later)


@dataclass(frozen=True)
class Progress(_Ranks):
    """What `callback` is told whenever an objective or a bound improves.

    The attributes are those of a Result; `objectives` and `lower_bounds` end with the rank at work.
    Until there is a schedule, `objective` and `gap` are infinite.
    """

    objective: int | float
    lower_bound: int | float
    gap: float
    runtime: float
    _later: tuple[Standing, ...] = field(default=(), repr=False)

    @property
    def rank(self) -> int:
        """The position of the rank at work, from 0."""
        return len(self._later)


@dataclass(frozen=True, repr=False, eq=False)
class Result(_Ranks):
    """The best schedule found, and what is proven about it.

    Attributes:
        objective: The value of `schedule`. Like the next two, it is about the first rank.
        lower_bound: No schedule has a smaller value.
        gap: Their difference over the larger of their magnitudes; 0 only when optimal.
        status: "optimal" when the two are equal in every rank, otherwise "feasible".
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
    _later: tuple[Standing, ...] = ()
    _changes: Mapping[str, str] = field(default_factory=dict)  # from a previous schedule

    @property
    def resolution(self) -> int | float | None:
        """The step to which the input was rounded, if it was. Proofs are about the rounded jobs."""
        return self.schedule.instance.resolution

    def _standings(self) -> tuple[Standing, ...]:
        first = Standing(self.schedule._objective, self.objective, self.lower_bound, self.gap)
        return first, *self._later

    def to_html(self) -> str:
        """Return the plan as one page that needs no network. Save it as UTF-8."""
        return HOOKS.page_of(self)

    def __repr__(self) -> str:
        instance, name = self.schedule.instance, self.schedule._objective
        summary = f"{self.status}: {name} {objective_text(instance, name, self.objective)}"
        if self.gap:
            summary += f", lower bound {objective_text(instance, name, self.lower_bound)}"
            summary += f", gap {100 * self.gap:.3g}%"
        for rank in self._later:
            summary += f", then {rank.name} {objective_text(instance, rank.name, rank.objective)}"
        if self.status != "optimal":
            summary += f", stopped by {self.stop_reason}"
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
    for number, (name, value, bound, gap) in enumerate(result._later, 2):
        proof = f"lower bound {objective_text(instance, name, bound)}" if gap else "optimal"
        facts[f"rank {number}"] = f"{objective_text(instance, name, value)} ({name}), {proof}"
    return {**facts, **result._changes, "runtime": f"{result.runtime:.3f} s"}


def objective_text(instance: Instance, name: str | None, value: int | float) -> str:
    """Return the value, with its unit if it is a time."""
    timed = instance.unit and name in ("makespan", "max_lateness", "tardy_work", "setup_time")
    return f"{decimal_text(value)} {instance.unit}" if timed else decimal_text(value)
