"""Tells the user how a run is going, and stops it when they have seen enough."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from time import perf_counter

from lawlermoore._lmcore.base import Stopped
from lawlermoore._model.result import Progress, Standing
from lawlermoore._search.run import Run
from lawlermoore._solving.display import Display, progress_text
from lawlermoore._solving.options import Options

logger = logging.getLogger("lawlermoore")
# How a long run stands. Unlike `warnings`, a log cannot turn into an error that loses the run.
news = logger.getChild("progress")
_FIRST_NEWS, _LONGEST_SILENCE, _PATIENCE = 5.0, 60.0, 30.0  # seconds


class Monitor:
    """Serves `callback`, `display`, `gap_limit` and the log."""

    def __init__(
        self,
        standings: Callable[[Run], list[Standing]],
        ranks: int,
        run: Run,
        options: Options,
        started: float,
    ) -> None:
        """`standings` tells of the ranks up to the one at work, of so many `ranks` in all."""
        self._standings, self._ranks = standings, ranks
        self._run = run
        self._options = options
        self._started = started
        self._reported: list[Standing] = []
        self.failure: Exception | None = None  # what the callback raised
        self._display = Display(options.seconds) if options.display else None
        self._next_news = _FIRST_NEWS
        self._advice_at = _PATIENCE if options.expected_work == math.inf else math.inf
        followed = options.callback is not None or options.display or options.gap_limit
        if followed or logger.isEnabledFor(logging.DEBUG):
            run.on_improvement = self.report

    def report(self) -> None:
        """Pass on an improvement. Raises Stopped if that ends the run."""
        standings = self._standings(self._run)
        if self.announce(standings) and 0 < self._gap(standings) <= min(self._options.gap_limit, 2):
            raise Stopped("gap_limit")

    def announce(self, standings: list[Standing]) -> bool:
        """Pass on values if they are new, and say so. Raises Stopped if the callback asks to."""
        if standings == self._reported:
            return False
        self._reported, progress = standings, self._progress(standings)
        logger.debug(
            "%s", f"{progress} at {progress_text(progress)}" if progress.rank else progress
        )
        self._refresh()
        callback = self._options.callback
        try:
            enough = callback is not None and bool(callback(progress))
        except Exception as error:
            # Carried past the methods, which would take some kinds for errors of their own.
            self.failure = error
            raise Stopped("callback") from None
        if enough and self._gap(standings):
            raise Stopped("callback")
        return True

    def _gap(self, standings: list[Standing]) -> float:
        """Return the widest. It is infinite while a rank has not begun, and otherwise at most 2."""
        return max(rank.gap for rank in standings) if len(standings) == self._ranks else math.inf

    def beat(self) -> None:
        """Give signs of life, ever more rarely, and tell once how to bound an unlimited run."""
        self._refresh()
        runtime = perf_counter() - self._started
        if runtime >= self._advice_at and self._gap(self._standings(self._run)):
            self._advice_at = math.inf
            if self._display:  # or the message would land on the line of the bar
                self._display.close(self._progress(self._standings(self._run)))
            news.warning(
                "%s. The proof may take very long; to bound a run, pass time_limit=SECONDS or "
                "gap_limit=FRACTION. Ctrl-C keeps the best schedule so far",
                self._standing(),
            )
            self._display = self._display and Display(self._options.seconds)
        elif runtime >= self._next_news:
            self._next_news = runtime + min(runtime, _LONGEST_SILENCE)
            news.info("%s; Ctrl-C keeps the best schedule so far", self._standing())

    def _standing(self) -> str:
        progress = self._progress(self._standings(self._run))
        return f"after {progress.runtime:.0f} s: {progress_text(progress)}"

    def _refresh(self) -> None:
        if self._display and self._reported:
            self._display.update(self._progress(self._reported))

    def close(self) -> None:
        self._run.on_improvement = None  # breaks a reference cycle
        if self._display:
            self._display.close(self._progress(self._reported or self._standings(self._run)))

    def _progress(self, standings: list[Standing]) -> Progress:
        return Progress(*standings[0][1:], perf_counter() - self._started, tuple(standings[1:]))
