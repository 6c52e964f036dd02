"""PyJobShop on CP-SAT, for weighted tardiness on identical machines, and for plants.

For tardiness it has two models: the machines as one resource, which is small and has no symmetry,
and a mode for each machine, which users would write first. Both start from a dispatching rule.
"""

import itertools
import math

from pyjobshop import MAX_VALUE, Model, ScheduledTask, Solution

from condition_lists import Shop
from peers.knowledge import Outcome, remaining
from peers.timed import Jobs
from plants import Plant

_TERMS = {
    "makespan": "weight_makespan",
    "max_lateness": "weight_max_tardiness",
    "weighted_completion": "weight_total_tardiness",
    "weighted_tardiness": "weight_total_tardiness",
    "weighted_tardy": "weight_tardy_jobs",
    "setup_time": "weight_total_setup_time",
}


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


def solve_plant(plant: Plant, seconds: float, workers: int) -> tuple[list[list[int]] | None, float]:
    """Return each machine's jobs, if it found a schedule, and a bound. Building is not timed.

    Its setups go on over downtime, and ours pause. On a plant with both it solves a relaxation:
    its orders must be scored anew, and its bound holds but may never meet the optimum.
    """
    n, lateness = len(plant.durations), plant.objective == "max_lateness"
    # Our time 0. What is mounted runs just before; for lateness, every job ends after its due date.
    origin = 1 + lateness * max(plant.due_dates)
    model, tasks = Model(), []
    for j, deadline in enumerate(plant.deadlines):
        due = plant.due_dates[j] * (plant.objective != "weighted_completion")
        job = model.add_job(
            weight=1 if lateness else plant.weights[j],
            release_date=origin + plant.release_dates[j],
            deadline=MAX_VALUE if deadline is None else origin + deadline,
            due_date=due if lateness else origin + due,
        )
        tasks.append(model.add_task(job, allow_breaks=plant.pausable and any(plant.downtime)))
    for i, (table, mounted) in enumerate(zip(plant.setups, plant.mounted, strict=True)):
        machine = model.add_machine([(origin + a, origin + b) for a, b in plant.downtime[i]])
        own = []
        for task, row, family in zip(tasks, plant.durations, plant.families, strict=True):
            if row[i] is not None:
                model.add_mode(task, machine, row[i])
                own.append((task, family))
        if mounted is not None:
            first = model.add_task(earliest_start=origin - 1, latest_end=origin)
            model.add_mode(first, machine, 1)
            own.append((first, mounted))
        for (before, a), (after, b) in itertools.permutations(own, 2):
            if table[a][b]:
                model.add_setup_time(machine, before, after, table[a][b])
    for task, earlier in zip(tasks, plant.predecessors, strict=True):
        for k in earlier:
            model.add_end_before_start(tasks[k], task)
    for group in plant.apart:
        for j, k in itertools.combinations(group, 2):
            model.add_different_resources(tasks[j], tasks[k])
    model.set_objective(**{_TERMS[plant.objective]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    bound = result.lower_bound - origin * (lateness or plant.objective == "makespan")
    if not math.isfinite(result.objective):
        return None, bound
    found = result.best.tasks
    order = sorted(range(n), key=lambda j: (found[j].start, found[j].end))
    return [[j for j in order if i in found[j].resources] for i in range(len(plant.mounted))], bound
