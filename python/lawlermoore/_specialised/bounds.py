"""The specialists' bounds for the general solver."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._general.goal import Goal
from lawlermoore._general.problem import Form
from lawlermoore._general.relaxed import Solver, relaxed_steps
from lawlermoore._problem.data import Objective, ProblemData
from lawlermoore._search.columns.scores import Question
from lawlermoore._search.nesting import within
from lawlermoore._search.problem import Problem
from lawlermoore._search.rounds import Step, on_merit, optional
from lawlermoore._search.run import Run
from lawlermoore._specialised.dummy_jobs import dummy_job_steps
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.cost_splitting import (
    CostSplit,
    Floor,
    GrowingSplits,
    split_sizes,
)
from lawlermoore._specialised.tardy.one_machine import search_one_machine
from lawlermoore._specialised.tardy.problem import WeightedTardy

_MANY_JOBS = 150  # from here on, costs are split


def specialist_steps(
    goal: Goal,
    problem_of: Callable[[ProblemData, Objective], Problem],
    search: Callable[[Run], None],
) -> list[Step]:
    run, problem = goal.run, goal.problem
    if not problem.ordered:
        return relaxed_steps(goal, Solver(problem_of, search))
    splits = goal.kinds and len(problem) >= _MANY_JOBS
    steps = []
    if goal.form is Form.FAILS:
        steps += dummy_job_steps(run, problem) + ([_SplitQuestions(goal).work_on] if splits else [])
    elif goal.form is Form.DROPS:
        core, floor = _pooled(goal, problem.weights, problem.due_dates)
        steps.append(_knapsack_step(run, core))
        if splits and len(core.jobs) >= _MANY_JOBS:
            steps.append(GrowingSplits(run.control, run, core, floor).work_on)
    return [optional(on_merit(run, step)) for step in steps]


def _pooled(goal: Goal, weights: Ints, due_dates: Ints) -> tuple[Core, Floor]:
    """Return the jobs that may be on time as a core on one machine, and their true machines."""
    problem, allowed = goal.problem, goal.problem.core.allowed
    goal.run.control.poll(200_000 + (300 + 20 * min(problem.machines, 100)) * len(problem))
    certain, jobs, capacities = problem.fluid.pooled(weights, due_dates)
    fates = np.zeros(len(jobs), np.int8)
    columns = problem.durations[jobs], weights[jobs], capacities
    core = Core(1, np.arange(len(jobs)), *columns, fates, certain)
    kinds = [kind.for_jobs(jobs) for kind in goal.kinds]
    return core, Floor(kinds, due_dates[jobs], allowed.groups[jobs] if allowed else 0 * jobs)


def _knapsack_step(run: Run, core: Core) -> Step:
    """The exact optimum of that one machine sees that jobs are whole."""
    knapsack = WeightedTardy(ProblemData(1, core.durations, core.weights, core.due_dates))
    inner = Run(knapsack, run.control)

    def solve(work: int) -> None:
        if not inner.proven:
            with within(run.control, work):
                search_one_machine(inner, Core.of(knapsack))
        run.prove(core.offset + knapsack.value(inner.lower))

    return solve


class _SplitQuestions:
    """Bisects with the cost-splitting bound on tardy work, which is 0 if a lateness can be met."""

    def __init__(self, goal: Goal) -> None:
        self._goal, self._ceiling, self._turn = goal, goal.run.upper, 0

    def work_on(self, work: int) -> None:
        run, problem, control = self._goal.run, self._goal.problem, self._goal.run.control
        stop = control.work + 6 * work
        while not run.proven and control.work < stop:
            ceiling = min(self._ceiling, run.upper)  # unrefuted at the size of this turn
            if ceiling - run.lower <= (run.upper - run.lower) // 8:
                self._ceiling = ceiling = run.upper
                self._turn += 1
            lateness = max((run.lower + 2 * ceiling - 2) // 3, run.lower)
            question = Question(run, lateness, problem.horizon)
            core, floor = _pooled(self._goal, problem.durations, question.deadlines)
            question.prove(core.offset)
            sizes = split_sizes(core, floor)[self._turn :]
            if not sizes:
                return
            split = CostSplit(control, question, core, floor, sizes[0])
            while question.lower < question.upper and not split.converged:
                if control.work >= stop + 6 * work:
                    return
                split.work_on(3 * work)
            if not question.lower:
                self._ceiling = question.lateness
