"""Small lists of durations, and their least makespan by a plain search."""

import random

import numpy as np

PLENTY = 10**10


def least_makespan(durations, machines):
    """Keep every sorted vector of loads that is no worse than greedy packing."""
    greedy = [0] * machines
    for duration in durations:
        greedy[greedy.index(min(greedy))] += duration
    states = {(0,) * machines}
    for duration in durations:
        states = {
            tuple(sorted((*loads[:i], loads[i] + duration, *loads[i + 1 :])))
            for loads in states
            for i in range(machines)
            if loads[i] + duration <= max(greedy)
        }
    return min(loads[-1] for loads in states)


def small_lists(count, largest=(4, 9, 30, 200)):
    """Durations from longest to shortest, often narrow or repeated; machines; the optimum."""
    rng = random.Random(count)
    for _ in range(count):
        top, machines = rng.choice(largest), rng.randint(2, 5)
        values = [rng.randint(rng.choice([1, top // 2]), top) for _ in range(rng.choice([3, 30]))]
        durations = sorted(rng.choices(values, k=rng.randint(machines + 1, 11)), reverse=True)
        yield np.array(durations, np.int64), machines, least_makespan(durations, machines)


def loads_of(durations, assignment, machines):
    assert len(assignment) == len(durations)
    assert 0 <= assignment.min() <= assignment.max() < machines
    return [int(durations[assignment == machine].sum()) for machine in range(machines)]
