"""A pytest plugin. It runs all tests once, and then for each mutant those that reach it."""

import os
import resource
import signal
import time
from collections import Counter

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

from mutants import switch
from mutants.entries import AREAS, mutants_of

_MOST_BYTES = 4 << 30
_NO_MUTANT = 0  # their numbers start at 1
_PATIENCE = 5  # a test that takes so many times as long, and some seconds more, hangs


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--mutant", type=int, action="append")
    parser.addoption("--seconds", type=float)


def pytest_sessionstart() -> None:
    settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
    settings.load_profile("unshrunk")


def pytest_runtestloop(session: pytest.Session) -> bool:
    numbers, seconds = session.config.getoption("mutant"), session.config.getoption("seconds")
    if session.testsfailed:
        raise session.Interrupted("some tests could not be collected")
    times, reaching = {}, {number: list[pytest.Item]() for number in numbers}
    for test in session.items:
        started = time.process_time()
        if not _passes(test):
            raise session.Interrupted(f"{test.nodeid} fails without any mutant")
        times[test] = time.process_time() - started
        for number in numbers:
            if switch.reached[number]:
                switch.reached[number] = False
                reaching[number].append(test)
    kills = Counter[pytest.Item]()
    for mutant in (m for area in AREAS for m in mutants_of(area) if m.number in numbers):
        tests, left, tried = reaching[mutant.number], seconds, Counter[str]()
        ranks = {}
        for test in sorted(tests, key=lambda test: (-kills[test], times[test])):
            function = test.nodeid.partition("[")[0]  # one case of each comes before the others
            tried[function] += 1
            ranks[test] = (times[test] + 0.05) * tried[function] / (1 + 4 * kills[test])
        affordable = [
            t for t in sorted(tests, key=ranks.__getitem__) if (left := left - times[t]) > 0
        ]
        if killer := _killer(mutant.number, {test: times[test] for test in affordable}):
            if not kills[killer] and _killer(_NO_MUTANT, {killer: times[killer]}):
                raise session.Interrupted(f"{killer.nodeid} fails in a child without any mutant")
            kills[killer] += 1
            print(f"killed\t{mutant}\t{killer.nodeid}", flush=True)
        else:
            session.testsfailed += not mutant.excuse
            outcome = mutant.excuse or "SURVIVED"
            print(f"{outcome}\t{mutant}\t{len(affordable)} of {len(tests)} tests", flush=True)
    return True


def _passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def _killer(number: int, times: dict[pytest.Item, float]) -> pytest.Item | None:
    """Return the first test that fails, crashes or hangs. They run in a child process."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            switch.chosen[number] = True
            for test, seconds in times.items():
                signal.setitimer(signal.ITIMER_PROF, _PATIENCE * seconds + 3)
                if not _passes(test):
                    break
                os.write(writing, b".")
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as dots:
        passed = len(dots.read())
    os.waitpid(child, 0)
    return [*times, None][passed]
