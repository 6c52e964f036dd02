"""Turns fractional fillings into a schedule, by fixing a few and solving again for the rest."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.makespan import Filler, Pricer
from lawlermoore._specialised.makespan.kinds import Fixed, assignment_from

FEW_JOBS = 40  # so many are left to the exact search
_FINISH_WORK = 2_000_000
_DETOURS = 2  # how often a dive may pass over the filling that it likes best
_ROUNDING = 1e-4  # in the amount of a filling


class _Step(NamedTuple):
    left: Ints  # how many jobs of each kind
    free: int  # machines
    fixed: tuple[Fixed, ...]
    detours: int


class Dive:
    """A depth-first hunt for a schedule within one capacity. Failure proves nothing."""

    def __init__(
        self,
        control: Control,
        pricer: Pricer,
        filler: Filler,
        counts: Ints,
        machines: int,
        capacity: int,
    ) -> None:
        self.capacity = capacity
        self._control, self._pricer, self._filler = control, pricer, filler
        self._steps = [_Step(counts, machines, (), _DETOURS)]

    @property
    def exhausted(self) -> bool:
        return not self._steps

    def resume(self, stop: int) -> Assignment | None:
        """Go on until the control's work reaches `stop`."""
        control, pricer, capacity = self._control, self._pricer, self.capacity
        while self._steps and control.work < stop:
            step = self._steps[-1]
            least = pricer.climb(step.left, step.free, capacity, capacity + 1, stop - control.work)
            control.poll(50_000)
            if not pricer.settled:
                continue
            self._steps.pop()
            if least > capacity:
                continue
            fits = None
            if step.left.sum() <= FEW_JOBS or step.free <= 2:
                prices = pricer.prices()
                fits = self._filler.fits(step.left, step.free, capacity, _FINISH_WORK, prices)
            if fits:
                return assignment_from(*self._filler.placed(), step.fixed)
            if fits is None:
                self._branch(step)
        return None

    def _branch(self, step: _Step) -> None:
        """Fix the fillings that are used whole, and round up one that holds a long job."""
        fillings = sorted(self._pricer.fillings(), key=lambda pair: (pair[1][0], -pair[0]))
        whole = step
        for amount, kinds in fillings:
            whole = _fix(whole, kinds, int(amount + _ROUNDING))
        parts = [kinds for amount, kinds in fillings if amount + _ROUNDING < 1]
        children = [
            _fix(whole, kinds, 1)._replace(detours=step.detours - detours)
            for detours, kinds in enumerate(parts[: step.detours + 1])
        ]
        self._steps += [child for child in children[::-1] or [whole] if child.free < step.free]


def _fix(step: _Step, kinds: list[int], times: int) -> _Step:
    """Give a filling to so many machines. A job that is gone is replaced by the next shorter."""
    if not times or not step.free:
        return step
    left, taken, kind = step.left.copy(), Counter[int](), 0
    for wanted in kinds:
        kind = max(kind, wanted)
        while kind < len(left) and taken[kind] == left[kind]:
            kind += 1
        if kind < len(left):
            taken[kind] += 1
    if not taken:
        return step
    repeats = min(times, step.free, *(int(left[kind]) // copies for kind, copies in taken.items()))
    for kind, copies in taken.items():
        left[kind] -= repeats * copies
    fixed = (*step.fixed, (list(taken.elements()), repeats))
    return _Step(left, step.free - repeats, fixed, step.detours)
