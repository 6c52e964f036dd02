import itertools
import logging
import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm
from cases import hard_case, random_case, small_cases
from lawlermoore._solving.monitor import Monitor
from solving.variants import TABLES, every_variant, with_methods

SMALL = lm.Instance([3, 3, 2, 2, 2], 2)


@every_variant
@settings(max_examples=60)
@given(
    case=small_cases(largest=(2, 5, 12)),
    rng=st.randoms(use_true_random=False),
    method=st.sampled_from(["auto", "search", "balanced", "classic"]),
    time_limit=st.sampled_from([0, None]),
)
def test_the_result_is_never_worse_than_the_warm_start(variant, case, rng, method, time_limit):
    if not variant.ordered:
        method = "search" if method in TABLES else method
        case = variant.of(case._replace(p=case.p[:6], w=case.w[:6], d=case.d[:6]))
    start = [[] for _ in range(case.machines)]
    for job in rng.sample(range(len(case.p)), len(case.p)):
        rng.choice(start).append(job)
    options = {"method": method, "time_limit": time_limit, "initial_solution": start}
    result = variant.solve(case, **options)
    if [jobs.tolist() for jobs in result.schedule.partition] == start:  # idle machines and all
        assert result.lower_bound <= variant.optimum(case)
        assert result.objective == variant.value(case, start)
    else:
        variant.check(case, result, variant.optimum(case))
    assert result.objective <= variant.value(case, start)
    assert result.status == "optimal" or time_limit == 0


@every_variant
def test_an_optimal_warm_start_is_kept_even_with_no_time(variant):
    instance = variant.of(random_case(3, 40 if variant.ordered else 18, 4, 50)).instance()
    best = lm.solve(instance, variant.objective)
    again = lm.solve(instance, variant.objective, time_limit=0, initial_solution=best.schedule)
    assert again.objective == best.objective


def test_a_warm_start_saves_the_search_work():
    instance = random_case(3, 150, 15, 20).instance()
    cold = lm.solve(instance, "weighted_completion")
    warm = lm.solve(instance, "weighted_completion", initial_solution=cold.schedule)
    assert warm.status == "optimal"
    assert warm.stats["work"] < cold.stats["work"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial_solution": [[0, 1], [2, 3]]}, "initial_solution is missing job 4"),
        ({"initial_solution": [[0, 1, 1], [2, 3, 4]]}, "initial_solution repeats job 1"),
        ({"initial_solution": [[0, 1, 5], [2, 3, 4]]}, "initial_solution holds job 5"),
        ({"initial_solution": [[0, 1], [2, 3], [4]]}, "initial_solution has more machines"),
        ({"initial_solution": [0, 1, 0, 1, 1]}, "initial_solution must be a Schedule"),
        ({"method": "fast"}, "unknown method 'fast'; choose from auto"),
        ({"time_limit": -1}, "time_limit must be 0 or more, not -1"),
        ({"time_limit": math.nan}, "time_limit must be 0 or more, not nan"),
        ({"time_limit": "5"}, "time_limit must be a number of seconds, not '5'"),
        ({"memory_limit": "1GB"}, "memory_limit must be a number of bytes"),
        ({"gap_limit": -0.1}, "gap_limit must be 0 or more"),
        ({"num_workers": 0}, "num_workers must be from 1 to 256, not 0"),
        ({"num_workers": 1.5}, "num_workers must be a whole number"),
        ({"callback": 3}, "callback must be a function"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        lm.solve(SMALL, "makespan", **options)


def test_a_bad_objective_or_instance_is_refused():
    with pytest.raises(ValueError, match="unknown objective 'speed'; choose from weighted_comp"):
        lm.solve(SMALL, "speed")
    with pytest.raises(ValueError, match="tardy_work needs due_dates"):
        lm.solve(SMALL, "tardy_work")
    with pytest.raises(ValueError, match="max_lateness needs a job with a due date"):
        lm.evaluate(lm.Instance([1], 1, due_dates=[None]), [[0]], "max_lateness")
    with pytest.raises(TypeError, match="instance must be an Instance, not list"):
        lm.solve([1, 2], "makespan")


def test_limits_may_be_infinite():
    limits = {"time_limit": math.inf, "memory_limit": math.inf}
    assert lm.solve(SMALL, "makespan", **limits).objective == 6


@with_methods("auto", "search", "balanced")
def test_the_callback_hears_every_improvement_and_the_end(variant, method):
    reports = []
    instance = variant.of(random_case(5, 30 if variant.ordered else 18, 3, 15)).instance()
    result = lm.solve(instance, variant.objective, method=method, callback=reports.append)
    assert (reports[-1].objective, reports[-1].lower_bound) == (result.objective,) * 2
    for before, after in itertools.pairwise(reports):
        assert after.objective <= before.objective
        assert after.lower_bound >= before.lower_bound
        assert after.objective - after.lower_bound < before.objective - before.lower_bound
        assert before.runtime <= after.runtime <= result.runtime


@every_variant
def test_the_callback_can_stop_the_run(variant):
    reports = []

    def enough(progress):
        reports.append(progress)
        return len(reports) == 2

    result = lm.solve(variant.hard().instance(), variant.objective, callback=enough)
    assert (result.stop_reason, len(reports)) == ("callback", 2)
    assert result.objective <= reports[-1].objective


@pytest.mark.parametrize("error", [KeyError, MemoryError, lm.InputError, StopIteration])
@pytest.mark.parametrize("call", [1, 2])
def test_an_exception_in_the_callback_reaches_the_caller(error, call):
    reports = []

    def failing(progress):
        reports.append(progress)
        if len(reports) == call:
            raise error("from the callback")

    with pytest.raises(error, match="from the callback"):
        lm.solve(random_case(1, 40, 2, 9).instance(), "weighted_completion", callback=failing)
    assert len(reports) == call


@pytest.mark.parametrize("has_tqdm", [True, False])
@pytest.mark.parametrize("time_limit", [None, 0, 60])
def test_display_shows_objective_bound_and_gap(capsys, monkeypatch, has_tqdm, time_limit):
    if not has_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    instance = random_case(1, 40, 4, 50).instance()
    result = lm.solve(instance, "weighted_completion", display=True, time_limit=time_limit)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert f"objective {result.objective}, bound {result.lower_bound}, gap" in printed.err


def test_otherwise_it_only_logs(capfd, caplog):
    with caplog.at_level(logging.DEBUG, "lawlermoore"):
        lm.solve(SMALL, "makespan")
    assert "optimal: makespan 6" in caplog.text
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("limits", "count"), [({}, 1), ({"work_limit": 999}, 0)])
def test_a_long_run_without_limits_tells_once_how_to_bound_it(monkeypatch, caplog, limits, count):
    beats, beat = [], Monitor.beat

    def third_beat_stops(monitor):
        beats.append(beat(monitor))
        if len(beats) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr("lawlermoore._solving.monitor._PATIENCE", 0)
    monkeypatch.setattr(Monitor, "beat", third_beat_stops)
    with pytest.raises(lm.SolveInterrupted):
        lm.solve(hard_case("makespan").instance(), "makespan", **limits)
    assert ["gap" in text and "time_limit=" in text for text in caplog.messages] == [True] * count


def test_importing_loads_numpy_and_the_standard_library_only():
    program = """
import re, sys, numpy
before = set(sys.modules)
import lawlermoore
added = {name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
print([name for name in added if not re.search("lawlermoore|cython|numpy", name)])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "[]\n"
