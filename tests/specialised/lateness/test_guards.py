"""Guards that searches on random lists seldom need."""

import random

import pytest

import oracle
from cases import random_case, solve_exactly, start_run
from lateness_cases import planted_case
from lawlermoore._lmcore.lateness import OnTime, Suffix
from lawlermoore._specialised.lateness.deadlines import Deadlines, Span
from lawlermoore._specialised.lateness.sweep import Sweep, Verdict, _Stop

OBJECTIVE = "max_lateness"


@pytest.mark.parametrize("listed", [False, True])
def test_free_times_that_add_up_beyond_64_bits_refute_nothing(listed):
    for machines in range(3, 10):
        p = [2**62 - 99, *range(1, 13)]
        run = start_run(oracle.Case(machines, p, p, list(range(len(p)))), OBJECTIVE)
        problem, deadlines = run.problem, Deadlines(run.problem, run.control)
        assert deadlines.set(sum(p))
        rules = OnTime(problem.durations, deadlines.work, deadlines.times, machines)
        rules.sums = deadlines.loads(Span(0, len(p), 1000)) if listed else None
        assert not Suffix(run.control, rules).refutes(0, len(p), 1000)


def test_due_dates_one_apart_are_not_taken_for_one():
    for seed in range(30):
        case = random_case(seed, 7, 2, 30)._replace(d=random.Random(seed).choices([0, 1], k=7))
        result = solve_exactly(case, OBJECTIVE, method="search")
        assert result.lower_bound == result.objective == oracle.optimum(case, OBJECTIVE)


def test_a_sweep_does_not_resume_a_suffix_that_met_only_a_greater_lateness():
    for seed in range(10):
        run = start_run(planted_case(seed, 12, 3, 30), OBJECTIVE)
        deadlines = Deadlines(run.problem, run.control)
        sweep = Sweep(deadlines)
        deadlines.set(run.lower + 5)
        assert sweep.decide(10**7) is Verdict.FEASIBLE
        sweep._stop = _Stop(deadlines.lateness, 1, sweep.suffix.assignment.copy())  # one job short
        deadlines.set(run.lower)
        assert sweep.decide(10**7) is Verdict.FEASIBLE
        assert run.problem.value(run.problem.cost(sweep.suffix.assignment)) == 0


def test_a_sweeps_multipliers_spare_a_lateness_that_leaves_no_idle_time():
    for seed in range(10):
        run = start_run(planted_case(seed, 10, 2, 9), OBJECTIVE)
        deadlines = Deadlines(run.problem, run.control)
        assert deadlines.set(run.lower) and run.problem.value(run.lower) == 0
        assert not Sweep(deadlines)._priced_out(Span(0, len(run.problem), 24))
