"""Small plants with every condition. The oracle gives the answer, and all methods must hold it."""

import math
from collections.abc import Iterator
from contextlib import nullcontext
from random import Random

from referee.case import Case, Interval, Puzzle, insides, parts, plants
from referee.opinions import Opinion
from referee.stress import shrunken

_MOST_JOBS = 6  # for the oracle


def drawn(rng: Random, beyond: bool) -> Puzzle:
    plant = plants.drawn_plant(rng, jobs=rng.randint(7, 14) if beyond else 0)
    return Puzzle(plants.at_the_limit(rng, plant) if rng.random() < 0.2 else plant)


def opinions(rng: Random, plant: Case, objective: str, work: int) -> Iterator[Opinion]:
    """An infinite interval says that there is no schedule."""
    instance = plant.instance()
    low, best = insides.searched(plant, objective, work, heuristics=True)
    yield "auto", Interval(low, best)
    if len(plant.weights) <= _MOST_JOBS:
        best = plants.optimum(plant, objective)
        yield "brute force", Interval(best, best)
    with shrunken(rng.getrandbits(32)) if rng.random() < 0.5 else nullcontext():
        found = list(parts.intervals(instance, objective, rng.choice([best, best, math.inf]), work))
    for name, low, high in found:
        yield f"{name} alone", Interval(low, high)
