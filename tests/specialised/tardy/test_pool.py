"""The pooled machine: its fractional bound, its sparse table and its bit sets."""

import itertools
import random

import numpy as np
import pytest

import lawlermoore as lm
import oracle
from cases import random_case, start_run
from lawlermoore._lmcore.base import Control, OutOfWork
from lawlermoore._lmcore.tardy import Frontiers, Pool
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.counts import bound_by_counts
from lawlermoore._specialised.tardy.one_machine import _fullest

NO_CUTOFF = 2**62


def draw(seed, count, machines=None, tops=(3, 12, 1000, 2**56)):
    rng = random.Random(seed)
    machines, longest, heaviest = machines or rng.randint(1, 3), *rng.choices(tops, k=2)
    p = [rng.randint(1, longest) for _ in range(count)]
    w = p if rng.random() < 0.2 else [rng.randint(1, heaviest) for _ in p]
    dates = [rng.randint(0, sum(p) * 2 // 3 // machines) for _ in range(rng.choice([2, count]))]
    return oracle.Case(machines, p, w, sorted(rng.choices(dates, k=count)))


def pool_of(case, fates=None, control=None):
    fates = np.zeros(len(case.p), np.int8) if fates is None else fates
    return Pool(control or Control(), *map(np.array, case[1:]), case.machines, fates), fates


def begun(case, fates, job):
    """The work that later jobs, known to be on time, have done by this one's due date."""
    later = [k for k in range(job + 1, len(fates)) if fates[k] == 1]
    return sum(max(case.p[k] - case.d[k] + case.d[job], 0) for k in later)


def pooled_sets(case, fates):
    """Yield (cost, fates) for every set that fits the pooled machine."""
    for chosen in itertools.product(*[[fate] if fate else [-1, 1] for fate in fates]):
        load, dates, cost = 0, [], 0
        for job, (p, w, d, known, fate) in enumerate(zip(*case[1:], fates, chosen, strict=True)):
            dates += [d] * (int(known) >= 0)
            load, cost = (load + p, cost) if fate == 1 else (load, cost + w)
            if load > min(
                sum(dates[-case.machines :]), case.machines * d - begun(case, fates, job)
            ):
                break
        else:
            yield cost, chosen


def one_machine_optimum(case):
    """The dense table of Lawler and Moore, on jobs in order of due date."""
    best = np.zeros(max(case.d) + 1, np.int64)  # the most weight that ends exactly at each time
    best[1:] = -(2**40)
    for p, w, d in zip(*case[1:], strict=True):
        if p <= d:
            best[p : d + 1] = np.maximum(best[p : d + 1], best[: d + 1 - p] + w)
    return sum(case.w) - int(best.max())


def cost_on_one_machine(case, fates):
    on_time, tardy = np.flatnonzero(fates == 1), np.flatnonzero(fates == -1)
    assert len(on_time) + len(tardy) == len(case.p)
    assert oracle.value(case, "weighted_tardy", [on_time]) == 0
    return sum(case.w[job] for job in tardy)


def test_the_table_is_exact_and_the_fractions_bound_it():
    for seed in range(400):
        case = draw(seed, 8)
        fates = np.array(
            random.Random(seed).choices([-1, 0, 1], [1, 6, 1 + seed % 3], k=8), np.int8
        )
        pool, _ = pool_of(case, fates)
        sets = {chosen: cost for cost, chosen in pooled_sets(case, fates)}
        best = min(sets.values(), default=NO_CUTOFF)
        frontiers = Frontiers(pool, NO_CUTOFF, 1000)
        assert pool.bound <= frontiers.bound == best
        if sets:
            assert sets[tuple(frontiers.cheapest())] == best


def test_the_pool_bounds_every_schedule():
    for seed in range(200):
        case = draw(seed, 7)
        bound = Frontiers(pool_of(case)[0], NO_CUTOFF, 1000).bound
        assert bound <= oracle.optimum(case, "weighted_tardy")


def test_the_pool_bounds_every_schedule_with_some_jobs_on_time():
    for seed in range(200):
        case, rng = draw(seed, 7, 2 + seed % 2, (3, 12, 1000)), random.Random(seed)
        fates = np.array(rng.choices([0, 1], [2, 1], k=7), np.int8)
        heavy = case._replace(w=[w + 10**6 * int(f) for w, f in zip(case.w, fates, strict=True)])
        best = oracle.optimum(heavy, "weighted_tardy")
        assert best >= 10**6 or Frontiers(pool_of(case, fates)[0], NO_CUTOFF, 1000).bound <= best


def test_reduced_costs_fix_only_fates_that_all_cheap_sets_share():
    by_fractions = 0
    for seed in range(300):
        case = draw(seed, 8)
        sets = sorted(pooled_sets(case, [0] * 8))
        cutoff = sets[min(seed % 4, len(sets) - 1)][0] + 1
        cheap = np.array([chosen for cost, chosen in sets if cost < cutoff])
        shared = np.where((cheap == cheap[0]).all(axis=0), cheap[0], 0)

        pool, fates = pool_of(case)
        by_fractions += pool.fix(cutoff)
        assert np.all((fates == 0) | (fates == shared))
    assert by_fractions > 500


@pytest.mark.parametrize("width", [1, 4, 30])
def test_a_narrowed_table_brackets_the_optimum(width):
    missed = 0
    for seed in range(150):
        case = draw(seed, 40, 1, (12, 300))
        frontiers = Frontiers(pool_of(case)[0], NO_CUTOFF, width)
        best = one_machine_optimum(case)
        assert frontiers.bound <= best <= frontiers.best
        assert cost_on_one_machine(case, frontiers.cheapest()) <= frontiers.best
        missed += best < frontiers.best
    assert missed > 0


def test_one_optimum_stays_near_the_fractional_loads():
    for seed in range(300):
        case = draw(seed, 150, 1, (2, 3, 4))
        if seed % 2:  # even durations but one, so that whole jobs cannot follow the fractions
            case = case._replace(p=[1] + [2 * (p % 2 + 1) for p in case.p[1:]])
        frontiers = Frontiers(pool_of(case)[0], NO_CUTOFF, 10**6, one_optimum=True)
        cost = cost_on_one_machine(case, frontiers.cheapest())
        assert frontiers.bound == cost == one_machine_optimum(case)


def test_rows_that_do_not_fit_are_worked_out_again():
    case = draw(1, 300, 1, (100,))
    roomy, tight = Control(), Control(memory_limit=4_000_000)
    for control in (roomy, tight):
        frontiers = Frontiers(pool_of(case, control=control)[0], NO_CUTOFF, 10**6)
        assert cost_on_one_machine(case, frontiers.cheapest()) == one_machine_optimum(case)
    assert roomy.memory_peak > 2 * tight.memory_peak


def test_bit_sets_fill_the_machine():
    for seed in range(300):
        case = draw(seed, 12 if seed % 2 else 100, 1, (5, 70, 200) if seed % 2 else (4, 9))
        case = case._replace(w=case.p)
        pool, fates = pool_of(case)
        best, longest = one_machine_optimum(case), max(case.p)
        core = Core(1, np.arange(len(fates)), *map(np.array, case[1:]), fates)
        exact, near = (
            _fullest(Control(), core, pool, reach) for reach in (2 * longest**2, longest)
        )
        assert cost_on_one_machine(case, exact) == best
        assert best <= cost_on_one_machine(case, near) <= best + longest


@pytest.mark.parametrize("objective", oracle.TARDY)
def test_the_search_matches_the_dense_table_on_one_machine(objective):
    for seed in range(40):
        case = draw(seed, 200, 1, (5, 30, 300))
        result = lm.solve(case.instance(), objective, method="search")
        weights = case.p if objective == "tardy_work" else case.w
        oracle.check(case, objective, result, one_machine_optimum(case._replace(w=weights)))
        assert result.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "search", "balanced", "classic"])
def test_moore_hodgson_settles_equal_weights_at_once(method):
    for seed in range(60):
        case = draw(seed, 60, 1, (4, 50))._replace(w=[7] * 60)
        result = lm.solve(case.instance(), "weighted_tardy", method=method, time_limit=0)
        oracle.check(case, "weighted_tardy", result, one_machine_optimum(case))
        assert result.status == "optimal"


def test_moore_hodgson_tells_apart_durations_that_doubles_cannot():
    long = 2**60
    case = oracle.Case(1, [long + 1, long, long + 2], [1, 1, 1], [long + 1, long + 2, 2 * long + 2])
    assert lm.solve(case.instance(), "weighted_tardy").objective == 1


@pytest.mark.parametrize("machines", [1, 5])
def test_the_first_schedule_and_bound_are_close(machines):
    case = random_case(0, 2000, machines, 100)
    result = lm.solve(case.instance(), "weighted_tardy", time_limit=0)
    oracle.check(case, "weighted_tardy", result)
    assert result.gap < 0.05


@pytest.mark.parametrize("extra", [10, -10])
def test_counts_lift_the_bound_where_weights_follow_durations(extra):
    lifted = 0
    for seed in range(100):
        case = draw(seed, 30, 1, (100,))
        p = [p + 10 for p in case.p]
        case = case._replace(p=p, w=[p + extra for p in p])
        run = start_run(case, "weighted_tardy")
        best, core = one_machine_optimum(case), Core.of(run.problem)
        cost = best - run.problem.value(0)
        for cutoff in (cost, cost + 1, cost + 30):
            bound = min(bound_by_counts(run.control, core, cutoff), cutoff)
            assert run.problem.value(bound) <= best
        lifted += bound_by_counts(run.control, core, cost + 1) > run.lower
    assert lifted > 20


@pytest.mark.parametrize("objective", oracle.TARDY)
def test_large_durations_that_can_fill_the_machine_exactly(objective):
    rng = random.Random(0)
    p = [rng.randint(1, 200_000) for _ in range(3000)]
    due = sum(sorted(p)[:2000]) + 77_777
    # No more than the 2000 shortest jobs fit, and each weighs at most 1000 more than its time.
    case = oracle.Case(1, p, [p + 1000 for p in p], [due] * len(p))
    result = lm.solve(case.instance(), objective, method="search")
    assert result.status == "optimal"
    oracle.check(case, objective, result, sum(p) - due + 1000 * 1000 * (objective != "tardy_work"))


def test_rows_of_a_million_points_poll_on_the_way():
    # Every subset of these has its own load, and none dominates another.
    p = [2**40 + (1 << job) for job in range(21)]
    case = oracle.Case(1, p, p, [sum(p)] * len(p))
    for work in range(10**6, 12 * 10**6, 10**6):
        control = Control()
        pool, _ = pool_of(case, control=control)
        control.limit_work(work)
        with pytest.raises(OutOfWork):
            Frontiers(pool, NO_CUTOFF, 2**19)
        assert control.work_left > -(10**6)
