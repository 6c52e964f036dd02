"""The exceptions that users see."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lawlermoore._result import Result


class InputError(ValueError):
    """An argument or a file has a value that cannot be used."""


class InputTypeError(InputError, TypeError):
    """An argument is of a kind that cannot be used."""


class TableTooLargeError(MemoryError):
    """The table of method "balanced" or "classic" takes `needed` bytes, more than `limit`."""

    def __init__(self, needed: int, limit: int) -> None:
        super().__init__(needed, limit)
        self.needed = needed
        self.limit = limit

    def __str__(self) -> str:
        return (
            f"the table needs {_size(self.needed)} of memory and the limit is {_size(self.limit)}; "
            'use method="auto" or raise memory_limit'
        )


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


def _size(count: int) -> str:
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if count < 999.5 * 1000**power:
            return f"{count / 1000**power:.3g} {unit}"
    return f"over 1e{(count.bit_length() - 1) * 30102 // 100000} bytes"
