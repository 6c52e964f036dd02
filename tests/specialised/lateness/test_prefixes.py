import pytest

import lawlermoore as lm
import oracle
from cases import start_run
from lateness_cases import shaped_case
from lawlermoore._lmcore.base import OutOfWork
from lawlermoore._specialised.lateness.prefixes import Prefix, Prefixes
from oracle import Case

OBJECTIVE = "max_lateness"


@pytest.mark.parametrize("due_date", [-5, 0, 38_000, 10**15])
def test_a_common_due_date_shifts_the_makespan(due_date):
    p = [7740, 489, 152, 3410, 9948, 7862, 8519, 3212, 8798, 4979, 2178, 5984, 2518, 3270, 7183]
    instance = lm.Instance([3 * x for x in p], 2, due_dates=[due_date] * len(p))
    result = lm.solve(instance, OBJECTIVE, method="search")
    assert (result.objective, result.status) == (3 * 38122 - due_date, "optimal")


def test_a_common_due_date_starts_from_the_longest_first():
    instance = lm.Instance([1, 1, 1, 1, 4], 2, due_dates=[4] * 5)
    assert lm.solve(instance, OBJECTIVE, time_limit=0).objective == 0


@pytest.mark.parametrize("heuristics", [False, True])
def test_every_prefix_gives_a_valid_bound(heuristics):
    raised = 0
    for seed in range(20):
        case = shaped_case(seed, "few", jobs=8, machines=2 + seed % 2, longest=30, shortest=15)
        if seed % 3 == 0:
            case = case._replace(p=[4 * p for p in case.p], d=[4 * d + d // 9 for d in case.d])
        best = oracle.optimum(case, OBJECTIVE)
        run = start_run(case, OBJECTIVE, heuristics)
        first_bound = run.lower
        for jobs in range(case.machines + 1, len(run.problem) + 1):
            Prefix(run.problem, run, jobs).search()
        assert run.problem.value(run.lower) <= best <= run.problem.value(run.upper)
        raised += run.lower > first_bound
    assert raised


def test_the_first_date_can_settle_the_lateness():
    # Seven jobs are due at 0, so one of three machines runs three of them.
    p = [50, 51, 52, 53, 54, 55, 56] + [9] * 12
    run = start_run(Case(3, p, [1] * 19, [0] * 7 + [60] * 12), OBJECTIVE, heuristics=True)
    assert run.lower < 153
    Prefixes(run.problem, run).work_on(10**8)
    assert run.lower == 153


def test_a_turn_leaves_the_callers_work_limit_in_place():
    case = shaped_case(1, "few", jobs=90, machines=4, longest=10**15)
    run = start_run(case, OBJECTIVE, heuristics=True)
    control, prefixes = run.control, Prefixes(run.problem, run)
    prefixes.work_on(10**5)
    assert control.work_left is None
    limit = control.work + 10**6
    control.limit_work(10**6)
    prefixes.work_on(10**5)
    assert control.work + control.work_left == limit
    prefixes.work_on(10**9)
    with pytest.raises(OutOfWork):
        control.poll()
    assert control.work < 10**8
