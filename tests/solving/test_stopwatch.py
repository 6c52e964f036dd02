from time import thread_time

import lawlermoore as lm
from cases import random_case
from lawlermoore._lmcore.base import Control, Stopwatch


def spin(seconds):
    end = thread_time() + seconds
    while thread_time() < end:
        pass


def poll_around(control, seconds):
    control.poll()
    spin(seconds)
    control.poll()


def test_the_stopwatch_finds_the_longest_stretch_and_its_place():
    with Stopwatch() as watch:
        poll_around(Control(), 0.05)
    line = poll_around.__code__.co_firstlineno
    assert watch.longest >= 0.049
    assert watch.place == f"{__name__}:{line + 1} to {__name__}:{line + 3}"


def test_the_stopwatch_ignores_what_happens_between_solves_and_afterwards():
    with Stopwatch() as watch:
        Control()
        spin(0.01)
        control = Control()
    poll_around(control, 0.01)
    assert (watch.longest, watch.place) == (0, "")


def test_the_stopwatch_sees_into_a_solve_and_changes_nothing():
    instance = random_case(1, 80, 4, 50).instance()
    with Stopwatch() as watch:
        watched = lm.solve(instance, "weighted_completion")
    assert watch.place.startswith("lawlermoore.")
    assert watched.stats == lm.solve(instance, "weighted_completion").stats
