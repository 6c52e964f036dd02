"""Waits for the solves of a batch, and stops those that an executor can no longer cancel."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Sequence
from concurrent import futures
from contextlib import suppress
from typing import Any

from lawlermoore._lmcore.base import Stopped

_PATIENCE = 1.0  # seconds to wait for other processes, which may be starting up or stuck


def wait_for(solves: Sequence[futures.Future[Any]], seconds: float = math.inf) -> None:
    """Unlike `futures.wait`, this notices those that a shutdown has cancelled."""
    deadline = time.monotonic() + seconds
    for solve in solves:
        while not solve.done() and time.monotonic() < deadline:
            with suppress(futures.TimeoutError, futures.CancelledError):
                solve.exception(timeout=0.1)  # Windows sees Ctrl-C only in between


class ThreadBrake:
    def __init__(self) -> None:
        self._pulled = threading.Event()

    def check(self) -> None:
        if self._pulled.is_set():
            raise Stopped("interrupt")

    def stop(self, running: Sequence[futures.Future[Any]]) -> None:
        self._pulled.set()
        wait_for(running)


class ProcessBrake:
    """A file that exists only while solves are being stopped.

    Its name can be pickled for a pool that is already running, which no lock or event can.
    """

    def __init__(self, folder: str) -> None:
        self._path = os.path.join(folder, f"lawlermoore-stop-{os.urandom(12).hex()}")

    def check(self) -> None:
        if os.path.exists(self._path):
            raise Stopped("interrupt")

    def stop(self, running: Sequence[futures.Future[Any]]) -> None:
        def release(_: object) -> None:
            if all(solve.done() for solve in running):
                with suppress(OSError):
                    os.remove(self._path)

        running = [solve for solve in running if not solve.done()]
        if not running:
            return
        with suppress(OSError):
            open(self._path, "x").close()
        for solve in running:
            solve.add_done_callback(release)
        wait_for(running, _PATIENCE)
        release(None)  # callbacks run a moment after the waiting ends


Brake = ThreadBrake | ProcessBrake


def brake_for(executor: futures.Executor) -> Brake | None:
    """Return None if its solves are out of reach: they run on, to their own limits."""
    if isinstance(executor, futures.ThreadPoolExecutor):
        return ThreadBrake()
    if isinstance(executor, futures.ProcessPoolExecutor):
        import tempfile

        with suppress(OSError):  # no folder may be writable
            return ProcessBrake(tempfile.gettempdir())
    return None
