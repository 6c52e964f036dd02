"""Slow, plain answers for side conditions, in Fractions, with no code of the library."""

import itertools
import math
import operator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import lawlermoore as lm
import oracle


class Shop(NamedTuple):
    """An instance as a user would type it. None is no due date, no cap or any machine."""

    p: list
    w: list
    d: list
    allowed: list
    starts: list
    speeds: list
    caps: list
    r: list | None = None

    @property
    def machines(self):
        return len(self.starts)

    def instance(self, **keywords):
        fleet = [
            lm.Machine(available_from=start, speed=speed, max_jobs=cap)
            for start, speed, cap in zip(self.starts, self.speeds, self.caps, strict=True)
        ]
        keywords["release_dates"] = self.r
        return lm.Instance(
            self.p, fleet, weights=self.w, due_dates=self.d, allowed=self.allowed, **keywords
        )

    def release(self, job):
        return exact(self.r[job]) if self.r else 0

    def permits(self, job, machine):
        return self.allowed[job] is None or machine in self.allowed[job]

    def holds(self, machine, jobs):
        cap = self.caps[machine]
        return (cap is None or len(jobs) <= cap) and all(self.permits(job, machine) for job in jobs)


def exact(number):
    """Decimals count as they print."""
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)


def _exact_jobs(shop):
    p, w = ([exact(x) for x in column] for column in (shop.p, shop.w))
    return oracle.Case(shop.machines, p, w, [math.inf if d is None else exact(d) for d in shop.d])


def admits(shop, partition):
    """Whether this is a schedule of all jobs that keeps every condition."""
    return (
        len(partition) == shop.machines
        and sorted(itertools.chain(*partition)) == list(range(len(shop.p)))
        and all(shop.holds(machine, jobs) for machine, jobs in enumerate(partition))
    )


def ends(shop, partition):
    """For each job, when it ends."""
    times = [None] * len(shop.p)
    for start, speed, jobs in zip(shop.starts, shop.speeds, partition, strict=True):
        time = exact(start)
        for job in jobs:
            times[job] = time = max(time, shop.release(job)) + exact(shop.p[job]) / exact(speed)
    return times


def value(shop, objective, partition):
    """The objective of running each machine's jobs in the order given."""
    jobs = _exact_jobs(shop)
    costs = [oracle.job_cost(jobs, objective, *pair) for pair in enumerate(ends(shop, partition))]
    return oracle.combine(objective, costs) or 0


def schedules(shop):
    """Every schedule, one by one; up to 5 jobs."""
    count = len(shop.p)
    for machine_of in itertools.product(range(shop.machines), repeat=count):
        split = [[j for j in range(count) if machine_of[j] == i] for i in range(shop.machines)]
        if admits(shop, split):
            yield from itertools.product(*map(itertools.permutations, split))


def optimum(shop, objective):
    """The best over every split of the jobs and every order on each machine; up to 9 jobs.

    It is None if there is no schedule.
    """
    case, count = _exact_jobs(shop), len(shop.p)
    members = [[job for job in range(count) if jobs >> job & 1] for jobs in range(1 << count)]
    case = oracle.Case(case.machines, *(list(map(_quick, column)) for column in case[1:]))
    starts = [_quick(exact(start)) for start in shop.starts]
    releases = [_quick(shop.release(job)) for job in range(count)]
    times = [[_quick(p / exact(speed)) for p in case.p] for speed in shop.speeds]
    joined = max if objective in oracle.BOTTLENECK else operator.add
    nothing = -math.inf if objective in oracle.BOTTLENECK else 0

    @cache
    def outcomes(jobs, machine):
        """The ends and costs of all orders, but for those that another beats in both."""
        pairs = [] if jobs else [(starts[machine], nothing)]
        for last in members[jobs]:
            for time, cost in outcomes(jobs ^ 1 << last, machine):
                end = max(time, releases[last]) + times[machine][last]
                pairs.append((end, joined(cost, oracle.job_cost(case, objective, last, end))))
        kept = []
        for end, cost in sorted(pairs):
            if not kept or cost < kept[-1][1]:
                kept.append((end, cost))
        return kept

    @cache
    def alone(jobs, machine):
        return outcomes(jobs, machine)[-1][1] if shop.holds(machine, members[jobs]) else None

    @cache
    def spread(jobs, machine):
        if machine == 0:
            return alone(jobs, 0)
        costs = (
            joined(alone(part, machine), spread(jobs ^ part, machine - 1))
            for part in _subsets(jobs)
            if alone(part, machine) is not None and spread(jobs ^ part, machine - 1) is not None
        )
        return min(costs, default=None)

    best = spread((1 << count) - 1, shop.machines - 1) if count else 0
    return Fraction(best) if count and isinstance(best, int) else best


def _quick(number):
    """Integers add up far faster than fractions."""
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else number


def _subsets(jobs):
    part = jobs
    while part:
        yield part
        part = (part - 1) & jobs
    yield 0


def as_reported(number, like):
    """An int must be exact, and a float the nearest."""
    return number if isinstance(like, int) else float(number)


def check(shop, objective, result, best=None):
    """Assert all that a result promises. `best` is the optimum, where it is known."""
    schedule = result.schedule
    partition = [jobs.tolist() for jobs in schedule.partition]
    assert admits(shop, partition)
    found, times = value(shop, objective, partition), ends(shop, partition)
    assert result.objective == as_reported(found, result.objective)
    for reported, end in zip(schedule.end.tolist(), times, strict=True):
        assert reported == as_reported(end, reported)
    late = [end > due for end, due in zip(times, _exact_jobs(shop).d, strict=True)]
    assert schedule.tardy.tolist() == late
    numbers = [*shop.p, *shop.w, *filter(None, shop.d), *shop.starts, *(shop.r or ())]
    if set(shop.speeds) == {1} and all(isinstance(x, int) for x in numbers):
        assert type(result.objective) is type(result.lower_bound) is int
    assert result.lower_bound <= result.objective
    assert (result.status == "optimal") == (result.gap == 0)
    if result.status == "optimal":
        assert result.lower_bound == result.objective
    if best is not None:
        assert result.lower_bound <= as_reported(best, result.lower_bound)
        assert found == best if result.status == "optimal" else found >= best
