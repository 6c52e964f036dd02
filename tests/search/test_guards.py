"""Guards of the table and of the pricing engine that searches on random lists seldom need."""

import random
from types import SimpleNamespace

import pytest

from cases import solve_exactly
from lawlermoore._search.columns import tree
from lawlermoore._search.columns.branching import places_in_doubt, split_time
from oracle import Case
from search.test_pricing import PLENTY, Kind, Shop, bound_at


@pytest.mark.parametrize(
    ("machines", "p", "d", "best"),
    [
        (1, [5, *[7] * 10, 6, 6], [5, *[70] * 10, 71, 71], 17),  # tardy jobs are still to come
        (6, [1] * 6 + [2] * 15, [6] * 21, 0),  # list scheduling wastes a unit on each machine
    ],
)
def test_the_band_of_tardy_work_needs_both_parts_of_its_width(machines, p, d, best):
    result = solve_exactly(Case(machines, p, p, d), "tardy_work", method="balanced")
    assert result.lower_bound == result.objective == best


def one_job(machines, duration, weight):
    return Kind(machines, [duration], [duration], [0], [weight], [0], None, 0, 0, 0)


@pytest.mark.parametrize("machines", [3 << 11, 10**4, 10**5, 10**6])
def test_what_many_machines_earn_does_not_wrap(machines):
    for multiplier in range(1, 20):
        assert bound_at(one_job(machines, 1, 0), [1], [float(multiplier)])[0].bound == 0


def test_a_job_that_costs_nearly_all_that_fits_may_still_be_worth_its_price():
    assert bound_at(one_job(1, 2**60, 3), [1], [2.0**64])[0].value <= 3 * 2**60


def test_a_split_on_time_leaves_each_end_on_one_side():
    rules = split_time(SimpleNamespace(pricings=[SimpleNamespace(durations=[3])]), 0, {0: 7})
    windows = [rule.windows[0][1:] for rule in rules]
    for end in range(3, 12):
        assert sum(release <= end - 3 and end <= deadline for release, deadline in windows) == 1


@pytest.mark.parametrize("seed", [310, 653, 1168])
def test_the_least_bound_of_the_nodes_that_were_given_up_caps_the_trees(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(tree, "any_open_choice", lambda _: [])
    drops = tree.drops_in_doubt
    monkeypatch.setattr(tree, "drops_in_doubt", lambda r: drops(r) * (rng.random() < 0.7))
    shop = Shop(seed, single=True)
    best, relaxation = shop.optimum(), shop.relaxation
    relaxation.adopt, relaxation.try_only_schedule = lambda _: None, lambda: False
    relaxation.raise_bound(PLENTY)
    tree.Tree(relaxation, split=lambda r: places_in_doubt(r) * (rng.random() < 0.7)).grow(10**7)
    assert shop.lower <= best
