"""What the bounds and the exact searches work towards: the objective, or a question."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import Assignment, Ints
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._search.columns.kinds import Kind
from lawlermoore._search.columns.scores import Question, Score
from lawlermoore._search.problem import BROKEN
from lawlermoore._search.run import Run

Polish = Callable[[int, Assignment], None]  # local search, for so much work from a schedule


class Existence:
    """Whether there is any schedule, as the Score of a problem where failing costs 1."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def upper(self) -> int:
        return int(not self._run.has_schedule)

    @property
    def lower(self) -> int:
        return int(self._run.lower == BROKEN)

    def prove(self, bound: int) -> None:
        if bound > 0 and not self._run.has_schedule:
            self._run.prove(BROKEN)


class Goal(NamedTuple):
    """If its form is FAILS, it asks whether all jobs can end by `due_dates`; a no costs 1."""

    run: Run
    problem: GeneralProblem
    kinds: list[Kind]  # none if there are too many
    polish: Polish | None
    form: Form
    due_dates: Ints
    score: Score

    def asking(self, question: Question) -> Goal:
        deadlines = question.deadlines
        if "deadlines" in self.problem.features:
            deadlines = np.minimum(deadlines, self.problem.deadlines)
        return self._replace(form=Form.FAILS, due_dates=deadlines, score=question)

    def of_existence(self) -> Goal:
        deadlines = self.problem.deadlines
        return self._replace(form=Form.FAILS, due_dates=deadlines, score=Existence(self.run))

    @property
    def weights(self) -> Ints:
        problem = self.problem
        return np.maximum(problem.durations, 1) if self.form is Form.FAILS else problem.weights

    @property
    def is_open(self) -> bool:
        return self.score.lower < self.score.upper

    def offer(self, part: Assignment) -> None:
        """Pass a schedule on to the run, with any jobs that it lacks at the end."""
        schedule = self.problem.dispatcher.completed(self.run.control, part)
        if schedule is not None:
            self.run.offer(schedule)
