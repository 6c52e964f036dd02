"""The Lawler-Moore program over all sorted loads: no window, no bounds, no code of the library."""

from fractions import Fraction
from typing import Any

import numpy as np

from referee.case import BOTTLENECK, COMPLETION, MAKESPAN, TARDY, TARDY_WORK, Case, is_classic


def optimum(case: Case, objective: str, known: int, states: int) -> int | None:
    """Return the optimum, which is at most `known`; None if that takes more than `states`."""
    if not is_classic(case, objective):
        return None
    huge = objective == COMPLETION and sum(case.p) * sum(case.w) >= 2**63
    loads = np.zeros((1, case.machines), np.int64)
    costs = np.array([1 - 2**63 if objective in BOTTLENECK else 0], object if huge else np.int64)
    for _, p, w, d in in_running_order(case, objective):
        if p:
            loads, costs = _successors(loads, costs, objective, p, w, d)
        elif objective in TARDY:  # a job of no duration runs first
            costs = costs + w * (d < 0)
        elif objective in BOTTLENECK:
            costs = np.maximum(costs, -d)
        useful = (costs <= known).astype(bool)
        loads, costs = loads[useful], costs[useful]
        assert len(costs), "no schedule is as good as the best one known"
        states -= len(costs) * (4 if huge else 1)
        if states < 0:
            return None
        loads, costs = cheapest_of_each(loads, costs)
    return int(costs.min())


def cheapest_of_each(states: Any, costs: Any) -> tuple[Any, Any]:
    order = np.lexsort(states.T)
    states, costs = states[order], costs[order]
    firsts = np.flatnonzero(np.append(True, (states[1:] != states[:-1]).any(axis=1)))
    return states[firsts], np.minimum.reduceat(costs, firsts)


def in_running_order(case: Case, objective: str) -> list[tuple[int, int, int, int]]:
    """Return the position, duration, weight and due date of each job."""
    weights = case.p if objective == TARDY_WORK else case.w
    jobs = list(zip(range(len(weights)), case.p, weights, case.d, strict=True))
    if objective == COMPLETION:
        return sorted(jobs, key=lambda job: (job[1] > 0, Fraction(-job[2], job[1] or 1)))
    if objective == MAKESPAN:
        return sorted(((job, p, 1, 0) for job, p, _, _ in jobs), key=lambda job: -job[1])
    return sorted(jobs, key=lambda job: job[3])


def _successors(loads: Any, costs: Any, objective: str, p: int, w: int, d: int) -> tuple[Any, Any]:
    all_loads, all_costs = ([loads], [costs + w]) if objective in TARDY else ([], [])
    for machine in range(loads.shape[1]):
        takes = loads[:, machine] != loads[:, machine - 1] if machine else loads[:, 0] >= 0
        if objective in TARDY:
            takes &= loads[:, machine] + p <= d
        after, cost = loads[takes], costs[takes]
        after[:, machine] += p
        if objective == COMPLETION:
            cost = cost + w * after[:, machine].astype(costs.dtype)
        elif objective in BOTTLENECK:
            cost = np.maximum(cost, after[:, machine] - d)
        all_loads.append(np.sort(after, axis=1))
        all_costs.append(cost)
    return np.concatenate(all_loads), np.concatenate(all_costs)
