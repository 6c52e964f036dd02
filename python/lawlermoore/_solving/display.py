"""The progress bar of display=True."""

from __future__ import annotations

import math
import sys
import warnings

from lawlermoore._model.result import Progress


class TqdmBar:
    """Fills up towards the time limit, if there is one."""

    def __init__(self, seconds: float) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a notebook without widgets gets the text bar
            from tqdm.auto import tqdm

        self._seconds = seconds
        timed = 0 < seconds < math.inf
        self._bar = tqdm(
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

    def show(self, text: str, runtime: float) -> None:
        line = f"{text} | {runtime:.1f} s"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        print(file=sys.stderr)


class Display:
    """Shows objective, bound and gap on standard error, ten times a second at most."""

    def __init__(self, seconds: float) -> None:
        self._shown_at = -math.inf
        try:
            self._output: TqdmBar | PlainLine = TqdmBar(seconds)
        except ImportError:
            self._output = PlainLine()

    def update(self, progress: Progress) -> None:
        if progress.runtime >= self._shown_at + 0.1:
            self._show(progress)

    def close(self, progress: Progress) -> None:
        self._show(progress)
        self._output.close()

    def _show(self, progress: Progress) -> None:
        self._shown_at = progress.runtime
        self._output.show(
            f"objective {progress.objective}, bound {progress.lower_bound}, "
            f"gap {100 * progress.gap:.3g}%",
            progress.runtime,
        )
