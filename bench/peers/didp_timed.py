"""DIDPPy without a priority order: a state is the jobs left and the machines' sorted times.

The machine that is free first takes any job, unless another would fit before it.
"""

from functools import reduce
from typing import Any

import didppy as dp

from condition_lists import Shop
from peers.didp import LARGEST, search
from peers.knowledge import Outcome
from peers.timed import Jobs

_MOST_JOBS = 500  # the bound is an expression over all of them


def solve(shop: Shop, deadline: float, workers: int) -> Outcome:
    jobs = Jobs(shop)
    assert jobs.greedy
    if jobs.n > _MOST_JOBS or jobs.cost(jobs.r.max() + jobs.p.sum() + 0 * jobs.p) > LARGEST:
        return jobs.fallback()
    shift = int(jobs.d.max()) * jobs.bottleneck  # keeps costs non-negative
    return search(_model(jobs, shift), jobs.bottleneck, jobs.greedy.cost, shift, deadline, workers)


def _model(jobs: Jobs, shift: int) -> Any:
    model, every = dp.Model(), range(jobs.n)
    p, w, d, r = (column.tolist() for column in (jobs.p, jobs.w, jobs.d - shift, jobs.r))
    kind = model.add_object_type(number=jobs.n)
    left = model.add_set_var(kind, target=list(every))
    times = [model.add_int_resource_var(target=0, less_is_better=True) for _ in range(jobs.m)]
    model.add_base_case([left.is_empty()])
    starts = [dp.max(times[0], r[j]) for j in every]
    ends = [start + length for start, length in zip(starts, p, strict=True)]
    join = dp.max if jobs.bottleneck else lambda a, b: a + b

    def cost(j: int) -> Any:
        if jobs.tardy:
            return (ends[j] > d[j]).if_then_else(w[j], 0)
        return ends[j] - d[j] if jobs.bottleneck else w[j] * dp.max(ends[j] - d[j], 0)

    model.add_dual_bound(reduce(join, (left.contains(j).if_then_else(cost(j), 0) for j in every)))
    if jobs.bottleneck:
        work = model.add_int_table(p)[left] + sum(times)
        mean, due = (work + jobs.m - 1) // jobs.m, model.add_int_table(d).max(left)
        model.add_dual_bound((mean > times[-1]).if_then_else(mean - due, 0))
    latest = jobs.latest_ends().tolist()
    waits = [left.contains(j) & (ends[j] <= latest[j]) for j in every]
    first_end = model.add_int_state_fun(
        reduce(dp.min, (waits[j].if_then_else(ends[j], LARGEST) for j in every))
    )
    for j in every:
        done, total = (left, left.remove(j)), join(cost(j), dp.IntExpr.state_cost())
        effects = [done]
        for i, time in enumerate(times):
            value = dp.max(ends[j], time)
            effects.append((time, dp.min(value, times[i + 1]) if i + 1 < jobs.m else value))
        conditions = [waits[j], starts[j] <= first_end]
        if jobs.m == 1 and not (jobs.tardy or jobs.bottleneck or any(r)):  # Emmons' first rule
            ranks = [(p[i], -w[i], d[i], i) for i in every]
            before = [i for i in every if ranks[i] < ranks[j] and w[i] >= w[j] and d[i] <= d[j]]
            conditions.append(left.isdisjoint(model.create_set_const(kind, before)))
        model.add_transition(dp.Transition(f"run {j}", total, conditions, effects))
        if jobs.tardy:
            hopeless = [left.contains(j), ends[j] > d[j]]
            model.add_transition(dp.Transition(f"drop {j}", total, hopeless, [done]), forced=True)
    return model
