"""The pricing engine against enumeration of every column, and of every schedule."""

import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.lagrangian import LagrangianDual, OrderedPricing
from lawlermoore._search.columns.dive import Dives
from lawlermoore._search.columns.relaxation import Demands, Relaxation
from lawlermoore._search.columns.tree import Tree

PLENTY = 10**10


class Kind(NamedTuple):
    """The arguments of an OrderedPricing."""

    machines: int
    durations: list
    deadlines: list
    releases: list
    weights: list
    charges: list
    cap: int | None
    closing: int
    overtime: int
    time_price: float

    def cost(self, copies):
        """Of taking so many jobs of each row; None if that is not allowed."""
        load = cost = 0
        for row, count in enumerate(copies):
            for _ in range(count):
                load = max(load, self.releases[row]) + self.durations[row]
                cost += self.weights[row] * load + self.charges[row]
                if load > self.deadlines[row]:
                    return None
        if self.cap is not None and sum(copies) > self.cap:
            return None
        return cost + self.overtime * max(load - self.closing, 0)

    def columns(self, demand):
        for copies in itertools.product(*(range(count + 1) for count in demand)):
            if (cost := self.cost(copies)) is not None:
                yield copies, cost


def draw_kind(rng, rows, top, machines):
    def draw(high, chance=1.0):
        return [rng.randint(0, high) for _ in range(rows)] if rng.random() < chance else [0] * rows

    return Kind(
        machines,
        [1 + p for p in draw(top)],
        [d - 1 for d in draw(top * rows)],
        draw(2 * top, 0.3),
        draw(3, 0.4),
        draw(top, 0.3),
        rng.choice([None, None, rng.randint(0, 4)]),
        rng.randint(0, 2 * top),
        rng.choice([0, 0, 1, 5]),
        rng.choice([0, 1, 2.5, 1e9]),
    )


def bound_at(kind, demand, multipliers, **limits):
    control, nothing = Control(), np.zeros(len(demand), np.int64)
    pricing = OrderedPricing(control, *kind)
    for name, value in limits.items():
        setattr(pricing, name, value)
    dual = LagrangianDual(control, [pricing], demand, nothing, nothing, multipliers, multipliers)
    dual.evaluate_best()
    return dual, pricing


@pytest.mark.parametrize("top", [3, 40, 10**4, 10**12])
@pytest.mark.parametrize("limits", [{}, {"most_cells": 1}, {"most_cells": 200, "width": 1}])
def test_a_path_earns_no_less_than_its_best_plan_and_no_more_unless_cramped(top, limits):
    positive = 0
    for seed in range(250):
        rng = random.Random(seed)
        demand = [rng.choice([0, 1, 1, 1, 2, 5]) for _ in range(rng.randint(1, 6))]
        kind = draw_kind(rng, len(demand), top, rng.randint(1, 2))
        scale = rng.choice([2.0**-120, 1, 1, 8, 2.0**20])
        shape = rng.choice([kind.durations, [rng.randint(0, 4 * top) for _ in demand]])
        multipliers = [scale * multiplier for multiplier in shape]
        exact = list(map(Fraction, multipliers))
        best = max(np.dot(exact, copies) - cost for copies, cost in kind.columns(demand))
        truth, slack = (
            np.dot(exact, demand) - kind.machines * best,
            1e-13 * np.dot(multipliers, demand),
        )
        dual, pricing = bound_at(kind, demand, multipliers, **limits)
        assert dual.bound <= max(math.ceil(truth + Fraction(slack)), 0)
        assert dual.value <= truth + slack
        assert pricing.cramped or dual.value >= truth - slack - 1e-40
        positive += dual.bound > 0
    assert positive > 50


class Shop:
    """A problem on several kinds of machines, and the Score of a search on it."""

    def __init__(self, seed, *, single):
        rng = random.Random(seed)
        rows, top = rng.randint(2, 7 if single else 4), rng.choice([4, 30, 10**9])
        self.demand = [1 if single else rng.randint(1, 3) for _ in range(rows)]
        self.droppable = rng.choice([self.demand, [rng.randint(0, n) for n in self.demand]])
        self.weights = [rng.randint(1, 10 * top) for _ in self.demand]
        counts = [1 if single else rng.randint(1, 3) for _ in range(rng.randint(1 + single, 3))]
        self.kinds = [draw_kind(rng, rows, top, machines) for machines in counts]
        if seed % 2:  # roomy machines that are alike compete for the same jobs
            roomy = self.kinds[0]._replace(deadlines=[top * rows // 3] * rows)
            self.kinds = [roomy._replace(machines=machines) for machines in counts]
        self.lower, self.upper = 0, 10**4 * top  # more than any schedule costs
        control, guess = Control(), np.array(self.weights) / 2
        demands = Demands(*map(np.array, (self.demand, self.droppable, self.weights)), guess, guess)
        pricings = [OrderedPricing(control, *kind) for kind in self.kinds]
        self.relaxation = Relaxation(control, pricings, demands, self, self.adopt)

    def optimum(self):
        layer = {tuple(self.demand): 0}
        for kind in self.kinds:
            for _ in range(kind.machines):
                before, layer = layer, {}
                for left, so_far in before.items():
                    for copies, cost in kind.columns(left):
                        rest = tuple(np.subtract(left, copies).tolist())
                        layer[rest] = min(layer.get(rest, math.inf), so_far + cost)
        costs = [cost + self.dropping(left) for left, cost in layer.items()]
        return min(*costs, self.upper)

    def dropping(self, left):
        allowed = all(n <= most for n, most in zip(left, self.droppable, strict=True))
        return int(np.dot(left, self.weights)) if allowed else math.inf

    def prove(self, bound):
        self.lower = max(self.lower, min(bound, self.upper))

    def adopt(self, columns):
        left, cost = np.array(self.demand), 0
        for index, kind in enumerate(self.kinds):
            assert sum(column.kind == index for column in columns) <= kind.machines
        for kind, entries in columns:
            copies = [dict(entries).get(row, 0) for row in range(len(left))]
            left, cost = left - copies, cost + self.kinds[kind].cost(copies)
        assert left.min() >= 0 and self.dropping(left) < math.inf
        self.upper = min(self.upper, cost + self.dropping(left))


def test_converged_prices_mostly_meet_the_optimum_and_dives_mostly_find_it():
    met = found = 0
    for seed in range(150):
        shop = Shop(seed, single=False)
        best = shop.optimum()
        shop.relaxation.raise_bound(PLENTY)
        assert shop.lower <= best
        met += shop.lower >= best * (1 - 1e-6)
        Dives(shop.relaxation).resume(2 * 10**6)
        found += shop.upper == best
    assert met > 110 and found > 140


@pytest.mark.parametrize("single", [True, False])
def test_the_tree_keeps_an_optimum_and_ends_on_single_jobs_and_machines(single):
    branched = 0
    for seed in range(200):
        shop = Shop(seed, single=single)
        best = shop.optimum()
        shop.upper = min(shop.upper, best + 1)  # any pruning too many now loses the optimum
        shop.relaxation.raise_bound(PLENTY)
        tree = Tree(shop.relaxation)
        tree.grow(PLENTY)
        assert shop.lower <= best
        assert not single or shop.lower == shop.upper == best
        branched += tree.visits > 1
    assert branched > 10
