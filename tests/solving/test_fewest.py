"""The arguments, the limits and the result of fewest_machines."""

import pickle
import random
from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest

import lawlermoore as lm

SIX = [4, 4, 3, 3, 3, 3]


def hard():
    """Jobs, and a deadline that nothing decides in minutes."""
    rng = random.Random(11)
    durations = [rng.randint(10**11, 10**12) for _ in range(150)]
    return durations, sum(durations) // 30 + 1000


def test_the_result_has_the_count_and_a_schedule_on_so_many():
    result = lm.fewest_machines(dict(zip("abcdef", SIX, strict=True)), deadline=10)
    assert (result.objective, result.lower_bound, result.status) == (2, 2, "optimal")
    assert type(result.objective) is int
    assert result.schedule.instance.names == tuple("abcdef")
    assert lm.evaluate(result.schedule.instance, result.schedule, "makespan") == 10
    assert "fewest_machines 2" in repr(pickle.loads(pickle.dumps(result)))


def test_the_count_of_an_instance_is_ignored_and_stays():
    instance = lm.Instance(SIX, [lm.Machine("only")])
    assert lm.fewest_machines(instance, 7).objective == 3
    assert instance.machines == 1


def test_no_jobs_need_no_machine_and_idle_jobs_need_one():
    assert lm.fewest_machines([], 5).objective == 0
    assert lm.fewest_machines([0, 0], 0).objective == lm.fewest_machines([0], 5).objective == 1


@pytest.mark.parametrize(
    ("durations", "deadline", "count"),
    [
        ([0.1, 0.2], 0.3, 1),
        (SIX, 9.999999999999998, 3),
        (SIX, 31 / 3, 2),
        ([Fraction(1, 3)] * 2, 2 / 3, 1),
        (SIX, np.int8(10), 2),
        (SIX, 10**40, 1),
        (SIX, float("inf"), 1),
        ([timedelta(minutes=p) for p in SIX], "0:10:00", 2),
        ([timedelta(minutes=p) for p in SIX], timedelta(seconds=599.5), 3),
        (lm.Instance(SIX, 1, unit="h"), timedelta(hours=10), 2),
        (lm.Instance(SIX, 1, unit="h", start="2026-01-05 08:00"), datetime(2026, 1, 5, 18), 2),
    ],
)
def test_a_deadline_is_read_exactly(durations, deadline, count):
    assert lm.fewest_machines(durations, deadline).objective == count


def test_a_date_counts_working_hours():
    hours = {"start": "2026-01-09 08:00", "working_hours": "Mon-Fri 08:00-16:00"}
    instance = lm.Instance(SIX, 1, unit="h", **hours)
    assert lm.fewest_machines(instance, "2026-01-12 10:00").objective == 2
    assert lm.fewest_machines(instance, "2026-01-12 09:59").objective == 3


def test_the_deadline_is_rounded_with_the_durations():
    longest = 2**0.5 + 0.0005
    with pytest.raises(lm.InputError, match="resolution"):
        lm.fewest_machines([longest, 1], longest)
    result = lm.fewest_machines([longest, 1], longest, resolution=0.001)
    assert (result.objective, result.resolution) == (2, 0.001)


@pytest.mark.parametrize(
    ("jobs", "deadline", "message"),
    [
        ({"a": 1, "b": 2.5, "c": 3}, 2, "job 'b' would end at 2.5, after the deadline of 2.*1 oth"),
        (lm.Instance([1, 5], 1, due_dates=[2, 4]), 9, "job 1 would end at 5, after its due date"),
        (lm.Instance([1, 5], 1, release_dates=[0, 5]), 9, "job 1 would end at 10"),
        ([0], -1, "job 0 would end at 0"),
        (SIX, None, "pass deadline="),
        (SIX, float("nan"), "deadline must be"),
        (SIX, [10], "deadline must be"),
        (SIX, "soon", "deadline must be"),
        (SIX, True, "deadline must be"),
        (SIX, np.timedelta64("NaT"), "deadline must be"),
        (SIX, timedelta(minutes=10), "plain numbers"),
        ([timedelta(seconds=1)], 10, "lengths of time"),
        (SIX, datetime(2026, 1, 1), "no start"),
        (lm.Instance(SIX, [lm.Machine(speed=2)]), 10, "identical machines"),
        (lm.Instance([1, 1], 2, allowed=[[0], None]), 10, "a list of Machine"),
        (lm.Instance([[1, 2], [2, 1]], 2), 10, "identical machines"),
        (lm.Instance([1], [lm.Machine(downtime=[(1, 2)]), lm.Machine()]), 10, "call solve"),
        (lm.Instance([1, 5], 1, deadlines=[None, 4]), None, "job 1 .* after its deadline of 4"),
        (lm.Instance([3, 3], 1, predecessors=[[], [0]]), 5, "job 1 would end at 6"),
        (lm.Instance([3, 3], 1, together=[[0, 1]]), 5, "no schedule"),
    ],
)
def test_errors_name_the_cause(jobs, deadline, message):
    with pytest.raises(lm.InputError, match=message):
        lm.fewest_machines(jobs, deadline)


def test_an_instance_is_not_rounded_again():
    with pytest.raises(lm.InputError, match="pass the resolution to it"):
        lm.fewest_machines(lm.Instance(SIX, 1), 10, resolution=1)


def test_an_initial_solution_is_kept_or_refused():
    assert lm.fewest_machines(SIX, 10, work_limit=0).objective == 3
    given = [[0, 2, 3], [], [1, 4, 5]]
    assert lm.fewest_machines(SIX, 10, work_limit=0, initial_solution=given).objective == 2
    with pytest.raises(lm.InputError, match="not on time: job 2 would end at 11"):
        lm.fewest_machines(SIX, 10, initial_solution=[[0, 1, 2], [3, 4, 5]])


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"time_limit": 0.05}, "time_limit"),
        ({"work_limit": 0.02}, "work_limit"),
        ({"memory_limit": 100}, "memory_limit"),
        ({"gap_limit": 0.04}, "gap_limit"),
        ({"callback": lambda progress: progress.objective == 31}, "callback"),
    ],
)
def test_a_limit_leaves_a_schedule_on_time(options, reason):
    durations, deadline = hard()
    result = lm.fewest_machines(durations, deadline, **options)
    assert (result.stop_reason, result.status, result.lower_bound) == (reason, "feasible", 30)
    assert result.schedule.end.max() <= deadline
    assert len(result.schedule.partition) == result.objective


def test_progress_counts_machines_and_ctrl_c_keeps_the_schedule():
    seen = []

    def interrupt(progress):
        seen.append((progress.objective, progress.lower_bound))
        raise KeyboardInterrupt

    with pytest.raises(lm.SolveInterrupted) as raised:
        lm.fewest_machines([p / 10 for p in SIX], 1, callback=interrupt)
    assert seen == [(3, 2)]
    assert raised.value.result.objective == 3


def test_the_result_depends_on_neither_the_workers_nor_the_order_of_named_jobs():
    durations, deadline = hard()
    jobs = {f"job {k}": duration for k, duration in enumerate(durations)}
    one = lm.fewest_machines(jobs, deadline, work_limit=0.1, num_workers=1)
    two = lm.fewest_machines(dict(reversed(jobs.items())), deadline, work_limit=0.1, num_workers=2)
    assert one.schedule.assignment.tolist() == two.schedule.assignment.tolist()[::-1]


def test_jobs_that_no_number_of_machines_can_serve_have_no_schedule():
    with pytest.raises(lm.NoScheduleError, match="of its own") as alone:
        lm.fewest_machines([3, 11, 4, 12], 10)
    assert (alone.value.proven, alone.value.jobs) == (True, (1, 3))
    with pytest.raises(lm.NoScheduleError, match="no schedule exists") as bound:
        lm.fewest_machines(lm.Instance([6, 6], 1, together=[[0, 1]]), 10)
    assert (bound.value.proven, bound.value.jobs) == (True, (0, 1))


def test_a_limit_or_ctrl_c_may_come_before_any_schedule():
    def interrupt(_):
        raise KeyboardInterrupt

    durations, deadline = hard()
    machines = [lm.Machine(f"m{k}") for k in range(30)]
    instance = lm.Instance(durations, machines, allowed=[["m0"], *[None] * 149])
    with pytest.raises(lm.NoScheduleError, match="within the limits") as stopped:
        lm.fewest_machines(instance, deadline, work_limit=0)
    assert not stopped.value.proven
    with pytest.raises(lm.SolveInterrupted, match="before any schedule") as interrupted:
        lm.fewest_machines(instance, deadline, callback=interrupt)
    assert interrupted.value.result is None
