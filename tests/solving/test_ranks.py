"""Ranked objectives and weighted sums."""

from decimal import Decimal
from fractions import Fraction
from itertools import permutations
from random import Random

import pytest

import lawlermoore as lm
import plant_oracle
from cases import hard_case, random_case
from plant_oracle import FEATURES, OBJECTIVES, random_plant

ALL = (*OBJECTIVES, "moved_jobs")


def solvable(rng):
    """Return a plant, a schedule of it, and the values of all its schedules."""
    while True:
        plant = random_plant(rng, rng.sample(FEATURES, rng.choice([0, 1, 2, 4])), rng.randint(3, 5))
        if found := list(plant_oracle.schedules(plant)):
            break
    before = rng.choice(found)[0]
    for partition, values in found:
        stay = sum(len(set(old) & set(new)) for old, new in zip(before, partition, strict=True))
        values["moved_jobs"] = len(plant.durations) - stay
    return plant, before, [values for _, values in found]


def value(values, rank):
    terms = {rank: 1} if isinstance(rank, str) else rank
    return sum(Fraction(str(factor)) * values[name] for name, factor in terms.items())


def check(rng, ranks):
    plant, before, found = solvable(rng)
    instance = plant.instance()
    best = tuple(map(float, min([value(values, rank) for rank in ranks] for values in found)))
    uses = any("moved_jobs" in rank for rank in ranks)
    previous = lm.Schedule(instance, before) if uses or rng.random() < 0.3 else None
    result = lm.solve(instance, ranks, previous=previous)
    assert (result.status, result.stop_reason) == ("optimal", "proven")
    assert result.objectives == result.lower_bounds == best
    assert lm.evaluate(instance, result.schedule, ranks, previous=previous) == best
    assert plant_oracle.values(plant, result.schedule.partition) is not None
    cut = lm.solve(instance, ranks, previous=lm.Schedule(instance, before), work_limit=0.0005)
    for k, bound in enumerate(cut.lower_bounds):
        scores = [[float(value(values, rank)) for rank in ranks] for values in found]
        rivals = [
            s for s in scores if all(a <= b for a, b in zip(s[:k], cut.objectives, strict=False))
        ]
        assert bound <= min(score[k] for score in rivals)


@pytest.mark.parametrize("ranks", list(permutations(ALL, 2)), ids="-".join)
def test_every_pair_agrees_with_brute_force(ranks):
    rng = Random(str(ranks))
    for _ in range(4):
        check(rng, ranks)


@pytest.mark.parametrize("seed", range(100))
def test_sums_and_longer_lists_agree_with_brute_force(seed):
    rng = Random(seed)
    sums = [
        {name: rng.choice([1, 3, 0.1, 2.5]) for name in rng.sample(ALL, rng.randint(1, 3))}
        for _ in range(rng.randint(1, 4))
    ]
    check(rng, [rng.choice([rank, rank, next(iter(rank))]) for rank in sums])


def test_a_sum_is_exact_in_the_units_of_the_user():
    instance = lm.Instance([0.1, 0.2], 1, weights=[0.5, 3], due_dates=0.2)
    rank = {"makespan": Decimal("0.1"), "weighted_tardy": 1 / 3, "tardy_work": 0}
    result = lm.solve(instance, rank)
    assert result.objectives == (float(Fraction(3, 100) + Fraction(1, 6)),)
    assert lm.evaluate(instance, result.schedule, rank) == result.objective


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ([], "empty list"),
        ({}, "a factor above 0"),
        ({"makespan": -1}, "0 or more, not -1"),
        ({"makespan": "2"}, "must be a number"),
        ({"makespan": float("nan")}, "must be a number"),
        ({"makespan": 1e30, "setup_time": 1}, "rank the objectives"),
        (["makespan", "speed"], "unknown objective 'speed'"),
        (["makespan", "max_lateness"], "needs due_dates"),
        ("moved_jobs", "pass previous"),
    ],
)
def test_what_is_no_objective_is_refused(objective, message):
    with pytest.raises(lm.InputError, match=message):
        lm.solve(lm.Instance([1, 2], 2), objective)


def test_the_first_rank_keeps_its_fast_path():
    instance = random_case(1, 12, 3, 50).instance()
    result = lm.solve(instance, ["weighted_completion", "makespan"], method="balanced")
    assert result.stats["method"] == "balanced"
    assert result.objective == lm.solve(instance, "weighted_completion").objective


def test_an_open_first_rank_leaves_work_for_the_second_and_repeats_itself():
    instance, seen = hard_case("makespan").instance(), []
    ranks = ["makespan", "weighted_completion"]
    result = lm.solve(instance, ranks, work_limit=0.2, num_workers=1, callback=seen.append)
    assert (result.status, result.stop_reason) == ("feasible", "work_limit")
    assert {progress.rank for progress in seen} == {0, 1}
    assert seen[-1].objectives == result.objectives
    assert result.objectives[1] < 1.5 * result.lower_bounds[1]  # the first rank alone leaves 2
    again = lm.solve(instance, ranks, work_limit=0.2, num_workers=2)
    assert again.schedule.end.tolist() == result.schedule.end.tolist()


def test_what_later_ranks_leave_goes_back_to_the_first():
    result = lm.solve(hard_case("makespan").instance(), ["makespan", "setup_time"], work_limit=0.1)
    assert result.stats["work"] >= 10**8
    assert result.objectives[1] == result.lower_bounds[1] == 0


def test_the_gap_limit_holds_for_each_rank():
    instance = hard_case("makespan").instance()
    result = lm.solve(instance, ["makespan", "weighted_completion"], gap_limit=0.5, work_limit=5)
    assert result.stop_reason == "gap_limit"
    assert all(2 * b >= v for v, b in zip(result.objectives, result.lower_bounds, strict=True))


def test_a_callback_may_stop_after_the_first_proof():
    instance = random_case(1, 30, 3, 50).instance()
    result = lm.solve(instance, ["makespan", "weighted_completion"], callback=lambda p: not p.gap)
    assert (result.gap, result.status, result.stop_reason) == (0, "feasible", "callback")


def test_the_display_and_the_summary_show_the_ranks(capfd):
    instance = lm.Instance([2, 3, 4], 2, due_dates=20)
    result = lm.solve(instance, ["weighted_tardy", "makespan"], display=True)
    assert "rank 2: makespan 5, bound 5" in capfd.readouterr().err
    assert "optimal: weighted_tardy 0, then makespan 5 " in repr(result)
    assert "5 (makespan), optimal" in result._repr_html_()


def test_a_batch_takes_ranks_and_a_previous_schedule():
    instance = lm.Instance([2, 3, 4], 2)
    previous = lm.Schedule(instance, [[0, 1, 2]])
    (result,) = lm.solve_many([instance], ["makespan", "moved_jobs"], previous=previous, freeze=1)
    assert result.objectives == (5, 1)
