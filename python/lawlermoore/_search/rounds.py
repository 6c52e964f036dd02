"""The loop that every search shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from lawlermoore._lmcore.base import OutOfMemory
from lawlermoore._search.run import Run

# Tries to improve the schedule or the bound, with about so much effort.
Step = Callable[[int], None]

_NOTABLE_WORK = 20_000_000
_LEAST_SHARE = 8
_MOST_EFFORT = 2**56  # kernels multiply it by small factors


def run_rounds(
    run: Run,
    steps: Sequence[Step],
    effort: int,
    growth: int,
    last_effort: int | None = None,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Give each step a turn, with `growth` times the effort in each round, until there is a proof.

    Nobody knows which step will decide, but this way it costs a fixed multiple of its own effort.
    """
    while steps and not run.proven and (last_effort is None or effort <= last_effort):
        for step in steps:
            if until():
                return
            if not run.proven:
                run.control.poll(10_000)
                step(effort)
        effort = min(growth * effort, _MOST_EFFORT)


def on_merit(run: Run, step: Step) -> Step:
    """Halve a step's share of the effort after each turn in which it achieved nothing."""
    part = 1

    def turn(effort: int) -> None:
        nonlocal part
        gains, started = run.gains, run.control.work
        step(effort // part)
        if run.gains > gains:
            part = 1
        elif run.control.work - started > _NOTABLE_WORK:
            part = min(2 * part, _LEAST_SHARE)

    return turn


def optional(step: Step) -> Step:
    """Do without a step from the first time that it runs out of memory."""
    fits = True

    def turn(effort: int) -> None:
        nonlocal fits
        if fits:
            fits = False
            with suppress(OutOfMemory):
                step(effort)
                fits = True

    return turn
