"""Which machines to use, where jobs are not allowed on all."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._problem.data import Allowed
from lawlermoore._search.problem import BROKEN
from lawlermoore._search.run import Run
from lawlermoore._specialised.fewest.questions import GeneralQuestion


class Choices:
    def __init__(self, run: Run, allowed: Allowed) -> None:
        self._run, self._permits = run, allowed.permits
        self._questions = self._by_rising_count()
        self._question: GeneralQuestion | None = None

    def shed(self, work: int) -> None:
        """Try to do without each machine of the best schedule, the emptiest first."""
        run = self._run
        if not run.has_schedule:
            self._ask(GeneralQuestion(run, run.problem.data.machines), work)
        used, held = np.unique(run.assignment[1], return_counts=True)
        for machine in used[held.argsort(kind="stable")]:
            others = np.setdiff1d(run.assignment[1], machine)
            if run.has_schedule and not run.proven and self._cover(others):
                self._ask(GeneralQuestion(run, others), work // len(used))

    def try_all(self, work: int) -> None:
        run, stop = self._run, self._run.control.work + 8 * work
        while not run.proven and run.control.work < stop:
            question = self._question or next(self._questions)
            self._question = question if question and self._ask(question, work) is None else None

    def _ask(self, question: GeneralQuestion, work: int) -> bool | None:
        """A no rules out only these machines, unless they are all."""
        question.pursue(work)
        if question.answer:
            question.report()
        elif question.answer is False and question.machines == self._run.problem.data.machines:
            self._run.prove(BROKEN)
        return question.answer

    def _cover(self, machines: Ints) -> bool:
        self._run.control.poll(20_000 + 3 * self._permits.size)
        return bool(self._permits[:, machines].any(axis=1).all())

    def _by_rising_count(self) -> Iterator[GeneralQuestion | None]:
        """It is resumed only once a choice is refuted. None is one that leaves a job no machine."""
        run = self._run
        run.control.poll(100_000 + 100 * self._permits.size)
        _, kinds, sizes = np.unique(self._permits, axis=1, return_inverse=True, return_counts=True)
        machines = kinds.ravel().argsort(kind="stable")
        ranks = np.arange(len(machines)) - (sizes.cumsum() - sizes).repeat(sizes)
        while True:
            for counts in _shares(sizes, run.lower):
                chosen = machines[ranks < counts.repeat(sizes)]
                yield GeneralQuestion(run, chosen) if self._cover(chosen) else None
            run.prove(run.lower + 1)
            yield None


def _shares(sizes: Ints, total: int) -> Iterator[Ints]:
    """Yield all ways to take so many from kinds of these sizes, the most from the last first."""
    counts, kind, left = np.zeros_like(sizes), len(sizes), total
    while True:
        counts[:kind] = (left - (sizes[:kind].cumsum()[-1] - sizes[:kind].cumsum())).clip(0)
        yield np.minimum(counts, sizes, out=counts)
        room = (sizes - counts).cumsum() - (sizes - counts)  # in the kinds before each
        if not len(movable := np.flatnonzero(counts * room)):
            return
        kind = int(movable[0])
        counts[kind], left = counts[kind] - 1, int(counts[:kind].sum()) + 1
