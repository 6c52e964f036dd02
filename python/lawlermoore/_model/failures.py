"""The exceptions that end a solve, and carry what it had found."""

from __future__ import annotations

from collections.abc import Iterable

from lawlermoore._base.errors import InputError
from lawlermoore._model.result import Result
from lawlermoore._model.schedule import Schedule


class NoScheduleError(InputError):
    """A solve has no schedule that meets all conditions.

    Attributes:
        proven: Whether there is none. If not, a limit came first.
        jobs: Positions. If proven, few jobs that already have no schedule; otherwise those that
            miss their deadlines in `closest`.
        closest: The plan that misses least, for the instance without its deadlines; or None if
            none was found that meets the other conditions.
    """

    def __init__(
        self,
        message: str,
        proven: bool = False,
        jobs: Iterable[int] = (),
        closest: Schedule | None = None,
    ) -> None:
        super().__init__(message)
        self.proven, self.jobs, self.closest = proven, tuple(jobs), closest


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` holds the best schedule so far.

    If there is none yet, it is None, and `closest` is as in a NoScheduleError.
    """

    def __init__(self, result: Result | None, closest: Schedule | None = None) -> None:
        super().__init__(result)
        self.result, self.closest = result, closest

    def __str__(self) -> str:
        if self.result is None:
            return "interrupted before any schedule was found"
        return (
            f"interrupted with objective {self.result.objective} and lower bound "
            f"{self.result.lower_bound}; the schedule is in this exception's .result"
        )


class BatchError(ValueError):
    """Some instances of `solve_many` failed.

    `errors` maps their positions to what they raised. `results` holds None at those positions,
    and the Result at all others.
    """

    def __init__(self, results: list[Result | None], errors: dict[int, BaseException]) -> None:
        super().__init__(results, errors)
        self.results = results
        self.errors = errors

    def __str__(self) -> str:
        first = min(self.errors)
        return (
            f"instance {first} failed: {self.errors[first]} ({len(self.errors)} of "
            f"{len(self.results)} failed; the other results are in this exception's .results)"
        )


class BatchInterrupted(KeyboardInterrupt):
    """Ctrl-C ended `solve_many`. `results` holds a Result or None for each instance."""

    def __init__(self, results: list[Result | None]) -> None:
        super().__init__(results)
        self.results = results

    def __str__(self) -> str:
        return "interrupted; the results so far are in this exception's .results"
