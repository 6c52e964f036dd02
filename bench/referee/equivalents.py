"""Other instances whose optimum says something about this one's."""

from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple

from referee.case import (
    BOTTLENECK,
    COMPLETION,
    EDGES,
    LATENESS,
    MAKESPAN,
    TARDY,
    TARDY_WORK,
    WEIGHTED_TARDY,
    Case,
    Interval,
    is_classic,
    oracle,
)


class Equivalent(NamedTuple):
    name: str
    case: Case
    objective: str
    back: Callable[[int, int], Interval] = Interval  # from its bound and value to the original's


def equivalents(rng: Random, case: Case, objective: str, known: int) -> Iterator[Equivalent]:
    """`known` is the value of some schedule."""
    if not is_classic(case, objective) or not case.p:
        return
    machines, p, w, d, jobs = case.machines, case.p, case.w, case.d, len(case.p)
    order = rng.sample(range(jobs), jobs)
    shuffled = oracle.Case(machines, *([column[job] for job in order] for column in (p, w, d)))
    yield Equivalent("shuffled", shuffled, objective)
    roomier = case._replace(machines=machines + 1)
    yield Equivalent("one more machine", roomier, objective, lambda low, _: Interval(low))
    doubled = oracle.Case(2 * machines, 2 * p, 2 * w, 2 * d)
    copies = 1 if objective in BOTTLENECK else 2
    yield Equivalent("doubled", doubled, objective, lambda low, _: Interval(-(low // -copies)))

    # Less than one unit of slack in the due dates changes no job from tardy to on time.
    factor = rng.choice([2, 7, 1000, 2**31])
    slack, unit = factor if objective in TARDY else 1, 1 if objective == WEIGHTED_TARDY else factor
    scaled = case._replace(
        p=[factor * x for x in p], d=[factor * x + rng.randrange(slack) for x in d]
    )
    yield Equivalent(
        "scaled", scaled, objective, lambda low, high: Interval(-(low // -unit), high // unit)
    )

    big = rng.choice(EDGES[:-1])
    shift = rng.choice([-big, big])

    def shifted_back(low: int, high: int) -> Interval:
        return Interval(low + shift, high + shift)

    def refuted_if_positive(low: int, _high: int) -> Interval:
        return Interval(known + 1) if low > 0 else Interval()

    if objective == COMPLETION:
        yield Equivalent("dual", case._replace(p=w, w=p), objective)
        yield Equivalent("free job", oracle.Case(machines, [*p, 0], [*w, big], [*d, 0]), objective)
        yield Equivalent("idle job", oracle.Case(machines, [*p, big], [*w, 0], [*d, 0]), objective)
    elif objective == LATENESS:
        later = case._replace(d=[x + shift for x in d])
        yield Equivalent("shifted", later, objective, shifted_back)
    elif objective == MAKESPAN:
        yield Equivalent("as lateness", case._replace(d=[shift] * jobs), LATENESS, shifted_back)
        near = case._replace(d=rng.choices([0, 1], k=jobs))
        yield Equivalent("two dates", near, LATENESS, lambda low, high: Interval(low, high + 1))
    elif objective == TARDY_WORK:
        yield Equivalent("as weighted", case._replace(w=p), WEIGHTED_TARDY)
    if objective in BOTTLENECK:  # with that much more time no job is tardy
        relaxed = case._replace(d=[x * (objective == LATENESS) + known for x in d])
        yield Equivalent("as tardy jobs", relaxed, rng.choice(TARDY), refuted_if_positive)
