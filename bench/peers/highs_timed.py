"""HiGHS without a priority order: the time-indexed model, as a flow of identical machines."""

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from condition_lists import Shop
from peers.knowledge import Outcome, remaining
from peers.timed import Jobs

_MOST_ARCS = 3_000_000  # more would not even be loaded in time


def solve(shop: Shop, deadline: float, _workers: int) -> Outcome:
    """Columns are a start of a job, then a unit of idle time, then the lateness."""
    jobs = Jobs(shop)
    counts = (jobs.latest_ends() - jobs.p - jobs.r + 1).clip(0)
    if counts.sum() > _MOST_ARCS:
        return jobs.fallback()
    job = np.arange(jobs.n).repeat(counts)
    arcs = np.arange(len(job))
    starts = jobs.r[job] + arcs - (counts.cumsum() - counts)[job]
    ends = starts + jobs.p[job]
    last, late = int(ends.max(initial=1)), ends - jobs.d[job]
    size = len(job) + last + 1

    def rows(count: int, *entries: object) -> sparse.csr_array:
        values, row, column = np.broadcast_arrays(*map(np.asarray, entries))
        return sparse.csr_array((values * 1.0, (row, column)), shape=(count, size))

    tails, heads = np.r_[starts, :last], np.r_[ends, 1 : last + 1]
    flow = rows(last + 1, 1, tails, range(size - 1)) - rows(last + 1, 1, heads, range(size - 1))
    supply = np.r_[jobs.m, np.zeros(last - 1), -jobs.m]
    constraints = [(flow, supply, supply), (rows(jobs.n, 1, job, arcs), 1 - jobs.tardy, 1)]
    cost, lower, upper = np.zeros(size), np.zeros(size), np.r_[arcs * 0 + 1, [jobs.m] * last, 0]
    if jobs.bottleneck:
        cost[-1], lower[-1], upper[-1] = 1, jobs.least_lateness(), late.max()
        excess = rows(jobs.n, late, job, arcs) - rows(jobs.n, 1, range(jobs.n), size - 1)
        constraints.append((excess, -np.inf, 0))
    else:
        cost[arcs] = jobs.w[job] * (-1 if jobs.tardy else late.clip(0))
    result = milp(
        cost,
        integrality=np.r_[arcs * 0 + 1, [0] * last, 1],
        bounds=(lower, upper),
        constraints=[LinearConstraint(*each) for each in constraints],
        options={"time_limit": remaining(deadline), "mip_rel_gap": 0},
    )
    if result.x is None:
        if result.status != 1:  # anything but the time limit
            raise RuntimeError(result.message)
        return jobs.fallback()
    found, chosen = jobs.d + 1, result.x[arcs] > 0.5
    found[job[chosen]] = ends[chosen]
    best = min(jobs.cost(found), jobs.greedy.cost if jobs.greedy else np.inf)
    return Outcome(best, result.mip_dual_bound + jobs.tardy * jobs.w.sum())
