from random import Random

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm
from lawlermoore import Machine
from lawlermoore._model.facts import instance_facts

JOBS = {"a": 1, "b": 2, "c": 3}


@pytest.mark.parametrize(
    "links",
    [
        [[], [0], [1, 0, 1]],
        [None, "a", {"b", 0}],
        [(), 0.0, np.array([0, 1])],
        {"c": ["a", "b"], 1: "a"},
        pd.Series({"c": ["a", "b"], "b": ["a"]}),
        pl.Series([None, ["a"], ["b", "a"]]),
    ],
)
def test_predecessors_take_any_form(links):
    assert lm.Instance(JOBS, 2, predecessors=links).predecessors == ((), (0,), (0, 1))


def test_a_number_is_a_name_only_if_names_are_numbers():
    assert lm.Instance({101: 1, 102: 1}, 1, predecessors={102: [101]}).predecessors == ((), (0,))
    assert lm.Instance({"1": 1, "2": 1}, 1, predecessors=[[1], []]).predecessors == ((1,), ())
    with pytest.raises(lm.InputError, match="one job's name and another's position"):
        lm.Instance({1: 1, 2: 1, 3: 1}, 1, predecessors={3: [1]})


def test_a_long_chain_needs_no_recursion():
    order = Random(0).sample(range(100_000), 100_000)
    links = dict(zip(order[1:], order, strict=False))
    instance = lm.Instance([1] * 100_000, 2, predecessors=links)
    assert lm.evaluate(instance, [order[::2], order[1::2]], "makespan") == 100_000
    with pytest.raises(lm.InputError, match="a chain of 99,976 more, which waits for 0"):
        lm.Instance([1] * 100_000, 2, predecessors=links | {order[0]: order[-1]})


def test_groups_are_merged_and_those_without_effect_dropped():
    together = [[4, 2], [0, 1], [3], [2, 5], [1, 0]]
    instance = lm.Instance([1] * 6, 10**12, together=together, apart=np.array([[3, 0], [0, 3]]))
    assert (instance.together, instance.apart) == (((0, 1), (2, 4, 5)), ((0, 3),))
    idle = lm.Instance(JOBS, 2, together=[["a"], []], apart=[], predecessors=[[], None, ()])
    assert not idle._data.features
    assert not lm.Instance([], 2, apart=[], predecessors=[], setup_times=1)._data.features


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"predecessors": {"a": "c", "b": "a", "c": "b"}},
            "job 'a' waits for 'c', which waits for 'b', which waits for 'a'$",
        ),
        ({"predecessors": {"a": "b", "b": "b"}}, "circle: job 'b' waits for 'b'$"),
        ({"predecessors": {"a": ["x"]}}, r"predecessors\['a'\] has 'x': there is no such job"),
        ({"predecessors": {"x": ["a"]}}, "predecessors has 'x'"),
        ({"predecessors": [[3], [], []]}, r"\(job 'a'\) has 3: .* from 0 to 2"),
        ({"predecessors": [[-1], [], []]}, "has -1"),
        ({"predecessors": [[True], [], []]}, "the name or the position"),
        ({"predecessors": "a"}, "must be a list"),
        ({"durations": [1, 2], "names": ["a", "a"], "apart": [["a", 0]]}, "several jobs have"),
        ({"apart": ["a", "b"]}, "a list of groups"),
        ({"apart": [JOBS.keys()]}, "'a', 'b' and 'c' must be apart, but have only 2 machines"),
        (
            {"machines": 3, "apart": [[0, 1, 2]], "allowed": [1, None, 1]},
            "jobs 'a' and 'c' must be apart, but can only use machine 1",
        ),
        ({"apart": [[0, 1]], "together": [[1, 2]], "allowed": [0, None, 0]}, "only use machine 0"),
        ({"apart": [[0, 2]], "together": [[0, 1], [1, 2]]}, "'a' and 'c' must be both apart and"),
        ({"together": [[0, 1]], "allowed": [0, 1, None]}, "no machine can run them all"),
        ({"together": [[0, 1]], "machines": [Machine(max_jobs=1)] * 3}, "max_jobs for them"),
    ],
)
def test_bad_links_are_refused(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Instance(**{"durations": JOBS, "machines": 2, **arguments})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"apart": [[0, 2], [1, 0]]}, "jobs 'a' and 'b' on machine 0, but they must be apart"),
        ({"together": [[1, 2]]}, "'b' on machine 0 and job 'c' on machine 1, but .* together"),
        ({"predecessors": {"a": "b"}}, "machine 0 run a job before its predecessor"),
        (
            {"predecessors": {"a": "c", "c": "b"}},
            "machines 0 and 1 wait for each other: job 'a' waits for 'c', which waits for 'b'",
        ),
    ],
)
def test_a_plan_that_breaks_a_link_is_refused(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Schedule(lm.Instance(JOBS, 2, **arguments), [[0, 1], [2]])


@pytest.fixture
def plant():
    return lm.Instance(
        [[2, 3]] * 6,
        [Machine(downtime=[(7, 9)]), Machine()],
        families=list("aabbbb"),
        setup_times=1,
        release_dates={"e": 1},
        names=list("abcdef"),
        predecessors={"f": ["a", "d", "e"]},
        deadlines={"a": 50},
        pausable=False,
        apart=[["a", "e"]],
        together=[["a", "b"]],
    )


def test_a_schedule_knows_what_each_job_waited_for(plant):
    causes, jobs = lm.Schedule(plant, [[0, 1, 2, 3], [4, 5]])._waited_for()
    assert causes == [None, "machine", "setup", "downtime", "release", "job"]
    assert jobs.tolist() == [-1] * 5 + [3]


def test_the_summary_names_every_condition(plant):
    assert instance_facts(plant)["conditions"].split("; ") == [
        *("1 job released at 1", "1 hard deadline at 50", "6 jobs that cannot pause"),
        *("1 job with predecessors", "1 group kept apart", "1 group kept together"),
        *("downtime on 1 machine", "durations by machine"),
    ]
