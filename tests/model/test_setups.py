import math
import pickle
from datetime import date, timedelta
from decimal import Decimal
from itertools import permutations, product
from random import Random

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm
from lawlermoore import Machine
from lawlermoore._model.building import setups
from lawlermoore._model.facts import instance_facts

PAIRS = {("a", "b"): 2, ("b", "a"): 0.5}
SQUARE = [[0, 2], [0.5, 0]]


def setups_of(instance):
    return lm.Schedule(instance, [range(len(instance))]).setup.tolist()


@pytest.mark.parametrize("on_machine", [False, True])
@pytest.mark.parametrize(
    ("families", "times"),
    [
        ("abba", PAIRS),
        ("abba", {"b": Decimal(2), "a": Decimal("0.5"), "not on order": 9}),
        ("abba", {("a", "*"): 2, ("*", "*"): 0.5}),
        ("abba", {("a", "b"): "2:00:00", ("b", "a"): timedelta(minutes=30), ("a", "a"): 0}),
        ("abba", pd.Series(PAIRS)),
        ("abba", pd.Series({"b": 2, "a": 0.5})),
        ("abba", pd.DataFrame({"b": [2, None], "a": [None, 0.5]}, index=["a", "b"])),
        ("abba", pd.DataFrame({"from": ["b", "a"], "a": [0.5, 0], "b": [0, 2]})),
        ("abba", pl.DataFrame({"from": ["b", "a"], "a": [0.5, None], "b": [0, 2]})),
        ("abba", pl.DataFrame({"a": [0.0, 0.5], "b": [2, 0]})),
        ([7, 3, 3, 7], pl.DataFrame({"from": [7, 3], "7": [0.0, 0.5], "3": [2, 0]})),
        ([0, 1, 1, 0], SQUARE),
        ([0, 1, 1, 0], pd.DataFrame(SQUARE)),
        (np.array([0, 1, 1, 0]), np.array(SQUARE, np.float32)),
        (pl.Series([0, 1, 1, 0]), np.array([[0, 120], [30, 0]], "m8[m]")),
    ],
)
def test_all_forms_mean_the_same(families, times, on_machine):
    families = list(families) if isinstance(families, str) else families
    machine, shared = Machine(setup_times=times if on_machine else None), 7 if on_machine else times
    instance = lm.Instance([1] * 4, [machine], families=families, setup_times=shared, unit="h")
    instance = pickle.loads(pickle.dumps(instance))
    assert setups_of(instance) == [0, 2, 0, 0.5]
    assert (instance.fleet, instance.families) == ((machine,), tuple(families))
    again = lm.Instance([1] * 4, 1, families=instance.families, setup_times=instance.setup_times)
    assert setups_of(again) == ([0, 7, 0, 7] if on_machine else [0, 2, 0, 0.5])


@pytest.mark.parametrize("most_dense", [0, 2**18])
def test_an_exact_pair_wins_and_then_the_longer_half(most_dense, monkeypatch):
    monkeypatch.setattr(setups, "_MOST_DENSE", most_dense)
    rng = Random(most_dense)
    for _ in range(150):
        keys = rng.sample(list(product("abcd*", repeat=2)), rng.randint(1, 14))
        times = {key: rng.randint(0, 4) for key in keys}

        def expected(a, b, times=times):
            halves = [times[key] for key in ((a, "*"), ("*", b)) if key in times]
            return times.get((a, b), 0 if a == b else max(halves, default=times.get(("*", "*"))))

        families = [family for pair in product("abc", repeat=2) for family in pair]
        wanted = [0, *map(expected, families, families[1:])]
        if None in wanted:
            with pytest.raises(lm.InputError, match="has no time from"):
                lm.Instance([1] * 18, 1, families=families, setup_times=times)
        else:
            assert (
                setups_of(lm.Instance([1] * 18, 1, families=families, setup_times=times)) == wanted
            )


def test_without_families_each_job_is_its_own():
    assert setups_of(lm.Instance({"b": 1, "a": 1}, 1, setup_times=PAIRS)) == [0, 0.5]
    assert setups_of(lm.Instance({"b": 1, "a": 1}, 1, setup_times=SQUARE)) == [0, 2]
    assert setups_of(lm.Instance([1, 1], 1, names=["a", "a"], setup_times=3)) == [0, 3]
    assert setups_of(lm.Instance([1, 1], [Machine(family=1)], setup_times=SQUARE)) == [0.5, 2]
    many = lm.Instance([1] * 20_000, [Machine(family="other")], setup_times=3)
    assert lm.evaluate(many, [range(20_000)], "setup_time") == 60_000
    assert sum(part.size for part in many._data.setups.tables[0]) < 50_000


def test_a_pair_that_cannot_occur_needs_no_time():
    machines = [Machine(family="c"), Machine()]
    times = {("c", "a"): 4, ("a", "c"): math.inf}
    instance = lm.Instance({"a": 1, "b": 1}, machines, allowed=[0, 1], setup_times=times)
    assert lm.evaluate(instance, [[0], [1]], "setup_time") == 4


@pytest.mark.parametrize("times", [0, {}, {"a": 0, "b": 9}, [[0]], {("a", "a"): 0, "*": 5}])
def test_setups_that_never_take_time_leave_a_plain_instance(times):
    family = 0 if times == [[0]] else "a"
    assert not lm.Instance([1, 2], 2, families=family, setup_times=times)._data.features


def test_numbers_and_tables_do_not_depend_on_order_or_spelling():
    machines = [Machine(setup_times=2), Machine(setup_times={"*": 2.0}), Machine(setup_times=1)]
    for order in permutations("abc"):
        found = lm.Instance([1] * 3, machines, families=order)._data.setups
        assert found.families.tolist() == ["abc".index(family) for family in order]
        assert found.table_of.tolist() == [0, 0, 1]


def test_setups_are_copied_rounded_and_scaled():
    times = np.array([[0, 1.26], [1 / 3, 0]])
    machine = Machine(setup_times=times, speed=3)
    instance = lm.Instance([3, 3], [machine], setup_times=times, resolution=0.1)
    times[:] = 9
    assert (machine.setup_times[0, 1], instance.setup_times[0, 1]) == (1.26, 1.3)
    assert lm.evaluate(instance, [[1, 0]], "setup_time") == 0.3
    assert lm.evaluate(instance, [[1, 0]], "makespan") == 2.3
    assert len({machine, pickle.loads(pickle.dumps(machine))}) == 1
    assert repr(Machine(setup_times={"a": 1}, family="a")) == (
        "Machine(setup_times={'a': 1}, family='a')"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"setup_times": -1}, "a time of 0 or more"),
        ({"setup_times": {**PAIRS, ("b", "a"): -1}}, "from 'b' to 'a' is -1: .* be negative"),
        ({"setup_times": {"a": date(2027, 1, 1)}}, "to 'a' is 2027-01-01: .* cannot be a date"),
        ({"setup_times": {"a": "soon"}}, "to 'a' is 'soon'"),
        ({"setup_times": {"a": [1]}}, "one time for each family or pair"),
        ({"setup_times": {"*": 1 / 3}}, "pass resolution="),
        ({"setup_times": timedelta(1)}, "pass unit="),
        ({"setup_times": 2**61}, r"could pass 2\*\*62"),
        ({"setup_times": {("a", "b"): 1, ("b", "x"): 1}}, "no time from 'b' to 'a'.*'x'"),
        ({"setup_times": {("a", "b"): 1, ("b", "a"): None}}, "no time from 'b' to 'a'"),
        ({"setup_times": {"A ": 1, "*": 2}}, "unknown family 'A '; is that 'a'"),
        ({"setup_times": {"a": 1, ("*", "a"): 2, "b": 1}}, r"two times from '\*' to 'a'"),
        ({"setup_times": {("a", "b", "c"): 1}}, r"a family or \(before, after\)"),
        ({"setup_times": [[0, 1], [1]]}, "must be square.*row 1"),
        ({"setup_times": np.ones((2, 3))}, "must be square"),
        ({"setup_times": pl.DataFrame({"a": [1, 2]})}, r"must be square.*\(2, 1\)"),
        ({"setup_times": SQUARE}, "no time from 'a' to 'b'"),
        ({"setup_times": np.ones((3, 3)), "families": None}, "each of the 2 jobs, but it has 3"),
        ({"setup_times": {"a": 1}, "families": None, "names": ["a", "a"]}, "several jobs"),
        ({"setup_times": PAIRS, "machines": [Machine(family="c")]}, "no time from 'c' to 'a'"),
        ({"machines": [Machine("m", setup_times={"a": 1})]}, "of machine 'm' has no time"),
        ({"setup_times": 1, "machines": 10**9}, "at most 1,000,000 machines"),
        ({"families": ["a", None]}, r"families\[1\] is empty"),
        ({"families": ["a", "*"]}, "stands for any family"),
        ({"families": ["a", ["b"]]}, "a name or a number"),
    ],
)
def test_bad_setups_are_refused(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance([1, 2], **{"machines": 1, "families": ["a", "b"], **arguments})


def test_a_forbidden_sequence_is_named():
    times = {("b", "a"): math.inf, "*": 1}
    instance = lm.Instance(
        {"a": 1, "b": 1}, [Machine("m", family="b"), Machine()], setup_times=times
    )
    for plan in [[0], [1]], [[], [1, 0]]:
        with pytest.raises(lm.InputError, match=r"from 'b' to 'a' for job 'a' on .* forbids"):
            lm.Schedule(instance, plan)


def test_the_summary_shows_a_pair_that_differs_when_transposed():
    times = {("c", "b"): 3, ("b", "c"): 0, "*": 1}
    instance = lm.Instance(dict.fromkeys("abc", 1), 2, setup_times=times, unit="h")
    assert instance_facts(instance)["changeovers"] == "3 families; from 'c' to 'b' takes 3 h"
