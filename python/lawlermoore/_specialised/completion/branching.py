"""The last resort for weighted completion, where costs are too large for 64 bits."""

from __future__ import annotations

import numpy as np

from lawlermoore._search.run import Run
from lawlermoore._specialised.completion.problem import scaled_fluid_bound


def branch_exactly(run: Run) -> None:
    """Prove the optimum in Python's own integers, depth first. Only for what nothing else holds.

    It prunes by the bound of Eastman, Even and Isaacs, less what uneven loads might save:
    docs/algorithms/margins.md derives how much that is.
    """
    problem, m = run.problem, run.problem.machines
    durations, weights = problem.durations, problem.weights
    # 2m times the cost so far, plus the same multiple of that bound on the rest from level loads.
    estimate = scaled_fluid_bound(problem)
    assignment, loads = np.full(len(problem), -1, np.int32), [0] * m
    job = placed = squares = 0  # the sum of the loads, and of their squares

    def surcharge(start: int) -> int:
        return w * (2 * (m * start - placed) + (m - 1) * p)

    while job >= 0 and not run.proven:
        run.control.poll(2000 + 100 * m)
        p, w, machine, tried = int(durations[job]), int(weights[job]), int(assignment[job]), -1
        if machine >= 0:
            tried = loads[machine] = loads[machine] - p
            placed, squares = placed - p, squares - p * (2 * tried + p)
            estimate -= surcharge(tried)
        start = min((load for load in loads if load > tried), default=None)
        unevenness = m * squares - placed**2
        if start is None or p * estimate - w * unevenness > p * 2 * m * (run.upper - 1):
            assignment[job] = -1
            job -= 1
            continue
        machine = assignment[job] = loads.index(start)
        estimate += surcharge(start)
        loads[machine] += p
        placed, squares = placed + p, squares + p * (2 * start + p)
        if job + 1 < len(problem):
            job += 1
        elif estimate < 2 * m * run.upper:
            run.offer(assignment)
    run.prove(run.upper)
