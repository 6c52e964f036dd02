"""Seeded job lists shaped like those that people keep; families.py has the textbook ones.

A name such as ``wu-orders-n200-m20-s1`` fixes an instance, as there.

    shop      minutes with a long tail, five priorities, due at the end of a working day
    orders    hours to two decimals, each order's value in cents as its weight, due in whole days
    batch     milliseconds with a very long tail, three priorities, four service levels
    catalog   eight products, each with its own time in seconds and its own margin, due by the shift
    spread    durations to 1,000, weights to 100, a due date of its own for every job
"""

import zlib
from collections.abc import Iterable

import numpy as np

from families import ALL_OBJECTIVES, Case, Ints

KINDS = ("shop", "orders", "batch", "catalog", "spread")
SIZES = (
    (20, 3), (40, 10), (60, 4), (100, 8), (200, 20), (500, 5), (500, 50), (2000, 16), (10000, 100),
)  # fmt: skip


def make(name: str) -> Case:
    objective, kind, jobs, machines, _seed = name.split("-")
    n, m = int(jobs[1:]), int(machines[1:])
    rng = np.random.RandomState(zlib.crc32(name.encode()))  # a frozen stream

    def long_tail(median: float, sigma: float, size: int = n) -> Ints:
        return np.ceil(median * rng.lognormal(0, sigma, size)).astype(np.int64)

    if kind == "shop":
        p, w, step = long_tail(90, 0.7), rng.choice([1, 2, 3, 5, 10], n), 480
    elif kind == "orders":
        p = long_tail(300, 0.8)
        w, step = p * long_tail(120, 0.5), 800
    elif kind == "batch":
        p, w = long_tail(20_000, 1.2), rng.choice([1, 4, 16], n, p=[0.6, 0.3, 0.1])
        step = int(p.sum()) // (4 * m) + 1
    elif kind == "catalog":
        product = rng.randint(0, 8, n)
        p, w, step = long_tail(3000, 0.6, 8)[product], long_tail(50, 0.6, 8)[product], 28_800
    else:
        p, w, step = rng.randint(1, 1001, n), rng.randint(1, 101, n), 1
    p, w = p.astype(np.int64), w.astype(np.int64)
    horizon = int(p.sum()) // m  # there is a little more work than time
    d = np.maximum(rng.randint(1, horizon * 9 // 10 + 2, n, dtype=np.int64), p)
    d = -(-d // step) * step
    return Case(ALL_OBJECTIVES[objective], m, p, p.copy() if objective == "pu" else w, d)


def names(seed: int, objectives: Iterable[str] = ALL_OBJECTIVES) -> list[str]:
    """Return 45 names for each objective."""
    return [
        f"{objective}-{kind}-n{n}-m{m}-s{seed}"
        for objective in objectives
        for kind in KINDS
        for n, m in SIZES
    ]
