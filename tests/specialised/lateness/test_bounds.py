"""Each bound and rule, alone and with the others, against plain enumeration."""

import itertools
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from hypothesis import assume, example, given, settings

import oracle
from cases import Case, small_cases, start_run
from lateness_cases import shaped_case
from lawlermoore._lmcore.lateness import (
    OnTime,
    Suffix,
    least_positions,
    preemptive_bound,
    spare_times,
)
from lawlermoore._specialised.lateness.deadlines import Deadlines, Span

OBJECTIVE = "max_lateness"
UNLIMITED = 10**6


def can_meet(durations, deadlines, machines):
    """Whether some assignment meets the deadlines, by every vector of loads."""
    states = {(0,) * machines}
    for p, deadline in zip(durations.tolist(), deadlines.tolist(), strict=True):
        states = {
            tuple(sorted((*loads[:i], loads[i] + p, *loads[i + 1 :])))
            for loads in states
            for i in range(machines)
            if loads[i] + p <= deadline
        }
    return bool(states)


def near_the_optimum(case):
    """Yield the deadlines of the greatest lateness that fails, and of the least that does not."""
    run = start_run(case, OBJECTIVE)
    problem, low, high = run.problem, run.lower, run.upper
    while low < high:
        middle = (low + high) // 2
        times = (problem.due_dates + middle) // problem.stride
        if can_meet(problem.durations, times, problem.machines):
            high = middle
        else:
            low = middle + 1
    deadlines = Deadlines(problem, run.control)
    if low > run.lower and deadlines.set(low - 1):
        yield deadlines, False
    assert deadlines.set(low)
    yield deadlines, True


def suffix_under(deadlines):
    problem = deadlines.problem
    rules = OnTime(problem.durations, deadlines.work, deadlines.times, problem.machines)
    return rules, Suffix(deadlines.control, rules)


@settings(max_examples=200)
@given(case=small_cases(max_jobs=7))
@example(case=Case(machines=1, p=[0, 1], w=[0, 0], d=[0, 2]))
def test_the_first_bound_is_the_preemptive_optimum_and_no_more_than_the_real_one(case):
    problem = start_run(case, OBJECTIVE).problem
    assume(len(problem))
    jobs = [
        (problem.stride * p, d)
        for p, d in zip(problem.durations.tolist(), problem.due_dates.tolist(), strict=True)
    ]
    before = {t: sum(min(max(t - (d - p), 0), p) for p, d in jobs) for _, t in jobs}
    expected = max(
        *(p - d for p, d in jobs),
        *(ceil(Fraction(work, problem.machines)) - t for t, work in before.items()),
    )
    # Jobs of no duration are set aside, and end at 0.
    set_aside = [-d for p, d in zip(case.p, case.d, strict=True) if p == 0]
    bound = problem.first_bound()
    assert bound == expected or (bound > expected and problem.value(bound) == max(set_aside))
    assert problem.value(bound) <= oracle.optimum(case, OBJECTIVE)


def test_the_preemptive_bound_counts_jobs_that_are_due_later():
    # The job due at 12 must run for 2 units before time 4, by when the short ones need 8.
    durations, due_dates = np.array([2, 2, 2, 2, 10, 10]), np.array([4, 4, 4, 4, 12, 30])
    assert preemptive_bound(durations, due_dates, 2, 1) == 1


def test_spare_times_stop_at_2_to_the_62_instead_of_wrapping():
    deadlines = [5, 9, 2**61, 2**62 - 2, *[2**62 - 1] * 6]
    work = list(itertools.accumulate([0] + [4] * len(deadlines)))
    expected = [min(sum(deadlines[max(k - 7, 0) : k]) - work[k], 2**62) for k in range(len(work))]
    assert spare_times(np.array(work), np.array(deadlines), 7).tolist() == expected


def test_least_positions_prefers_the_earliest_among_equals():
    assert least_positions(np.array([5, 1, 3, 1, 3, 0, 3]), 4) == [5, 1, 3, 2]
    assert least_positions(np.array([2, 1]), 4) == [1, 0]


@pytest.mark.parametrize("with_loads", [False, True])
@pytest.mark.parametrize("with_pricing", [False, True])
@pytest.mark.parametrize("longest", [4, 30, 10**9])
def test_the_exact_search_refutes_just_what_is_infeasible(with_loads, with_pricing, longest):
    verdicts = set()
    for seed, kind in itertools.product(range(12), ["tight", "few", "uniform"]):
        case = shaped_case(seed, kind, 9, 2 + seed % 3, longest, shortest=1 + longest // 3)
        for deadlines, feasible in near_the_optimum(case):
            rules, suffix = suffix_under(deadlines)
            jobs = rules.steps
            if with_loads:
                rules.sums = deadlines.loads(Span(0, jobs, 1))
                assert rules.sums.jobs >= min(jobs, 6)
            if with_pricing:
                rules.pricing = deadlines.pricing(Span(0, jobs, 4))
            assert suffix.refutes(0, jobs, UNLIMITED) != feasible
            verdicts.add(feasible)
    assert verdicts == {False, True}


def test_no_window_refutes_a_feasible_lateness():
    priced_out = searched_out = 0
    for seed in range(32):
        longest = 12 if seed < 25 else 10**5
        case = shaped_case(seed, "tight", 10, 2 + seed % 3, longest, shortest=longest // 3)
        for deadlines, feasible in near_the_optimum(case):
            rules, suffix = suffix_under(deadlines)
            rules.sums = deadlines.loads(Span(0, rules.steps, 1))
            for first, last in itertools.combinations(range(0, rules.steps + 1, 2), 2):
                rules.pricing, rules.first_priced = deadlines.pricing(Span(first, last, 1)), first
                by_multipliers = rules.pricing.shortfall > 0
                by_search = suffix.refutes(first, last, UNLIMITED)
                assert not (feasible and (by_multipliers or by_search))
                priced_out += by_multipliers and first > 0
                searched_out += by_search and first > 0
    assert priced_out and searched_out


def test_a_search_that_drops_states_refutes_nothing():
    narrow_failures = 0
    for seed in range(20):
        *_, (deadlines, _) = near_the_optimum(shaped_case(seed, "uniform", 10, 3, 1000))
        rules, suffix = suffix_under(deadlines)
        suffix.extend(0, 1)
        narrow_failures += suffix.left > 0
        assert not suffix.refutes(0, rules.steps, 1)
    assert narrow_failures


def test_lists_of_loads_refute_what_the_same_width_alone_cannot():
    alone = with_lists = 0
    for seed in range(10):
        for deadlines, feasible in near_the_optimum(shaped_case(seed, "short", 11, 2, 10**9)):
            rules, suffix = suffix_under(deadlines)
            alone += suffix.refutes(0, rules.steps, 16)
            rules.sums = deadlines.loads(Span(0, rules.steps, 16))
            refuted = suffix.refutes(0, rules.steps, 16)
            assert not (feasible and refuted)
            with_lists += refuted
    assert with_lists > alone
