"""Seeded instance families.

A name such as ``wct-u100-n400-m4-s1`` fixes an instance completely: objective, family, jobs,
machines and seed. Run this file with a name to get the instance as CSV.
"""

import sys
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

OBJECTIVES = {
    "wct": "weighted_completion",
    "lmax": "max_lateness",
    "cmax": "makespan",
    "wu": "weighted_tardy",
    "pu": "tardy_work",
}
ALL_OBJECTIVES = {**OBJECTIVES, "wt": "weighted_tardiness"}  # the others have a priority order

# family: (duration range, weight range); a weight range of None means w = p +- 5.
FAMILIES: dict[str, tuple[tuple[int, int], tuple[int, int] | None]] = {
    "u10": ((1, 10), (10, 100)),
    "u20": ((1, 20), (1, 20)),
    "u100": ((1, 100), (1, 20)),
    "wide": ((1, 100), (1, 100)),
    "mid": ((10, 20), (10, 20)),
    "high": ((90, 100), (90, 100)),
    "corr": ((10, 100), None),
    "long": ((1, 100_000), (1, 10)),
    "huge": ((1, 1_000_000), (1, 1_000_000)),
}


class Case(NamedTuple):
    objective: str
    machines: int
    p: Ints
    w: Ints
    d: Ints


def make(name: str) -> Case:
    """Return the instance called `name`."""
    objective, family, jobs, machines, _seed = name.split("-")
    n, m = int(jobs[1:]), int(machines[1:])
    rng = np.random.RandomState(zlib.crc32(name.encode()))  # a frozen stream

    def uniform(low: int, high: int) -> Ints:
        return rng.randint(low, high + 1, n, dtype=np.int64)

    durations, weights = FAMILIES[family]
    p = uniform(*durations)
    w = uniform(*weights) if weights else p + uniform(-5, 5)
    horizon = int(p.sum()) // m
    if objective == "lmax":
        # Due dates follow the load closely, so that nearly every prefix is tight.
        d = np.maximum(np.cumsum(p) // m + uniform(0, durations[1] // 2), p)
        order = rng.permutation(n)
        p, w, d = p[order], w[order], d[order]
    else:
        d = np.maximum(uniform(horizon // 10, horizon * 7 // 10), p)
    return Case(ALL_OBJECTIVES[objective], m, p, p.copy() if objective == "pu" else w, d)


if __name__ == "__main__":
    case = make(sys.argv[1])
    print("job,duration,weight,due")
    for j, row in enumerate(zip(case.p, case.w, case.d, strict=True), 1):
        print(f"J{j}", *row, sep=",")
