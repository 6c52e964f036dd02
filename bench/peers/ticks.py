"""A shop in whole numbers. Both sides of a comparison report their values in these units."""

import math
from fractions import Fraction

from condition_lists import Shop
from peers.knowledge import TARDY


def ticks(shop: Shop) -> int:
    """Return into how many parts a unit of time must be cut, so that every end is whole."""
    return math.lcm(*(Fraction(str(speed)).numerator for speed in shop.speeds))


def paces(shop: Shop) -> list[int]:
    """Return the ticks that each machine takes for one unit of duration."""
    return [int(ticks(shop) / Fraction(str(speed))) for speed in shop.speeds]


def objective_scale(shop: Shop) -> int:
    return 1 if shop.case.objective in TARDY else ticks(shop)
