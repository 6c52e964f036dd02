"""Equal machines keep every method. One whose proof needs them refuses all others."""

import pytest

import fleet_oracle
import lawlermoore as lm
import oracle
from cases import random_case
from general import shops

every_objective = pytest.mark.parametrize("objective", oracle.OBJECTIVES)
every_method = pytest.mark.parametrize("method", ["auto", "search", "balanced", "classic"])
CASE = random_case(1, 18, 3, 6, shortest=0)
PLAIN = shops.plain(CASE)
IN_TURN = [list(range(machine, 18, 3)) for machine in range(3)]
DIFFERING = {
    "busy": PLAIN._replace(starts=[0, 0, 4]),
    "speeds": PLAIN._replace(speeds=[1, 1.5, 1]),
    "caps": PLAIN._replace(caps=[6, 6, 6]),
    "allowed": PLAIN._replace(allowed=[[0, 1]] + [None] * 17),
}


def lists(schedule):
    return [jobs.tolist() for jobs in schedule.partition]


@every_objective
@every_method
@pytest.mark.parametrize(
    "shop",
    [PLAIN, PLAIN._replace(caps=[18, 99, None], allowed=[[2, 0, 1]] * 18)],
    ids=["no conditions", "conditions that forbid nothing"],
)
def test_equal_machines_take_the_plain_path(objective, method, shop):
    plain, listed = (lm.solve(x.instance(), objective, method=method) for x in (CASE, shop))
    fleet_oracle.check(shop, objective, listed, plain.objective)
    assert lists(listed.schedule) == lists(plain.schedule)
    assert listed.stats["work"] == plain.stats["work"]


@every_objective
@every_method
@pytest.mark.parametrize(("start", "speed"), [(7, 1), (0, 2), (2.5, 0.75), (3, 1.1)])
def test_a_common_start_and_speed_only_move_the_clock(objective, method, start, speed):
    begin, pace = fleet_oracle.exact(start), 1 / fleet_oracle.exact(speed)
    unit = pace.denominator  # so that the due dates stay decimals
    case = CASE._replace(p=[unit * p for p in CASE.p], d=[unit * d for d in CASE.d])
    shop = shops.plain(case)._replace(
        starts=[start] * 3, speeds=[speed] * 3, d=[float(begin + pace * d) for d in case.d]
    )
    plain = lm.solve(case.instance(), objective)
    best = fleet_oracle.value(shop, objective, lists(plain.schedule))
    result = lm.solve(shop.instance(), objective, method=method)
    fleet_oracle.check(shop, objective, result, best)
    assert result.status == "optimal"


@every_objective
def test_rebalance_takes_equal_machines(objective):
    lopsided = [list(range(18)), [], []]
    plain, listed = (lm.rebalance(x.instance(), lopsided, objective) for x in (CASE, PLAIN))
    assert lists(listed) == lists(plain)
    shop = PLAIN._replace(starts=[3] * 3, speeds=[1.5] * 3)
    balanced = lists(lm.rebalance(shop.instance(), lopsided, objective))
    before, after = (fleet_oracle.value(shop, objective, x) for x in (lopsided, balanced))
    assert after <= before
    assert all(balanced)


@every_objective
def test_rebalance_keeps_an_optimum_under_a_common_late_start(objective):
    shop = PLAIN._replace(starts=[20] * 3, d=[d + 20 for d in CASE.d])
    best = lm.solve(shop.instance(), objective)
    balanced = lists(lm.rebalance(shop.instance(), best.schedule, objective))
    assert fleet_oracle.value(shop, objective, balanced) == best.objective


@every_objective
@pytest.mark.parametrize("condition", DIFFERING)
def test_the_tables_and_rebalance_refuse_and_name_the_way_out(objective, condition):
    instance = DIFFERING[condition].instance()
    for method in ("balanced", "classic"):
        with pytest.raises(lm.InputError, match=r"auto|search"):
            lm.solve(instance, objective, method=method)
    with pytest.raises(lm.InputError, match="solve"):
        lm.rebalance(instance, IN_TURN, objective)


@pytest.mark.parametrize("objective", oracle.ALL_OBJECTIVES)
@pytest.mark.parametrize("method", ["balanced", "classic"])
def test_the_table_refuses_release_dates(objective, method):
    instance = lm.Instance([3, 2, 2], 2, due_dates=[4, 3, 5], release_dates=[0, 1, 1])
    with pytest.raises(lm.InputError, match=r'release dates; use method="auto"'):
        lm.solve(instance, objective, method=method)
    with pytest.raises(lm.InputError, match=r"release dates; pass the schedule to solve"):
        lm.rebalance(instance, [[0], [1, 2]], objective)


@pytest.mark.parametrize("due_dates", [0, [4, 3, 5]])
def test_the_table_refuses_tardiness(due_dates):
    instance = lm.Instance([3, 2, 2], 2, due_dates=due_dates)
    with pytest.raises(lm.InputError, match=r'weighted_tardiness has none; use method="auto"'):
        lm.solve(instance, "weighted_tardiness", method="balanced")
    with pytest.raises(lm.InputError, match="priority order"):
        lm.rebalance(instance, [[0], [1, 2]], "weighted_tardiness")


@every_objective
@pytest.mark.parametrize(
    ("durations", "conditions", "word"),
    [
        ([3, 2, 2], {"setup_times": 1}, "setup_times"),
        ([[3, 1], [2, 2], [1, 2]], {}, "durations by machine"),
        ([3, 2, 2], {"machines": [lm.Machine(downtime=[(1, 2)])] * 2}, "downtime"),
        ([3, 2, 2], {"deadlines": 5}, "deadlines"),
        ([3, 2, 2], {"predecessors": {2: [0]}}, "predecessors"),
        ([3, 2, 2], {"apart": [[0, 1]]}, "apart"),
        ([3, 2, 2], {"together": [[1, 2]]}, "together"),
    ],
)
def test_the_tables_and_rebalance_name_the_condition(objective, durations, conditions, word):
    instance = lm.Instance(durations, due_dates=[4, 3, 5], **{"machines": 2} | conditions)
    for method in ("balanced", "classic"):
        with pytest.raises(lm.InputError, match=f'{word}; use method="auto"'):
            lm.solve(instance, objective, method=method)
    with pytest.raises(lm.InputError, match=f"{word}; pass the schedule to solve"):
        lm.rebalance(instance, [[0], [1, 2]], objective)
