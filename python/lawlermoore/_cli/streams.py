"""Standard streams that may be closed, full or in a legacy code page."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Inside, a failure of standard output is an OSError that says so. Messages never fail."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # or the next file to be opened would take its place
            os.open(os.devnull, os.O_RDWR)
    output, messages = _Guard(sys.stdout, "standard output"), _Guard(sys.stderr, None)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, messages)):
        yield


def write_exactly(text: str) -> None:
    """Print names for another program: with their bytes unchanged, and no carriage returns."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="surrogateescape", newline="\n")
    sys.stdout.write(text)
    sys.stdout.flush()


class _Guard:
    """A stream that reports its failures under `name`, or keeps quiet if it has none."""

    def __init__(self, stream: TextIO | None, name: str | None) -> None:
        self._stream = stream or io.StringIO()
        self._name = name
        self._closed = stream is None
        self._failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write files and pipes in its code page.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            if self._closed:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.write(text)
        except OSError as error:
            self._fail(error)
        return len(text)

    def writelines(self, pieces: Iterable[str]) -> None:
        for piece in pieces:
            self.write(piece)

    def flush(self) -> None:
        try:
            if self._failure:  # which argparse hides
                raise self._failure
            self._stream.flush()
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        self._failure = error
        # Python would fail again as it flushes at exit, and change the exit status.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._name:
            raise OSError(error.errno, error.strerror, self._name) from None
