"""Problems that are the same in another form, at sizes beyond brute force."""

from itertools import pairwise
from random import Random

import pytest

import lawlermoore as lm
import oracle
from cases import random_case
from lawlermoore._specialised import problem_of

every_objective = pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)


def optimum(instance, objective):
    result = lm.solve(instance, objective, work_limit=2)
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("objective", sorted(set(oracle.ALL_OBJECTIVES) - {"tardy_work"}))
def test_a_setup_that_depends_only_on_the_next_job_is_a_longer_job(objective):
    for seed in range(4):
        case = random_case(seed, 11, 1 + seed % 3, 9, shortest=0)
        setups = Random(seed).choices(range(5), k=11)
        machines = [lm.Machine(family="none")] * case.machines
        columns = {"weights": case.w, "due_dates": case.d, "setup_times": dict(enumerate(setups))}
        longer = case._replace(p=[p + setup for p, setup in zip(case.p, setups, strict=True)])
        instance = lm.Instance(case.p, machines, **columns)
        assert optimum(instance, objective) == optimum(longer.instance(), objective)


@every_objective
def test_links_that_an_optimum_obeys_leave_it_optimal(objective):
    for seed in range(4):
        rng, case = Random(seed), random_case(seed, 10, 2 + seed % 2, 9)
        free = lm.solve(case.instance(), objective)
        start, end = free.schedule.start, free.schedule.end
        links = [[k for k in range(10) if end[k] <= time and rng.random() < 0.4] for time in start]
        instance = case.instance(predecessors=links)
        assert instance.predecessors
        assert optimum(instance, objective) == free.objective


@pytest.mark.parametrize("machines", [1, 2, 3])
def test_jobs_of_no_length_pass_a_chain_on_at_once(machines):
    p, order = [3, 0, 0, 2, 0, 0, 0, 4, 0], Random(machines).sample(range(9), 9)
    links = {later: [earlier] for earlier, later in pairwise(order)}
    instance = lm.Instance([p[order.index(job)] for job in range(9)], machines, predecessors=links)
    assert optimum(instance, "makespan") == 9
    result = lm.solve(instance, "weighted_completion")
    assert result.schedule.end[order].tolist() == [3, 3, 3, 5, 5, 5, 5, 9, 9]


def test_a_chain_of_many_jobs_needs_no_recursion():
    count = 20_000
    instance = lm.Instance([1] * count, 3, predecessors=[[]] + [[j] for j in range(count - 1)])
    assert optimum(instance, "makespan") == count


CASE = random_case(1, 18, 3, 9)
SIMPLER = {
    "setups of 0": (CASE.p, {"families": [job % 4 for job in range(18)], "setup_times": 0}),
    "one family": (CASE.p, {"families": ["red"] * 18, "setup_times": 5}),
    "equal columns": ([[p] * 3 for p in CASE.p], {}),
    "loose deadlines": (CASE.p, {"deadlines": sum(CASE.p)}),
    "no links": (CASE.p, {"predecessors": [[]] * 18, "apart": [[4]], "pausable": False}),
}


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
@pytest.mark.parametrize("form", SIMPLER)
def test_simpler_data_reaches_a_specialist(objective, form):
    durations, conditions = SIMPLER[form]
    instance = lm.Instance(durations, 3, weights=CASE.w, due_dates=CASE.d, **conditions)
    assert problem_of(instance._data, objective).search_folder
    assert optimum(instance, objective) == optimum(CASE.instance(), objective)


@pytest.mark.parametrize("objective", ["makespan", "weighted_completion", "weighted_tardy"])
def test_columns_in_a_fixed_ratio_are_speeds(objective):
    columns = {"weights": CASE.w, "due_dates": CASE.d}
    table = lm.Instance([[p, 2 * p, 4 * p] for p in CASE.p], 3, **columns)
    speeds = lm.Instance(CASE.p, [lm.Machine(speed=1 / k) for k in (1, 2, 4)], **columns)
    assert problem_of(table._data, objective).ordered
    assert optimum(table, objective) == optimum(speeds, objective)
