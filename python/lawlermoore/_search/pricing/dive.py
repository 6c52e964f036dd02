"""Turns a mix of plans into a schedule, by fixing a few and converging again for the rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Floats, Ints
from lawlermoore._search.pricing.relaxation import NO_CUTOFF, Relaxation
from lawlermoore._search.pricing.rows import Plan

ROUNDING = 1e-4  # in the amount of a plan


class _Draft(NamedTuple):
    plans: tuple[Plan, ...]
    cost: int
    demand: Ints
    droppable: Ints
    machines: tuple[int, ...]
    prices: Floats
    detours: int  # how often it may still pass over the plan that it likes best


class Dive:
    """A depth-first hunt below the relaxation as it is restricted now. Failure proves nothing.

    A `stubborn` dive goes on even where it cannot beat the best schedule, since one that is
    nearly as good can be a better start for local search.
    """

    def __init__(self, relaxation: Relaxation, detours: int, *, stubborn: bool = False) -> None:
        market, machines = relaxation.market, tuple(path.machines for path in relaxation.paths)
        self._relaxation, self._stubborn = relaxation, stubborn
        columns = market.demand.copy(), market.droppable.copy()
        self._drafts = [_Draft((), 0, *columns, machines, market.prices.copy(), detours)]

    @property
    def exhausted(self) -> bool:
        return not self._drafts

    def resume(self, work: int, offset: int = 0) -> None:
        """Go on for so much work. `offset` is the cost of the jobs that are already dropped."""
        relaxation, control = self._relaxation, self._relaxation.control
        market, score, stop = relaxation.market, relaxation.score, control.work + work
        while self._drafts and control.work < stop and score.lower < score.upper:
            draft = self._drafts[-1]
            control.poll(30_000 + 20 * market.rows)
            if not any(draft.machines) or not draft.demand.any():
                self._finish(self._drafts.pop())
                continue
            market.demand[:], market.droppable[:] = draft.demand, draft.droppable
            market.prices[:] = draft.prices
            for path, machines in zip(relaxation.paths, draft.machines, strict=True):
                path.machines = machines
            cutoff = score.upper - offset - draft.cost
            if self._stubborn and (draft.droppable == draft.demand).all():
                cutoff = NO_CUTOFF
            done = relaxation.converge(stop - control.work, cutoff)
            draft.prices[:] = market.prices
            if done:
                self._drafts.pop()
                if market.bound < cutoff:
                    self._extend(draft)

    def _finish(self, draft: _Draft) -> None:
        self._stubborn = False
        if (draft.demand <= draft.droppable).all():
            self._relaxation.adopt(list(draft.plans))

    def _extend(self, draft: _Draft) -> None:
        """Fix the plans that are used whole, and round up the one that is used most."""
        mix = sorted(self._relaxation.master.mix(), key=lambda part: -part[0])
        parts = [(amount, Plan(kind, entries)) for amount, kind, entries in mix if entries]
        if not parts:
            self._finish(draft)
            return
        whole, rounding = draft, any(abs(amount - round(amount)) > ROUNDING for amount, _ in parts)
        for amount, plan in parts:
            # A few copies stay open, to make up for what rounding does to the others.
            whole = self._fix(whole, plan, int(amount + ROUNDING) - (rounding and amount > 2))
        choices = [plan for amount, plan in parts if amount + ROUNDING < 1]
        children = [
            self._fix(whole, plan, 1)._replace(detours=draft.detours - detours)
            for detours, plan in enumerate(choices[: draft.detours + 1])
        ]
        if whole is not draft:
            children = [whole]
        self._drafts += [child for child in children[::-1] if len(child.plans) > len(draft.plans)]

    def _fix(self, draft: _Draft, plan: Plan, times: int) -> _Draft:
        for _ in range(min(times, draft.machines[plan.kind])):
            demand, machines = draft.demand.copy(), list(draft.machines)
            entries = []
            for row, copies in plan.entries:
                if taken := min(copies, int(demand[row])):
                    entries.append((row, taken))
                    demand[row] -= taken
            self._relaxation.control.poll(10_000 + 1000 * len(entries) + 2 * len(demand))
            if not entries:
                break
            machines[plan.kind] -= 1
            draft = _Draft(
                (*draft.plans, Plan(plan.kind, entries)),
                draft.cost + self._relaxation.paths[plan.kind].cost(entries),
                demand,
                np.minimum(draft.droppable, demand),
                tuple(machines),
                draft.prices.copy(),
                draft.detours,
            )
        return draft


class Dives:
    """One dive after another from the root, each with more detours than the last."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._dive: Dive | None = None
        self._detours = 0

    def resume(self, work: int) -> None:
        relaxation, score = self._relaxation, self._relaxation.score
        stop = relaxation.control.work + work
        while relaxation.converged and relaxation.control.work < stop and score.lower < score.upper:
            relaxation.reset()
            if self._dive is None or self._dive.exhausted:
                self._dive = Dive(relaxation, self._detours, stubborn=not self._detours)
                self._detours += 1
            self._dive.resume(stop - relaxation.control.work)
