"""HiGHS, through SciPy."""

import itertools
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from families import Case
from peers.knowledge import (
    DENSE_MAX_JOBS,
    TARDY,
    Outcome,
    due_date_blocks,
    evaluate,
    horizon,
    lateness_bounds,
    list_schedule,
    pooled_capacity,
    prioritised,
    remaining,
    start_windows,
)


def solve(case: Case, deadline: float, workers: int) -> Outcome:
    """Arc flow for weighted completion, otherwise assignment. SciPy sets no threads."""
    build = _arc_flow if case.objective == "weighted_completion" else _assignment
    return build(prioritised(case), deadline)


def _arc_flow(case: Case, deadline: float) -> Outcome:
    """The enhanced arc-flow model of Kramer, Dell'Amico and Iori (2019)."""
    m, end = case.machines, horizon(case)
    reached = np.zeros(end + 1, dtype=bool)
    reached[0] = True
    arcs = []  # an arc is (tail, head, cost, capacity, job type)
    counts: list[int] = []
    jobs = zip(case.p.tolist(), case.w.tolist(), start_windows(case), strict=True)
    for (p, w, (first, last)), copies in itertools.groupby(jobs):
        count, last = len(list(copies)), min(last, end - p)
        for _ in range(count):
            tails = first + np.flatnonzero(reached[first : last + 1])
            reached[tails + p] = True
        columns = np.broadcast_arrays(tails, tails + p, w * (tails + p), min(count, m), len(counts))
        arcs.append(np.array(columns))
        counts.append(count)
    shortest = max(-((np.sort(case.p)[::-1][: m - 1].sum() - case.p.sum()) // m), 0)
    tails = shortest + np.flatnonzero(reached[shortest:end])
    arcs.append(np.array(np.broadcast_arrays(tails, end, 0, m, -1)))  # loss arcs
    tail, head, cost, capacity, kind = np.hstack(arcs)

    reached[end] = True
    node, nodes, is_job = np.cumsum(reached) - 1, int(reached.sum()), kind >= 0
    arc = np.arange(len(tail))
    rows = np.r_[node[tail], node[head], nodes + kind[is_job]]
    signs = np.repeat([1.0, -1.0, 1.0], [len(arc), len(arc), is_job.sum()])
    matrix = sparse.csc_array((signs, (rows, np.r_[arc, arc, arc[is_job]])))
    rhs = np.r_[m, np.zeros(nodes - 2), -m, counts]
    result = milp(
        cost,
        integrality=is_job,
        bounds=(0, capacity),
        constraints=(matrix, rhs, rhs),
        options={"time_limit": remaining(deadline), "mip_rel_gap": 0},
    )
    if result.x is None:
        return _failure(result)
    return Outcome(cost @ np.rint(result.x), result.mip_dual_bound)


def _assignment(case: Case, deadline: float) -> Outcome:
    """The prefix-load MIP. Columns are x[k, j], the lateness, then any chained loads."""
    _, m, p, w, d = case
    n, tardy, blocks = len(p), case.objective in TARDY, due_date_blocks(case)
    b, due = len(blocks), np.tile([d[block.start] for block in blocks], m)
    block_of = np.repeat(np.arange(b), [len(block) for block in blocks])
    work = sparse.csr_array((p * 1.0, (block_of, np.arange(n))))
    once, slack = sparse.hstack([sparse.eye(n)] * m), -np.ones((m * b, 1))
    low = np.r_[np.full(n, 0 if tardy else 1), np.full(m * b, -np.inf)]
    high = np.r_[np.ones(n), due]
    if n <= DENSE_MAX_JOBS:
        prefix = sparse.csr_array(np.cumsum(work.toarray(), axis=0))
        matrix = sparse.bmat([[once, None], [sparse.block_diag([prefix] * m), slack]])
        pooled = sparse.hstack([prefix] * m + [np.zeros((b, 1))])
    else:
        step = sparse.block_diag([sparse.eye(b, k=-1) - sparse.eye(b)] * m)
        matrix = sparse.bmat(
            [
                [once, None, None],
                [None, slack, sparse.eye(m * b)],
                [sparse.block_diag([work] * m), None, step],
            ]
        )
        low, high = np.r_[low, np.zeros(m * b)], np.r_[high, np.zeros(m * b)]
        pooled = sparse.hstack([sparse.csr_array((b, m * n + 1))] + [sparse.eye(b)] * m)
    constraints = [(matrix, low, high)]
    if tardy and m > 1:  # redundant, but it tightens the relaxation
        constraints.append((pooled, -np.inf, pooled_capacity(case)[[r[-1] for r in blocks]]))

    size, z = matrix.shape[1], m * n
    cost, lower, upper = np.zeros(size), np.zeros(size), np.full(size, np.inf)
    upper[:z] = np.triu(np.ones((m, n))).ravel()  # job j may only use machines 0..j
    if tardy:
        cost[:z], upper[z] = -np.tile(w, m), 0
    else:
        cost[z], lower[z] = 1, lateness_bounds(case)[0]
        upper[z] = evaluate(case, list_schedule(case))
    result = milp(
        cost,
        integrality=np.arange(size) <= z,
        bounds=(lower, upper),
        constraints=[LinearConstraint(*rows) for rows in constraints],
        options={"time_limit": remaining(deadline), "mip_rel_gap": 0},
    )
    if result.x is None:
        return _failure(result)
    x = result.x[:z].reshape(m, n) > 0.5
    found = np.where(x.any(axis=0), x.argmax(axis=0), -1).tolist()
    return Outcome(evaluate(case, found), result.mip_dual_bound + (w.sum() if tardy else 0))


def _failure(result: Any) -> Outcome:
    if result.status != 1:  # anything but the time limit
        raise RuntimeError(result.message)
    return Outcome(None, None)
