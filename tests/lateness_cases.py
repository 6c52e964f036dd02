"""Instances for maximum lateness."""

import itertools
import random

from oracle import Case

KINDS = ["tight", "uniform", "common", "few", "negative", "short", "huge"]


def shaped_case(seed, kind, jobs, machines, longest, shortest=1):
    """Uniform durations, with due dates of one of the KINDS."""
    rng = random.Random(seed)
    p = [rng.randint(shortest, longest) for _ in range(jobs)]
    load = sum(p) // machines
    due_date = {
        "tight": lambda work: work // machines + rng.randint(0, longest // 2),
        "uniform": lambda work: rng.randint(0, load * 3 // 4),
        "common": lambda work: load // 2,
        "few": lambda work: load // 3 * rng.randint(1, 3),
        "negative": lambda work: rng.randint(-load, 0),
        "short": lambda work: rng.randint(0, longest // 2),
        "huge": lambda work: rng.choice([rng.randint(0, load // 2), 2**61 + work // 4]),
    }[kind]
    return Case(machines, p, [1] * jobs, [due_date(work) for work in itertools.accumulate(p)])


def planted_case(seed, jobs, machines, longest):
    """A case whose optimum is 0, and needs every machine to be busy until the last due date."""
    rng = random.Random(seed)
    horizon = jobs * longest // (2 * machines)
    p, d = [], []
    for _ in range(machines):
        end = 0
        while end < horizon:
            p.append(min(rng.randint(1, longest), horizon - end))
            end += p[-1]
            d.append(min(end + rng.randint(0, 2 * longest), horizon))
    return Case(machines, p, [1] * len(p), d)
