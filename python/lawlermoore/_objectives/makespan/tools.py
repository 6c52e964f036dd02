"""What the searches of one list of jobs share, whatever their number of machines."""

from __future__ import annotations

from functools import cached_property

from lawlermoore._base.types import Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.makespan import Filler
from lawlermoore._objectives.makespan.kinds import Kinds
from lawlermoore._objectives.makespan.relaxation import Relaxation, affordable_shift


class Tools:
    """The filler keeps its dead ends from one question to the next, and the prices their basis."""

    def __init__(self, control: Control, durations: Ints) -> None:
        self._control, self._durations = control, durations
        self.relaxation: Relaxation | None = None

    @cached_property
    def kinds(self) -> Kinds:
        return Kinds.of(self._durations)

    @cached_property
    def filler(self) -> Filler:
        return Filler(self._control, *self.kinds)

    def refine(self, capacity: int, room: int, work: int) -> None:
        """Get as fine a relaxation as the work allows. `room` is the most that is in doubt."""
        if self.relaxation is None or self.relaxation.shift:
            # Rounding takes half a unit from the average job; that must not swallow the room.
            blur = 2 * room // len(self._durations)
            shift = affordable_shift(self._control, self.kinds, capacity, blur, work)
            if shift is not None and (self.relaxation is None or shift < self.relaxation.shift):
                self.relaxation = Relaxation(self._control, self.kinds, shift)
