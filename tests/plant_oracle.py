"""Small plants with every condition, timed one unit at a time, and all their schedules.

It shares no code with the library. For example:

    plant = random_plant(random.Random(seed), ["setups", "downtime"])
    best = optimum(plant, "makespan")  # None if there is no schedule
"""

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations
from random import Random
from typing import NamedTuple

import lawlermoore as lm

FEATURES = (
    *("table", "speeds", "starts", "caps", "allowed", "releases", "setups", "forbidden"),
    *("downtime", "shifts", "unpausable", "deadlines", "predecessors", "apart", "together"),
)
OBJECTIVES = (
    *("makespan", "weighted_completion", "max_lateness", "weighted_tardiness"),
    *("weighted_tardy", "tardy_work", "setup_time"),
)
DAY = 24


class Plant(NamedTuple):
    """Times are whole hours from a midnight. None stands for a condition that is not in use."""

    machines: int
    durations: list  # for each job a number, or a row by machine with None where it cannot run
    weights: list[int]
    due_dates: list[int]
    speeds: list[Fraction] | None = None
    starts: list[int] | None = None
    caps: list[int | None] | None = None
    allowed: list[list[int] | None] | None = None
    releases: list[int] | None = None
    families: list[int] | None = None
    setups: list[list[list[float]]] | None = None  # by machine, before and after; inf forbids
    mounted: list[int | None] | None = None
    downtime: list[list[tuple[int, int]]] | None = None  # by machine, in any order
    shifts: list[list[tuple[int, int]] | None] | None = None  # by machine, its hours of every day
    pausable: list[bool] | None = None
    deadlines: list[int | None] | None = None
    predecessors: list[list[int]] | None = None
    apart: list[list[int]] | None = None
    together: list[list[int]] | None = None

    def instance(self, **more) -> lm.Instance:
        """It raises an InputError for some of the plants that have no schedule."""
        machines = [
            lm.Machine(
                speed=_at(self.speeds, i, 1),
                available_from=_at(self.starts, i, 0),
                max_jobs=_at(self.caps, i),
                setup_times=_at(self.setups, i),
                family=_at(self.mounted, i),
                downtime=_at(self.downtime, i, ()),
                working_hours=_hours(_at(self.shifts, i)),
            )
            for i in range(self.machines)
        ]
        return lm.Instance(
            self.durations,
            machines,
            weights=self.weights,
            due_dates=self.due_dates,
            release_dates=self.releases,
            allowed=self.allowed,
            families=self.families,
            pausable=self.pausable or True,
            deadlines=self.deadlines,
            predecessors=self.predecessors,
            apart=self.apart,
            together=self.together,
            **({"start": "2027-03-01", "unit": "h"} if self.shifts else {}) | more,
        )

    def row(self, job: int) -> list[int | None]:
        entry = self.durations[job]
        return entry if isinstance(entry, list) else [entry] * self.machines

    def is_up(self, machine: int, hour: int) -> bool:
        shifts = _at(self.shifts, machine) or [(0, DAY)]
        down = any(a <= hour < b for a, b in _at(self.downtime, machine, ()))
        return not down and any(a <= hour % DAY < b for a, b in shifts)


class Run(NamedTuple):
    """When a job and its setup run."""

    setup: int
    setup_start: Fraction
    setup_end: Fraction
    start: Fraction
    end: Fraction


def _at(column, k, default=None):
    return default if column is None else column[k]


def _hours(shifts):
    return shifts and "daily " + ", ".join(f"{a:02}:00-{b:02}:00" for a, b in shifts)


def _work(plant: Plant, machine: int, time, work, pausable: bool = True):
    """Return when work begins and ends, or None if it never does."""
    if not work or not (plant.downtime or plant.shifts):
        return time, time + work
    last_stop = max([time, *(end for _, end in _at(plant.downtime, machine, ()))])
    left, begin = work, None
    while left:
        hour = math.floor(time)
        if plant.is_up(machine, hour):
            begin, step = time if begin is None else begin, min(left, hour + 1 - time)
            time, left = time + step, left - step
            continue
        time = hour + 1
        if not pausable:
            left, begin = work, None
            if time > last_stop + 3 * DAY:
                return None
    return begin, time


def runs(plant: Plant, partition: Sequence[Sequence[int]]) -> list[Run] | None:
    """Return the Run of each job, or None if the schedule breaks a condition."""
    queues = [[int(job) for job in jobs] for jobs in partition]
    seat = {job: i for i, jobs in enumerate(queues) for job in jobs}
    assert sorted(job for jobs in queues for job in jobs) == list(range(len(plant.durations)))
    if (
        any(plant.row(job)[i] is None for job, i in seat.items())
        or any(i not in (_at(plant.allowed, job) or [i]) for job, i in seat.items())
        or any(
            cap is not None and len(q) > cap
            for q, cap in zip(queues, plant.caps or (), strict=False)
        )
        or any(len({seat[job] for job in group}) < len(group) for group in plant.apart or ())
        or any(len({seat[job] for job in group}) > 1 for group in plant.together or ())
    ):
        return None
    done: dict[int, Run] = {}
    free = [_at(plant.starts, i, 0) for i in range(plant.machines)]
    family = [_at(plant.mounted, i) for i in range(plant.machines)]
    while len(done) < len(seat):
        heads = [(i, queue[0]) for i, queue in enumerate(queues) if queue]
        ready = [(i, j) for i, j in heads if done.keys() >= set(_at(plant.predecessors, j, ()))]
        if not ready:
            return None
        i, job = ready[0]
        before, family[i] = family[i], _at(plant.families, queues[i].pop(0), job)
        setup = 0 if before is None or not plant.setups else plant.setups[i][before][family[i]]
        if setup == math.inf:
            return None
        setting_up = _work(plant, i, free[i], setup)
        ends = [done[other].end for other in _at(plant.predecessors, job, ())]
        earliest = max(setting_up[1], _at(plant.releases, job, 0), *ends)
        length = (
            plant.row(job)[i] / Fraction(plant.speeds[i]) if plant.speeds else plant.row(job)[i]
        )
        running = _work(plant, i, earliest, length, _at(plant.pausable, job, True))
        deadline = _at(plant.deadlines, job)
        if running is None or (deadline is not None and running[1] > deadline):
            return None
        done[job], free[i] = Run(setup, *setting_up, *running), running[1]
    return [done[job] for job in range(len(done))]


def values(plant: Plant, partition: Sequence[Sequence[int]]) -> dict | None:
    """Return the exact value of each objective, or None if the schedule breaks a condition."""
    if (timed := runs(plant, partition)) is None:
        return None
    ends = [run.end for run in timed]
    late = [end - due for end, due in zip(ends, plant.due_dates, strict=True)]
    tardy = [job for job, by in enumerate(late) if by > 0]
    return {
        "makespan": max(ends, default=0),
        "weighted_completion": sum(w * end for w, end in zip(plant.weights, ends, strict=True)),
        "max_lateness": max(late, default=0),
        "weighted_tardiness": sum(plant.weights[job] * late[job] for job in tardy),
        "weighted_tardy": sum(plant.weights[job] for job in tardy),
        "tardy_work": sum(min(p for p in plant.row(job) if p is not None) for job in tardy),
        "setup_time": sum(run.setup for run in timed),
    }


def partitions(plant: Plant) -> Iterator[list[tuple[int, ...]]]:
    """Yield all splits and orders: 20,160 for 6 jobs on 3 machines."""
    jobs = len(plant.durations)
    for order in permutations(range(jobs)):
        for cuts in combinations_with_replacement(range(jobs + 1), plant.machines - 1):
            yield [order[first:last] for first, last in pairwise((0, *cuts, jobs))]


def schedules(plant: Plant) -> Iterator[tuple[list[tuple[int, ...]], dict]]:
    """Yield each partition that meets all conditions, with its values."""
    for partition in partitions(plant):
        if (found := values(plant, partition)) is not None:
            yield partition, found


def optimum(plant: Plant, objective: str):
    return min((found[objective] for _, found in schedules(plant)), default=None)


def random_plant(
    rng: Random, features: Collection[str] = FEATURES, jobs: int = 0, machines: int = 0
) -> Plant:
    """Return a plant that is rich in ties and zeros. It may have no schedule."""
    assert set(features) <= set(FEATURES)
    n, m = jobs or rng.randint(1, 5), machines or rng.randint(1, 3)
    kinds = rng.randint(1, 4)

    def pick(count, *choices):
        return [rng.choice(choices) for _ in range(count)]

    def row():
        times = pick(m, 0, 1, 2, 2, 3, 5, 8, None)
        if rng.random() < 0.3:  # so that some tables have columns in a fixed ratio
            times = [rng.choice([0, 1, 2]) * (i + 2) for i in range(m)]
        return times if any(time is not None for time in times) else row()

    def square():
        times = (0, 0, 1, 1, 2, 7, *[math.inf] * ("forbidden" in features))
        return [
            [rng.choice(times) if a != b or rng.random() < 0.2 else 0 for b in range(kinds)]
            for a in range(kinds)
        ]

    def groups():
        return [rng.sample(range(n), min(n, size)) for size in pick(rng.randint(1, 2), 2, 2, 2, 3)]

    order, shared = rng.sample(range(n), n), square()
    hours = ([(0, 8)], [(2, 5), (5, 9)], [(0, 3), (4, 6), (22, 24)], [(1, 24)], None)
    fields = {
        "speeds": pick(m, *map(Fraction, ("1", "1", "2", "1/2", "3/2"))),
        "starts": pick(m, 0, 0, 1, 4),
        "caps": pick(m, None, None, n - 1, (n + 1) // 2),
        "allowed": [rng.choice([None, rng.sample(range(m), rng.randint(1, m))]) for _ in order],
        "releases": pick(n, 0, 0, 0, 2, 3, 9),
        "downtime": [
            [(a, a + rng.randint(0, 3)) for a in pick(rng.randint(0, 4), *range(12), 26)]
            for _ in range(m)
        ],
        "shifts": pick(m, *hours),
        "deadlines": pick(n, None, None, None, 3, 6, 10, 15, 30),
        "predecessors": [
            [other for other in order[: order.index(job)] if rng.random() < 0.3] for job in range(n)
        ],
        "apart": groups(),
        "together": groups(),
    }
    fields = {name: value for name, value in fields.items() if name in features}
    if "unpausable" in features:
        fields["pausable"] = pick(n, True, False, False)
    if "setups" in features or "forbidden" in features:
        fields["families"], fields["mounted"] = pick(n, *range(kinds)), pick(m, None, *range(kinds))
        fields["setups"] = [rng.choice([shared, square()]) for _ in range(m)]
    durations = [row() for _ in order] if "table" in features else pick(n, 0, 1, 2, 2, 3, 5, 8)
    return Plant(m, durations, pick(n, 0, 1, 1, 2, 5), pick(n, -1, 0, 2, 4, 4, 7, 12), **fields)
