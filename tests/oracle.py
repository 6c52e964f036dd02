"""Slow, plain answers that share no code with the library."""

import itertools
import operator
from functools import cache
from typing import NamedTuple

import lawlermoore as lm

OBJECTIVES = ["weighted_completion", "max_lateness", "weighted_tardy", "tardy_work", "makespan"]
ALL_OBJECTIVES = [*OBJECTIVES, "weighted_tardiness"]  # the others have a priority order
BOTTLENECK = ("max_lateness", "makespan")
TARDY = ("weighted_tardy", "tardy_work")


class Case(NamedTuple):
    """An instance in Python integers."""

    machines: int
    p: list
    w: list
    d: list

    def instance(self, **more):
        return lm.Instance(self.p, self.machines, weights=self.w, due_dates=self.d, **more)


def job_cost(case, objective, job, end):
    late = end > case.d[job]
    return {
        "weighted_completion": case.w[job] * end,
        "max_lateness": end - case.d[job],
        "weighted_tardiness": case.w[job] * max(end - case.d[job], 0),
        "weighted_tardy": case.w[job] * late,
        "tardy_work": case.p[job] * late,
        "makespan": end,
    }[objective]


def combine(objective, costs):
    costs = [cost for cost in costs if cost is not None]
    if not costs:
        return None
    return max(costs) if objective in BOTTLENECK else sum(costs)


def ends_of(case, jobs):
    return zip(jobs, itertools.accumulate(case.p[job] for job in jobs), strict=True)


def value(case, objective, partition):
    """The objective of running each machine's jobs in the order given."""
    ends = [pair for jobs in partition for pair in ends_of(case, list(jobs))]
    return combine(objective, [job_cost(case, objective, job, end) for job, end in ends]) or 0


def optimum(case, objective):
    """The best over every split of the jobs and every order on each machine; up to 11 jobs."""
    count, joined = len(case.p), max if objective in BOTTLENECK else operator.add

    @cache
    def alone(jobs):
        members = [job for job in range(count) if jobs >> job & 1]
        end = sum(case.p[job] for job in members)
        return min(
            (
                combine(objective, [alone(jobs ^ 1 << last), job_cost(case, objective, last, end)])
                for last in members
            ),
            default=None,
        )

    @cache
    def spread(jobs, machines):
        best, part = alone(jobs), jobs
        while machines > 1 and part:
            if part & jobs & -jobs:
                rest = spread(jobs ^ part, machines - 1)
                best = min(best, alone(part) if rest is None else joined(alone(part), rest))
            part = (part - 1) & jobs
        return best

    return spread((1 << count) - 1, min(case.machines, count)) or 0


def check(case, objective, result, best=None, start=None):
    """Assert all that a result promises. `best` is the optimum, where it is known.

    A `start` that comes back unchanged may leave machines idle, and run tardy jobs early.
    """
    partition = [jobs.tolist() for jobs in result.schedule.partition]
    assert len(partition) == case.machines
    assert sorted(itertools.chain(*partition)) == list(range(len(case.p)))
    assert result.objective == value(case, objective, partition)
    assert result.lower_bound <= result.objective
    assert (result.status == "optimal") == (result.lower_bound == result.objective)
    assert (result.status == "optimal") == (result.gap == 0)
    unchanged = start is not None and list(filter(None, partition)) == list(filter(None, start))
    assert unchanged or min(map(len, partition)) > 0 or max(map(len, partition)) < 2
    if objective in TARDY and not unchanged:
        for jobs in partition:
            late = [end > case.d[job] for job, end in ends_of(case, jobs)]
            assert late == sorted(late)
    if best is not None:
        assert result.lower_bound <= best <= result.objective
