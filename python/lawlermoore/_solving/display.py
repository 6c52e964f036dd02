"""The progress bar of display=True."""

from __future__ import annotations

import math
import sys
import threading
import warnings
from contextlib import suppress
from typing import Any

from lawlermoore._base.text import decimal_text
from lawlermoore._model.result import Progress

_IMPORTING = threading.Lock()  # two threads in catch_warnings would restore each other's filters


def progress_text(progress: Progress) -> str:
    """Tell of the rank at work."""
    title, objective, bound, gap = (
        "objective",
        progress.objective,
        progress.lower_bound,
        progress.gap,
    )
    if objective == math.inf:
        return (
            "no schedule exists"
            if bound == math.inf
            else f"no schedule yet, bound {decimal_text(bound)}"
        )
    if progress.rank:
        name, objective, bound, gap = progress._later[-1]
        title = f"rank {progress.rank + 1}: {name}"
    return f"{title} {decimal_text(objective)}, bound {decimal_text(bound)}, gap {100 * gap:.3g}%"


class ForgivingStderr:
    """Standard error may be missing, closed or full. That is no reason to lose a schedule."""

    def __init__(self) -> None:
        self._stream = sys.stderr

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._stream  # tqdm fits only that to the terminal

    def write(self, text: str) -> None:
        with suppress(AttributeError, OSError, ValueError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(AttributeError, OSError, ValueError):
            self._stream.flush()


def _tidy_tqdm() -> Any:
    """Return a tqdm class that leaves the process as it found it.

    tqdm's own starts a thread that never ends, and makes a lock from multiprocessing, which
    settles the start method for good.
    """
    with _IMPORTING, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a notebook without widgets gets the text bar
        from tqdm import std
        from tqdm.auto import tqdm

    # The caller's bars share a list with ours, so they must share a lock too.
    lock = getattr(tqdm, "_lock", None) or vars(std)["TqdmDefaultWriteLock"].th_lock
    return type("tqdm", (tqdm,), {"monitor_interval": 0, "_lock": lock})


class TqdmBar:
    """Fills up towards the time limit, if there is one."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        timed = 0 < seconds < math.inf
        self._bar = _tidy_tqdm()(
            file=ForgivingStderr(),
            total=seconds if timed else None,
            bar_format="{desc} |{bar}| {n:.1f}/{total:g} s" if timed else "{desc} | {n:.1f} s",
        )

    def show(self, text: str, runtime: float) -> None:
        self._bar.n = min(runtime, self._seconds)
        self._bar.set_description_str(text)

    def close(self) -> None:
        self._bar.close()


class PlainLine:
    """Stands in where tqdm is not installed."""

    def __init__(self) -> None:
        self._width = 0
        self._stream = ForgivingStderr()

    def show(self, text: str, runtime: float) -> None:
        line = f"{text} | {runtime:.1f} s"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=self._stream, flush=True)

    def close(self) -> None:
        print(file=self._stream)


class Display:
    """Shows objective, bound and gap on standard error, ten times a second at most."""

    def __init__(self, seconds: float) -> None:
        self._shown_at = -math.inf
        try:
            self._output: TqdmBar | PlainLine = TqdmBar(seconds)
        except (ImportError, AttributeError, OSError, ValueError):  # it flushes sys.stdout too
            self._output = PlainLine()

    def update(self, progress: Progress) -> None:
        if progress.runtime >= self._shown_at + 0.1:
            self._show(progress)

    def close(self, progress: Progress) -> None:
        self._show(progress)
        self._output.close()

    def _show(self, progress: Progress) -> None:
        self._shown_at = progress.runtime
        self._output.show(progress_text(progress), progress.runtime)
