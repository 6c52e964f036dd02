"""Other shops whose optimum says something about this one's."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random

from referee.case import (
    BOTTLENECK,
    COMPLETION,
    LATENESS,
    MAKESPAN,
    TARDY_WORK,
    WEIGHTED_TARDY,
    Case,
    Interval,
    Value,
    fleet_oracle,
    oracle,
    shops,
)
from referee.equivalents import Equivalent


def equivalents(rng: Random, shop: Case, objective: str, _known: Value) -> Iterator[Equivalent]:
    jobs, m = len(shop.p), shop.machines
    if not jobs:
        return

    def related(name: str, other: Case, times: int = 1, plus: int = 0) -> Equivalent:
        """The other's optimum is `times` this one's, plus `plus`."""

        def back(low: Value, high: Value) -> Interval:
            return Interval(Fraction(low - plus, times), Fraction(high - plus, times))

        return Equivalent(name, other, objective, back)

    orders = rng.sample(range(jobs), jobs), rng.sample(range(m), m)
    yield related("permuted", shops.reordered(shop, *orders))
    yield related("twice", shops.side_by_side(shop, shop), 1 if objective in BOTTLENECK else 2)
    closed = shop._replace(starts=[*shop.starts, 0], speeds=[*shop.speeds, 2], caps=[*shop.caps, 0])
    yield related("a closed machine", closed)

    factor = rng.choice([2, 7, 1000])
    speeds = [factor * fleet_oracle.exact(speed) for speed in shop.speeds]
    faster = shop._replace(p=[factor * x for x in shop.p], speeds=speeds)
    yield related("longer and faster", faster, factor if objective == TARDY_WORK else 1)

    shift = rng.choice([1, 1000, 2**31])
    later = shop._replace(starts=[x + shift for x in shop.starts], d=[x + shift for x in shop.d])
    delayed = {COMPLETION: sum(shop.w), MAKESPAN: 1}.get(objective, 0)
    yield related("later", later, plus=shift * delayed)

    column = rng.choice(["starts", "caps", "allowed"])
    plain = shops.plain(oracle.Case(m, shop.p, shop.w, shop.d))
    looser = shop._replace(**{column: getattr(plain, column)})
    yield Equivalent("looser", looser, objective, lambda low, _: Interval(low))

    if objective == MAKESPAN:
        yield Equivalent("as lateness", shop._replace(d=[0] * jobs), LATENESS)
    elif objective == TARDY_WORK:
        yield Equivalent("as weighted", shop._replace(w=shop.p), WEIGHTED_TARDY)
