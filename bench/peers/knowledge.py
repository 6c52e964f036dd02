"""What an expert knows about the problem, shared by the models.

Jobs are in priority order throughout, and makespan is lateness with all due dates zero.
"""

import itertools
import time
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from families import Case

Array = NDArray[Any]

DENSE_MAX_JOBS = 200  # up to here prefix loads are knapsack rows, beyond it a chain
BOTTLENECK = ("max_lateness", "makespan")
TARDY = ("weighted_tardy", "tardy_work")


class Outcome(NamedTuple):
    """The best value found and the best lower bound proven, where there are any."""

    objective: float | None
    bound: float | None


def priority_order(case: Case) -> list[int]:
    """Sort jobs by Smith's ratio (short first) or by due date (long first)."""
    p, w = case.p, case.w
    if case.objective == "weighted_completion":
        return sorted(range(len(p)), key=lambda j: (Fraction(int(p[j]), int(w[j])), p[j]))
    order: list[int] = np.lexsort((-p, _due_dates(case))).tolist()
    return order


def prioritised(case: Case) -> Case:
    order = priority_order(case)
    return case._replace(p=case.p[order], w=case.w[order], d=_due_dates(case)[order])


def _due_dates(case: Case) -> Array:
    return np.zeros_like(case.p) if case.objective == "makespan" else case.d


def evaluate(case: Case, assignment: list[int]) -> int:
    """Return the objective of an assignment; machine -1 means "run last, tardy"."""
    loads, ends = [0] * case.machines, []
    for k, p, d in zip(assignment, case.p.tolist(), case.d.tolist(), strict=True):
        if k >= 0:
            loads[k] += p
        ends.append(loads[k] if k >= 0 else d + 1)
    if case.objective in BOTTLENECK:
        return int((ends - case.d).max())
    return int(case.w @ (ends > case.d if case.objective in TARDY else ends))


def list_schedule(case: Case) -> list[int]:
    """Give each job to the least loaded machine, dropping those that would be tardy."""
    loads, assignment = [0] * case.machines, []
    for p, d in zip(case.p.tolist(), case.d.tolist(), strict=True):
        k = loads.index(min(loads))
        if case.objective in TARDY and loads[k] + p > d:
            k = -1
        else:
            loads[k] += p
        assignment.append(k)
    return assignment


def horizon(case: Case) -> int:
    """Return a time by which every optimal weighted-completion schedule ends."""
    return int((case.p.sum() - case.p.max()) // case.machines + case.p.max())


def start_windows(case: Case) -> list[tuple[int, int]]:
    """Return start windows for weighted completion (Elmaghraby-Park dominance)."""
    _, m, p, w, _ = case
    end, total = horizon(case), int(p.sum())
    windows = []
    for pj, wj in zip(p.tolist(), w.tolist(), strict=True):
        differs = (p != pj) | (w != wj)
        before = np.sort(p[differs & (p <= pj) & (w >= wj)])
        done = int(before[: max(len(before) - m + 1, 0)].sum())
        left = int(p[differs & (p >= pj) & (w <= wj)].sum()) + pj
        windows.append((-(-done // m), min((total - pj) // m, end + -left // m)))
    return windows


def completion_bounds(case: Case) -> Array:
    """Return b: jobs j.. cost at least b[j] - w[j] / p[j] * sum(load**2) / 2.

    This is the Eastman-Even-Isaacs bound, extended to machines that have a load.
    """
    _, m, p, w, _ = case
    drop = -np.diff(w / p, append=0.0)
    return suffix_sums(drop * np.cumsum(p) ** 2.0 / (2 * m) + w * p / 2)


def pooled_capacity(case: Case) -> Array:
    """Return how much of jobs ..j can be on time: each machine ends with its own job."""
    return np.convolve(case.d, np.ones(case.machines, dtype=np.int64))[: len(case.d)]


def lateness_bounds(case: Case) -> list[int]:
    """Return, for each j, a lower bound on the maximum lateness given jobs j.. ."""
    _, m, p, _, d = case
    used = np.minimum(np.arange(len(p)) + 1, m)
    each = np.maximum(-((pooled_capacity(case) - np.cumsum(p)) // used), p - d)
    rounds, extra = divmod(len(p), m)
    if extra:  # the `extra` machines with most jobs have at least rounds + 1 on average
        work = np.sort(p)[: extra * (rounds + 1)].sum()
        each[-1] = max(each[-1], -(-work // extra) - d[-1])
    return [int(bound) for bound in np.maximum.accumulate(each[::-1])[::-1]]


def suffix_sums(values: Array) -> Array:
    """Return the sums of values[j:] for j = 0..n."""
    return np.append(np.cumsum(values[::-1])[::-1], 0)


def due_date_blocks(case: Case) -> list[range]:
    """Return the runs of jobs that share a due date."""
    cuts = [0, *(np.flatnonzero(np.diff(case.d)) + 1).tolist(), len(case.d)]
    return [range(a, b) for a, b in itertools.pairwise(cuts)]


def remaining(deadline: float) -> float:
    return max(deadline - time.perf_counter(), 0.01)
