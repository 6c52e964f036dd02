"""Opinions on the fewest machines. Its jobs are those of any family, on machines that are equal."""

from collections.abc import Iterator
from random import Random
from typing import Any

import lawlermoore as lm
from lawlermoore._solving.fewest import Count
from lawlermoore._solving.options import Options
from lawlermoore._solving.supervision import supervise
from referee.case import LATENESS, Case, Interval, Puzzle, as_shop, fleet_oracle, oracle, shops
from referee.opinions import Opinion, independent, solved
from referee.stress import shrunken


def posed(rng: Random, puzzle: Puzzle) -> Puzzle:
    """Give all jobs one deadline, or let each keep its due date if it can meet that alone."""
    shop = as_shop(puzzle.case)
    p, r = shop.p, shop.r or [0] * len(shop.p)
    d = [max(due, ready + x) for due, ready, x in zip(shop.d, r, p, strict=True)]
    if p and rng.random() < 0.5:
        share = -(sum(p) // -shop.machines) + rng.choice([0, 0, 1, max(p) // 8])
        d = [max(share, *(ready + x for ready, x in zip(r, p, strict=True)))] * len(p)
    jobs = shops.plain(oracle.Case(shop.machines, p, [1] * len(p), d))._replace(r=shop.r)
    fits = puzzle.planted and fleet_oracle.value(jobs, LATENESS, puzzle.planted) <= 0
    return Puzzle(jobs, puzzle.planted if fits else None)


def opinions(rng: Random, puzzle: Puzzle, work: int) -> Iterator[Opinion]:
    shop = puzzle.case
    first = counted(shop, work)
    yield "auto", first
    if not shop.p:
        yield "no jobs", Interval(0, 0)
        return
    if puzzle.planted:
        yield "planted", Interval(high=shop.machines)
    yield "no heuristics", counted(shop, work, heuristics=False)
    yield "cut short", counted(shop, int(10 ** rng.uniform(3, 6)))
    yield "little memory", counted(shop, work, memory_limit=10 ** rng.uniform(3, 6.5))
    with shrunken(rng.getrandbits(32)):
        heuristics = rng.random() < 0.5
        alone, together = (counted(shop, work, heuristics, num_workers=k) for k in (1, 2))
    assert alone == together, "the number of workers matters"
    yield "shrunken", alone
    order = rng.sample(range(len(shop.p)), len(shop.p))
    yield "permuted", counted(shops.reordered(shop, order), work)
    last, r = max(shop.d), shop.r or [0] * len(shop.p)
    mirror = shop._replace(r=[last - x for x in shop.d], d=[last - x for x in r])
    if last - min(shop.d) + sum(shop.p) < 2**62:  # else the mirror is beyond the limits
        yield "mirrored", counted(mirror, work)
    for machines in range(max(first.high - 1, 1), first.high + 1):
        yield from by_lateness(shop, machines, work)


def on_machines(shop: Case, machines: int) -> Case:
    case = oracle.Case(machines, shop.p, shop.w, shop.d)
    return shops.plain(case)._replace(r=shop.r) if shop.r else case


def by_lateness(shop: Case, machines: int, work: int) -> Iterator[Opinion]:
    """So many machines are enough if no job need be late on them."""

    def count(lateness: Interval) -> Interval:
        if lateness.low > 0:
            return Interval(machines + 1)
        return Interval(high=machines) if lateness.high <= 0 else Interval()

    case = on_machines(shop, machines)
    low, high, _ = solved(case, LATENESS, work)
    yield "as lateness", count(Interval(low, high))
    for name, lateness in independent(Puzzle(case), LATENESS, high, work):
        yield name, count(lateness)


def counted(shop: Case, work: int, heuristics: bool = True, **options: Any) -> Interval:
    """Return the bound and the count, after checking that its schedule is on time."""
    options = {"work_limit": work / 1e9, "num_workers": 1, **options}
    common = len(set(shop.d)) == 1
    instance = lm.Instance(shop.p, 1, due_dates=None if common else shop.d, release_dates=shop.r)
    task = Count(instance, shop.d[0] if common else None, Options(**options))
    task.heuristics = heuristics
    result = supervise(task, 0)
    if shop.p:
        partition = [jobs.tolist() for jobs in result.schedule.partition]
        used = shops.plain(oracle.Case(result.objective, shop.p, shop.w, shop.d))
        assert fleet_oracle.admits(used, partition)
        assert fleet_oracle.value(used._replace(r=shop.r), LATENESS, partition) <= 0
    assert (result.status == "optimal") == (result.lower_bound == result.objective)
    return Interval(result.lower_bound, result.objective)
