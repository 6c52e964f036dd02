"""Other shops whose optimum says something about this one's."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random

from referee.case import (
    BOTTLENECK,
    COMPLETION,
    LATENESS,
    MAKESPAN,
    TARDINESS,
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


def equivalents(rng: Random, shop: Case, objective: str, known: Value) -> Iterator[Equivalent]:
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
    later = _mapped(shop, ("starts", "d", "r"), lambda x: x + shift)
    delayed = {COMPLETION: sum(shop.w), MAKESPAN: 1}.get(objective, 0)
    yield related("later", later, plus=shift * delayed)

    slower = _mapped(shop, ("p", "starts", "d", "r"), lambda x: x * factor)
    yield related("scaled", slower, 1 if objective == WEIGHTED_TARDY else factor)

    column = rng.choice(["starts", "caps", "allowed", "r"])
    plain = shops.plain(oracle.Case(m, shop.p, shop.w, shop.d))
    looser = shop._replace(**{column: getattr(plain, column)})
    yield Equivalent("looser", looser, objective, lambda low, _: Interval(low))

    if objective == MAKESPAN:
        yield Equivalent("as lateness", shop._replace(d=[0] * jobs), LATENESS)
    elif objective == TARDY_WORK:
        yield Equivalent("as weighted", shop._replace(w=shop.p), WEIGHTED_TARDY)
    yield from through_time(shop, objective, known)


def through_time(shop: Case, objective: str, known: Value) -> Iterator[Equivalent]:
    """Those that are solved without a priority order, even if this one has one."""
    if not shop.p:
        return
    r = shop.r or [0] * len(shop.p)
    d = [0] * len(shop.p) if objective in (COMPLETION, MAKESPAN) else shop.d
    name = {COMPLETION: TARDINESS, MAKESPAN: LATENESS}.get(objective, objective)
    if objective == COMPLETION:
        yield Equivalent("as tardiness", shop._replace(d=d), TARDINESS)
    if set(shop.caps) == {None}:
        ready = max(shop.starts + r) + 1
        far = max(*d, 0) + ready + math.ceil(sum(shop.p) / fleet_oracle.exact(min(shop.speeds)))
        more = {"p": 0, "w": 0, "d": far, "r": ready, "allowed": None}
        dated = shop._replace(d=d, r=r)
        idler = shop._replace(**{c: [*getattr(dated, c), x] for c, x in more.items()})
        yield Equivalent("a late arrival that costs nothing", idler, name)
    if objective in BOTTLENECK:
        if not any(shop.starts):
            mirror = shop._replace(r=[max(d) - x for x in d], d=[max(d) - x for x in r])
            yield Equivalent("mirrored", mirror, LATENESS)
        for level in (math.ceil(known) - 1, math.ceil(known)):
            relaxed = shop._replace(w=[1] * len(d), d=[x + level for x in d])
            yield Equivalent("as tardiness", relaxed, TARDINESS, partial(_lateness, level, len(d)))


def _lateness(level: int, jobs: int, low: Value, high: Value) -> Interval:
    """From the total tardiness beyond `level`: the latest job has at most all, at least a share."""
    return Interval(level + Fraction(low, jobs) if low > 0 else -math.inf, level + high)


def _mapped(shop: Case, columns: tuple[str, ...], change: Callable[[int], int]) -> Case:
    return shop._replace(
        **{name: list(map(change, getattr(shop, name))) for name in columns if getattr(shop, name)}
    )
