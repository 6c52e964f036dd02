"""PyJobShop on CP-SAT, for weighted tardiness on identical machines.

It has two models: the machines as one resource, which is small and has no symmetry, and a mode
for each machine, which users would write first. Both start from a dispatching rule.
"""

from pyjobshop import Model, ScheduledTask, Solution

from condition_lists import Shop
from peers.knowledge import Outcome, remaining
from peers.timed import Jobs


def solve(shop: Shop, deadline: float, workers: int, pooled: bool = True) -> Outcome:
    jobs, model = Jobs(shop), Model()
    greedy, tasks = jobs.greedy, []
    assert greedy and shop.case.objective == "weighted_tardiness"
    resources = (
        [model.add_renewable(jobs.m)] if pooled else [model.add_machine() for _ in range(jobs.m)]
    )
    columns = (column.tolist() for column in (jobs.p, jobs.w, jobs.d, jobs.r, jobs.latest_ends()))
    for j, (p, w, d, r, latest) in enumerate(zip(*columns, strict=True)):
        task = model.add_task(model.add_job(w, r, latest, d), earliest_start=r, latest_end=latest)
        for resource in resources:
            model.add_mode(task, resource, p, 1 if pooled else None)
        k = 0 if pooled else greedy.machines[j]
        tasks.append(ScheduledTask(j * len(resources) + k, [k], greedy.starts[j], greedy.ends[j]))
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(
        time_limit=remaining(deadline),
        display=False,
        num_workers=workers,
        initial_solution=Solution(model.data(), tasks),
    )
    return Outcome(min(result.objective, greedy.cost), result.lower_bound)


def solve_by_machine(shop: Shop, deadline: float, workers: int) -> Outcome:
    return solve(shop, deadline, workers, pooled=False)
