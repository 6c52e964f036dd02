"""The exceptions that end a solve, and carry what it had found."""

from __future__ import annotations

from lawlermoore._model.result import Result


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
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
