"""Instances in Python's integers, and what can be known about them."""

import math
import runpy
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

oracle = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "tests" / "oracle.py")))

Case = Any  # an oracle.Case
Partition = list[list[int]]

COMPLETION, LATENESS, MAKESPAN = "weighted_completion", "max_lateness", "makespan"
WEIGHTED_TARDY, TARDY_WORK = "weighted_tardy", "tardy_work"
TARDY, BOTTLENECK = (WEIGHTED_TARDY, TARDY_WORK), (LATENESS, MAKESPAN)
LIMIT = 2**62  # on the sum of a column
EDGES = [2**bits for bits in (20, 24, 26, 30, 31, 32, 40, 47, 50, 53, 54, 57, 62)]  # of overflow


class Interval(NamedTuple):
    """Where an opinion puts the optimum."""

    low: float = -math.inf
    high: float = math.inf


class Puzzle(NamedTuple):
    """An instance, with what its construction tells."""

    case: Case
    planted: Partition | None = None
    bracket: Callable[[int], Interval | None] | None = None  # takes the best value known


def is_legal(case: Case) -> bool:
    return bool(max(sum(case.p), sum(case.w), *map(abs, case.d)) < LIMIT)


def is_classic(case: Case, objective: str) -> bool:
    """Whether this is one of Lawler and Moore's problems, with no side condition."""
    plain = oracle.Case(case.machines, case.p, case.w, case.d)
    return case == plain and objective in (COMPLETION, *TARDY, *BOTTLENECK)
