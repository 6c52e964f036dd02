"""The everyday lists under side conditions, as in ``wu-shop-n60-m4-s1+busy+speeds``.

busy      machines become free at different times
speeds    machines run at half to one and a half times the usual speed
caps      no machine takes more than its even share of the jobs
allowed   half the jobs need one of four skills, and one in twenty is pinned to a machine
release   jobs arrive over time, each early enough to meet its due date on its own

The names of families.py take the same conditions.
"""

import zlib
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

import everyday_lists
import families
import lawlermoore as lm
from families import ALL_OBJECTIVES, OBJECTIVES, Case

CONDITIONS = ("busy", "speeds", "caps", "allowed", "busy+speeds+caps+allowed")
SIZES = ((20, 3), (60, 4), (100, 8), (500, 20))


class Shop(NamedTuple):
    """Jobs, and what sets their machines apart."""

    case: Case
    starts: list[int]
    speeds: list[float]
    caps: list[int | None]
    allowed: list[list[int] | None]
    releases: list[int] | None = None

    def instance(self) -> lm.Instance:
        fleet = [
            lm.Machine(available_from=start, speed=speed, max_jobs=cap)
            for start, speed, cap in zip(self.starts, self.speeds, self.caps, strict=True)
        ]
        case, allowed = self.case, self.allowed if any(self.allowed) else None
        return lm.Instance(
            case.p,
            fleet,
            weights=case.w,
            due_dates=case.d,
            release_dates=self.releases,
            allowed=allowed,
        )


def jobs_of(name: str) -> Case:
    """Return the jobs of a textbook family or of an everyday list, without conditions."""
    is_textbook = name.split("-")[1] in families.FAMILIES
    return families.make(name) if is_textbook else everyday_lists.make(name)


def make(name: str) -> Shop:
    """Return the instance called `name`. It always has a schedule."""
    base, *wanted = name.split("+")
    case = jobs_of(base)
    n, m = len(case.p), case.machines
    horizon = int(case.p.sum()) // m
    rng = np.random.RandomState(zlib.crc32(name.encode()))  # a frozen stream
    starts = rng.randint(0, horizon // 3 + 1, m, dtype=np.int64).tolist()
    speeds = rng.choice([0.5, 0.75, 1, 1.25, 1.5], m).tolist()
    releases = (rng.rand(n) * np.minimum(case.d - case.p, horizon * 0.6)).astype(np.int64)
    skills = [set(np.flatnonzero(rng.rand(m) < 0.4).tolist()) for _ in range(4)]
    for machine in range(m):
        skills[machine % 4].add(machine)
    # Job j may always use machine j % m, so the caps can be met.
    allowed = [
        [j % m] if draw < 0.05 else sorted(skills[j % m % 4]) if draw < 0.55 else None
        for j, draw in enumerate(rng.rand(n))
    ]
    return Shop(
        case,
        starts if "busy" in wanted else [0] * m,
        speeds if "speeds" in wanted else [1] * m,
        [-(-n // m) if "caps" in wanted else None] * m,
        allowed if "allowed" in wanted else [None] * n,
        releases.tolist() if "release" in wanted else None,
    )


def names(
    seed: int, conditions: Iterable[str] = CONDITIONS, objectives: Iterable[str] = OBJECTIVES
) -> list[str]:
    """Return 8 names for each objective and condition; by default, 200 on machines that differ."""
    return [
        f"{objective}-{kind}-n{n}-m{m}-s{seed}+{condition}"
        for objective in objectives
        for condition in conditions
        for kind in ("shop", "spread")
        for n, m in SIZES
    ]


def released(seed: int) -> list[str]:
    """Return the 48 names with release dates."""
    return names(seed, ["release"], ALL_OBJECTIVES)


def sample(seed: int, count: int) -> list[str]:
    """Return so many of the names. The first 20 pair each objective with each size."""
    every = names(seed)
    picks = (40 * (k % 5) + 8 * ((k + k // 5 + k // 40) % 5) + k // 5 % 8 for k in range(200))
    return [every[pick] for pick in sorted(islice(picks, count))]
