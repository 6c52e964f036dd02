"""Weighted completion by column generation, which suits identical jobs and large numbers."""

from __future__ import annotations

import numpy as np

from lawlermoore._lmcore.lagrangian import OrderedPricing
from lawlermoore._search.columns.dive import Dives
from lawlermoore._search.columns.relaxation import Demands, Relaxation
from lawlermoore._search.columns.rows import Column, Rows
from lawlermoore._search.columns.tree import Tree
from lawlermoore._search.rounds import Step
from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.bound import first_multipliers, horizon

_MOST_ROWS = 300
_DOUBT = 0.3  # as a share of a job's weight times its duration


def column_steps(run: Run, most_rows: int = _MOST_ROWS) -> list[Step]:
    """Return no step if there are too many kinds of jobs."""
    problem = run.problem
    run.control.poll(100_000 + 20 * len(problem))
    rows = Rows.of(problem.durations, problem.weights)
    if len(rows.firsts) > most_rows:
        return []
    p, w = problem.durations[rows.firsts], problem.weights[rows.firsts]
    multipliers = np.add.reduceat(first_multipliers(run), rows.firsts) / rows.counts
    demands = Demands(rows.counts, 0 * rows.counts, 0 * w, multipliers, _DOUBT * w * p)
    pricing = OrderedPricing(run.control, problem.machines, p, horizon(problem), weights=w)

    def adopt(columns: list[Column]) -> None:
        run.offer(rows.assignment(columns, [range(problem.machines)]))

    relaxation = Relaxation(run.control, [pricing], demands, run, adopt)
    return [relaxation.raise_bound, Dives(relaxation).resume, Tree(relaxation).grow]
