import numpy as np
import pytest

from cases import start_run
from lateness_cases import KINDS, planted_case, shaped_case
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.lateness import OnTime, Repair, Suffix, fill_backwards
from lawlermoore._specialised.lateness.deadlines import Deadlines


def excesses(durations, deadlines, assignment, machines):
    """By how much each machine misses a deadline."""
    loads, excess = [0] * machines, [0] * machines
    for p, deadline, i in zip(durations.tolist(), deadlines.tolist(), assignment, strict=True):
        loads[i] += p
        excess[i] = max(excess[i], loads[i] - deadline)
    return excess


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("longest", [20, 2**55])
def test_repair_lowers_the_total_excess_and_never_raises_the_largest(kind, longest):
    run = start_run(shaped_case(5, kind, 60, 5, longest), "max_lateness")
    problem, deadlines = run.problem, Deadlines(run.problem, run.control)
    deadlines.set(run.lower)
    columns = problem.durations, deadlines.times
    repair, assignment = Repair(run.control, *columns, 5), run.assignment.copy()
    first = before = excesses(*columns, assignment, 5)
    for _ in range(30):
        repair.improve(assignment, 30_000)
        after = excesses(*columns, assignment, 5)
        assert sum(after) <= sum(before)
        assert max(after) <= max(before)
        before = after
    assert sum(after) < sum(first) / 4


def test_repair_fills_many_machines_to_the_brim():
    case = planted_case(2, jobs=400, machines=20, longest=30)
    order = np.argsort(case.d, kind="stable")
    durations, deadlines = np.array(case.p)[order], np.array(case.d)[order]
    assignment = np.arange(len(order), dtype=np.int32) % 20
    Repair(Control(), durations, deadlines, 20).improve(assignment, 10**9)
    assert max(excesses(durations, deadlines, assignment, 20)) == 0


def make_suffix(durations, deadlines, machines):
    work = np.cumsum([0, *durations])
    return Suffix(Control(), OnTime(np.array(durations), work, np.array(deadlines), machines))


def test_filling_backwards_takes_the_longest_job_that_may_end_so_late():
    # Only the jobs of length 2 and 1 may end at 8. Then come 6, 4 and 3, in that order.
    columns = map(np.array, ([6, 3, 4, 1, 2], [6, 6, 6, 8, 8], [9, 9]))
    six, three, four, one, two = fill_backwards(Control(), *columns)
    assert one != two
    assert three == four != six


def test_a_suffix_that_is_taken_back_can_be_extended_again():
    case = planted_case(3, jobs=60, machines=3, longest=9)
    durations, deadlines = np.array(sorted(zip(case.d, case.p, strict=True))).T[::-1].copy()
    suffix = make_suffix(durations, deadlines, 3)
    for left in (len(durations), 40, 20):
        suffix.move_to(left)
        suffix.extend(0, 10_000)
        assert suffix.left == 0
        assert max(excesses(durations, deadlines, suffix.assignment, 3)) == 0
