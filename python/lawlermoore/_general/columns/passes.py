"""Enumerates the schedules within a part of the gap, and then within ever more of it."""

from __future__ import annotations

from lawlermoore._general.columns.fixing import Fixing
from lawlermoore._lmcore.general import ColumnEnumeration
from lawlermoore._search.columns.relaxation import NO_CUTOFF
from lawlermoore._search.columns.rows import Column

_FIRST_RISE_PARTS = 200  # the first pass tries to raise the bound by one of so many
_GROWTH = 2
_FIRST_TURN = 1_000_000  # of work
_NODE_WORK = 500  # that must be at hand for each node of the graphs
_MOST_SLACK = 2**60  # in points; with more, multipliers tell nothing, and sums could wrap
_MOST_BYTES = 1 << 27


class Passes:
    """`directions` say for each kind of pass whether it goes backwards. They take turns."""

    def __init__(self, relaxation: Fixing, origins: list[int], directions: list[bool]) -> None:
        self._relaxation, self._origins, self._directions = relaxation, origins, directions
        self._passes: dict[bool, ColumnEnumeration] = {}
        self._rise = self._aim = 0
        self._turn, self._least = _FIRST_TURN, NO_CUTOFF  # the least cost that was found

    def work_on(self, work: int) -> None:
        try:
            self._take_turns(work)
        except BaseException:
            self._give_up()  # a pass that was cut off cannot go on
            raise

    def _give_up(self) -> None:
        self._directions, self._passes = [], {}

    def _take_turns(self, work: int) -> None:
        relaxation = self._relaxation
        control, score, stop = relaxation.control, relaxation.score, relaxation.control.work + work
        if _NODE_WORK * sum(pricing.nodes for pricing in relaxation.pricings) > work:
            return
        while self._directions and control.work < stop and score.lower < score.upper:
            if self._aim <= score.lower:
                self._passes.clear()
                self._rise = _GROWTH * self._rise or score.lower // _FIRST_RISE_PARTS + 1
                self._aim = score.lower + self._rise
                if self._aim + self._rise >= score.upper:
                    self._aim = score.upper
            if not self._take_turn(min(control.work + self._turn, stop)):
                self._directions.reverse()
                self._turn += self._turn // 2

    def _take_turn(self, stop: int) -> bool:
        """Return whether the pass is over."""
        relaxation, backwards = self._relaxation, self._directions[0]
        control, score = relaxation.control, relaxation.score
        if backwards not in self._passes:
            relaxation.reset()
            relaxation.dual.evaluate_best()
            if relaxation.dual.slack(self._aim) >= _MOST_SLACK:
                self._give_up()
                return False
            control.poll(50_000)
            room = min(control.memory_limit // 16, _MOST_BYTES)
            self._passes[backwards] = ColumnEnumeration(
                relaxation.dual, self._origins, min(self._aim, score.upper), backwards, room
            )
        search = self._passes[backwards]
        while not search.finished and control.work < stop and score.lower < score.upper:
            if found := search.resume(stop - control.work, min(self._least, score.upper)):
                self._least, plans = found
                control.poll(50_000)
                relaxation.adopt([Column(*plan) for plan in plans])
        if search.finished:
            score.prove(min(search.cutoff, self._least))
            if self._least < self._aim:  # the graphs can tell no more, though they lack some jobs
                self._give_up()
        return search.finished
