"""A pytest plugin. It runs all tests once, and then for each mutant those that reach it."""

import json
import os
import resource
import select
import signal
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

from mutants import switch

_MOST_BYTES = 4 << 30
_NO_MUTANT = 0  # their numbers start at 1
_PATIENCE = 5  # a test that takes so many times as long, and some seconds more, hangs
_BUSY = 4  # other processes may slow the clock on the wall by this factor


class _Seconds(NamedTuple):
    """That a test takes. A deadlock spends only the second kind."""

    cpu: float
    wall: float


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--mutants", type=Path)
    parser.addoption("--seconds", type=float)


def pytest_sessionstart() -> None:
    settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
    settings.load_profile("unshrunk")


def pytest_runtestloop(session: pytest.Session) -> bool:
    mutants = json.loads(session.config.getoption("mutants").read_text("utf-8"))
    numbers, seconds = range(1, len(mutants) + 1), session.config.getoption("seconds")
    if session.testsfailed:
        raise session.Interrupted("some tests could not be collected")
    times, reaching = {}, {number: list[pytest.Item]() for number in numbers}
    for test in session.items:
        cpu, wall = time.process_time(), time.monotonic()
        if not _passes(test):
            raise session.Interrupted(f"{test.nodeid} fails without any mutant")
        times[test] = _Seconds(time.process_time() - cpu, time.monotonic() - wall)
        for number in numbers:
            if switch.reached[number]:
                switch.reached[number] = False
                reaching[number].append(test)
    kills = Counter[pytest.Item]()
    for number, mutant in enumerate(mutants, 1):
        tests, left, tried = reaching[number], seconds, Counter[str]()
        ranks = {}
        for test in sorted(tests, key=lambda test: (-kills[test], times[test])):
            function = test.nodeid.partition("[")[0]  # one case of each comes before the others
            tried[function] += 1
            ranks[test] = (times[test].cpu + 0.05) * tried[function] / (1 + 4 * kills[test])
        affordable = [
            t for t in sorted(tests, key=ranks.__getitem__) if (left := left - times[t].cpu) > 0
        ]
        if killer := _killer(number, {test: times[test] for test in affordable}):
            if not kills[killer] and _killer(_NO_MUTANT, {killer: times[killer]}):
                raise session.Interrupted(f"{killer.nodeid} fails in a child without any mutant")
            kills[killer] += 1
            print(f"killed\t{mutant}\t{killer.nodeid}", flush=True)
        else:
            print(f"survived\t{mutant}\t{len(affordable)} of {len(tests)} tests", flush=True)
    print(f"=> {kills.total()} of {len(mutants)} mutants killed")
    return True


def _passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def _killer(number: int, times: dict[pytest.Item, _Seconds]) -> pytest.Item | None:
    """Return the first test that fails, crashes or hangs. They run in a child process."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            switch.chosen[number] = True
            for test, seconds in times.items():
                signal.setitimer(signal.ITIMER_PROF, _PATIENCE * seconds.cpu + 3)
                if not _passes(test):
                    break
                os.write(writing, b".")
        finally:
            os._exit(0)
    os.close(writing)
    try:
        for test, seconds in times.items():
            if not _dot_comes(reading, _BUSY * (_PATIENCE * seconds.wall + 3)):
                return test
        return None
    finally:
        os.close(reading)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _dot_comes(pipe: int, seconds: float) -> bool:
    """It waits a second at a time, so that suspending the whole run is not taken for a hang."""
    ready = any(select.select([pipe], [], [], 1)[0] for _ in range(int(seconds)))
    return ready and bool(os.read(pipe, 1))
