"""Tells the user how a run is going, and stops it when they have seen enough."""

from __future__ import annotations

import logging
from collections.abc import Callable
from time import perf_counter

from lawlermoore._lmcore.base import Stopped
from lawlermoore._model.result import Progress, relative_gap
from lawlermoore._search.run import Run
from lawlermoore._solving.display import Display
from lawlermoore._solving.options import Options

logger = logging.getLogger("lawlermoore")


class Monitor:
    """Serves `callback`, `display`, `gap_limit` and the log."""

    def __init__(
        self, in_user_units: Callable[[int], float], run: Run, options: Options, started: float
    ) -> None:
        self._in_user_units = in_user_units
        self._run = run
        self._options = options
        self._started = started
        self._reported: tuple[int, int] | None = None
        self.failure: Exception | None = None  # what the callback raised
        self._display = Display(options.seconds) if options.display else None

    @staticmethod
    def wanted(options: Options) -> bool:
        return bool(
            options.callback is not None
            or options.display
            or options.gap_limit
            or logger.isEnabledFor(logging.DEBUG)
        )

    def report(self) -> None:
        """Pass on an improvement. Raises Stopped if that ends the run."""
        progress = self.announce(*self._values())
        if progress and 0 < progress.gap <= self._options.gap_limit:
            raise Stopped("gap_limit")

    def announce(self, objective: int, bound: int) -> Progress | None:
        """Pass on values that are new. Raises Stopped if the callback asks for that."""
        if (objective, bound) == self._reported:
            return None
        self._reported = objective, bound
        progress = self._progress(objective, bound)
        logger.debug("%s", progress)
        self.refresh()
        callback = self._options.callback
        try:
            enough = callback is not None and bool(callback(progress))
        except Exception as error:
            # Carried past the methods, which would take some kinds for errors of their own.
            self.failure = error
            raise Stopped("callback") from None
        if enough and progress.gap:
            raise Stopped("callback")
        return progress

    def refresh(self) -> None:
        if self._display and self._reported:
            self._display.update(self._progress(*self._reported))

    def close(self) -> None:
        self._run.on_improvement = None  # breaks a reference cycle
        if self._display:
            self._display.close(self._progress(*(self._reported or self._values())))

    def _values(self) -> tuple[int, int]:
        problem = self._run.problem
        return problem.value(self._run.upper), problem.value(self._run.lower)

    def _progress(self, objective: int, bound: int) -> Progress:
        return Progress(
            self._in_user_units(objective),
            self._in_user_units(bound),
            relative_gap(objective, bound),
            perf_counter() - self._started,
        )
