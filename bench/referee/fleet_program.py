"""The Lawler-Moore program over each machine's load and count: no code of the library."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from referee.case import BOTTLENECK, COMPLETION, TARDY, Case, Value
from referee.program import cheapest_of_each, in_running_order


def optimum(shop: Case, objective: str, known: Value, states: int) -> Value | None:
    """Return the optimum, which is at most `known`; None if that takes more than `states`.

    All numbers but the speeds are whole. A state is the loads, then the counts under a cap.
    """
    m, speeds = shop.machines, [Fraction(str(speed)) for speed in shop.speeds]
    ticks = math.lcm(*(speed.numerator for speed in speeds))  # in one unit of time
    unit = 1 if objective in TARDY else ticks
    latest = ticks * (max(shop.starts) + sum(shop.p) / min(speeds) + max(map(abs, shop.d)))
    huge = latest * (sum(shop.w) + 1) >= 2**62
    rows = np.zeros((1, 2 * m), np.int64)
    costs = np.array([-(2**62) if objective in BOTTLENECK else 0], object if huge else np.int64)
    for job, p, w, d in in_running_order(shop, objective):
        moves: list[tuple[Any, Any]] = []
        for i, cap in enumerate(shop.caps):
            if not shop.permits(job, i):
                continue
            free = rows[:, m + i] < (len(shop.p) if cap is None else cap)
            after, cost = rows[free], costs[free]
            after[:, m + i] += cap is not None
            if objective in TARDY:  # a tardy job takes a place, but delays nobody
                moves.append((after.copy(), cost + w))
            after[:, i] += p
            ends = ticks * shop.starts[i] + int(ticks / speeds[i]) * after[:, i].astype(costs.dtype)
            if objective == COMPLETION:
                moves.append((after, cost + w * ends))
            elif objective in BOTTLENECK:
                moves.append((after, np.maximum(cost, ends - ticks * d)))
            else:
                on_time = (ends <= ticks * d).astype(bool)
                moves.append((after[on_time], cost[on_time]))
        rows, costs = (np.concatenate(column) for column in zip(*moves, strict=True))
        useful = (costs <= math.floor(known * unit)).astype(bool)
        assert useful.any(), "no schedule is as good as the best one known"
        states -= int(useful.sum()) * (4 if huge else 1)
        if states < 0:
            return None
        rows, costs = cheapest_of_each(rows[useful], costs[useful])
    return Fraction(int(costs.min()), unit)
