import pytest

import lawlermoore as lm
from cases import random_case
from solving.variants import every_variant


def outcome(result):
    return result.objective, result.lower_bound, result.schedule.assignment.tolist()


@every_variant
def test_the_result_depends_on_neither_workers_nor_free_memory(variant, monkeypatch):
    case = variant.hard()
    first = variant.solve(case, work_limit=0.1, num_workers=1)
    monkeypatch.setattr("lawlermoore._solving.options.default_memory_limit", lambda: 1000)
    monkeypatch.setattr("lawlermoore._solving.batch.default_memory_limit", lambda: 1000)
    second = variant.solve(case, work_limit=0.1, num_workers=3)
    [third] = lm.solve_many([case.instance()], variant.objective, work_limit=0.1)
    variant.check(case, first)
    assert (first.stop_reason, first.status) == ("work_limit", "feasible")
    assert 10**8 <= first.stats["work"] < 1.2 * 10**8
    assert outcome(first) == outcome(second) == outcome(third)


def test_a_limit_that_is_not_reached_changes_nothing():
    instance = random_case(1, 60, 5, 40).instance()
    limited = lm.solve(instance, "weighted_completion", work_limit=float("inf"))
    assert limited.stop_reason == "proven"
    assert outcome(limited) == outcome(lm.solve(instance, "weighted_completion"))


@pytest.mark.parametrize("limit", [-1, float("nan"), "1", True])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(lm.InputError, match="work_limit must be"):
        lm.solve(lm.Instance([1], 1), "makespan", work_limit=limit)
