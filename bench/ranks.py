"""Ranked objectives and planning again, on plants: python bench/ranks.py JOBS WORK"""

import sys

import lawlermoore as lm
import plants


def without_last_jobs(plant: plants.Plant, count: int) -> plants.Plant:
    columns = "durations weights due_dates release_dates deadlines families predecessors"
    kept = len(plant.durations) - count
    fields = {name: getattr(plant, name)[:kept] for name in columns.split()}
    return plant._replace(apart=[group for group in plant.apart if max(group) < kept], **fields)


def named(plant: plants.Plant) -> lm.Instance:
    instance = plants.instance(plant)
    instance._names = tuple(map(str, range(len(instance))))
    return instance


def main(jobs: int, work: float) -> None:
    print("plant, alone, ranked, from previous in a tenth of the work, moved jobs")
    for name in (name for name in plants.names(1) if f"-n{jobs}-" in name):
        plant = plants.make(name)
        instance, first = named(plant), plant.objective
        alone = lm.solve(instance, first, work_limit=work)
        ranks = [first, "setup_time" if first == "makespan" else "makespan"]
        ranked = lm.solve(instance, ranks, work_limit=work)
        old = lm.solve(named(without_last_jobs(plant, 3)), first, work_limit=work).schedule
        warm = lm.solve(instance, first, previous=old, work_limit=work / 10)
        calm = lm.solve(instance, ["moved_jobs", first], previous=old, work_limit=work / 10)
        proof = f"{ranked.status} in {ranked.runtime:.2f} s"
        print(name, alone.objective, ranked.objectives, proof, warm.objective, calm.objective)


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
