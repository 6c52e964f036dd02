"""What a relaxation reports its bounds to."""

from __future__ import annotations

from typing import Protocol

from lawlermoore._base.types import Ints
from lawlermoore._search.run import Run

COST_BITS = 59  # of a column, at most


class Score(Protocol):
    """The best cost and the best bound so far, as a Run has them."""

    @property
    def upper(self) -> int: ...
    @property
    def lower(self) -> int: ...
    def prove(self, bound: int) -> None: ...


class Coarser:
    """Another score's costs without their last bits. Weights round down, so bounds hold."""

    def __init__(self, score: Score, bits: int) -> None:
        self._score, self._bits = score, bits

    @property
    def upper(self) -> int:
        return -(-self._score.upper >> self._bits)

    @property
    def lower(self) -> int:
        return (
            self.upper
            if self._score.lower >= self._score.upper
            else self._score.lower >> self._bits
        )

    def prove(self, bound: int) -> None:
        self._score.prove(bound << self._bits)


class Question:
    """Whether a lateness can be met, as the Score of a problem where failing costs 1."""

    def __init__(self, run: Run, lateness: int, horizon: int) -> None:
        self._run, self.lateness = run, lateness
        self.deadlines: Ints = (run.problem.due_dates + lateness).clip(-1, horizon)

    @property
    def upper(self) -> int:
        return int(self._run.upper > self.lateness)

    @property
    def lower(self) -> int:
        return int(self._run.lower > self.lateness)

    def prove(self, bound: int) -> None:
        if bound > 0:
            self._run.prove(self.lateness + 1)
