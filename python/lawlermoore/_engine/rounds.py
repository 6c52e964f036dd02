"""The loop that every search shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lawlermoore._engine.run import Run

# Tries to improve the schedule or the bound, with about so much effort.
Step = Callable[[int], None]

_MOST_EFFORT = 2**56  # kernels multiply it by small factors


def run_rounds(
    run: Run, steps: Sequence[Step], effort: int, growth: int, last_effort: int | None = None
) -> None:
    """Give each step a turn, with `growth` times the effort in each round, until there is a proof.

    Nobody knows which step will decide, but this way it costs a fixed multiple of its own effort.
    """
    while not run.proven and (last_effort is None or effort <= last_effort):
        for step in steps:
            if not run.proven:
                run.control.poll(10_000)
                step(effort)
        effort = min(growth * effort, _MOST_EFFORT)
