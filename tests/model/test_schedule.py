import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lawlermoore as lm
import oracle
from cases import small_cases

INSTANCE = lm.Instance([3, 1, 2, 4], 3, weights=[1, 2, 3, 4], due_dates=[5, 0, 2, 3])


def test_the_views_of_a_schedule_agree():
    schedule = lm.Schedule(INSTANCE, [[2, 0], [], (job for job in [1, 3])])
    for copy in (schedule, pickle.loads(pickle.dumps(schedule))):
        assert [jobs.tolist() for jobs in copy.partition] == [[2, 0], [], [1, 3]]
        assert copy.assignment.tolist() == [0, 2, 0, 2]
        assert copy.start.tolist() == [2, 0, 0, 1]
        assert copy.end.tolist() == [5, 1, 2, 5]
        assert copy.tardy.tolist() == [False, True, False, True]


def test_a_schedule_cannot_be_changed_through_its_arrays():
    given = np.array([0, 1, 2, 3])
    schedule = lm.Schedule(INSTANCE, [given])
    given[:] = schedule.end[:] = schedule.start[:] = schedule.assignment[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        schedule.partition[0][0] = 1
    assert (schedule.partition[0].tolist(), schedule.end.tolist()) == ([0, 1, 2, 3], [3, 4, 6, 10])


def test_a_billion_machines_take_no_room():
    schedule = lm.solve(lm.Instance([1, 2], 10**9), "makespan").schedule
    assert (len(schedule.partition), len(schedule.partition[-1])) == (10**9, 0)
    assert len(pickle.dumps(schedule)) + len(repr(schedule)) < 5000
    assert lm.evaluate(schedule.instance, schedule.partition, "makespan") == 2


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
@given(case=small_cases(), rng=st.randoms(use_true_random=False))
def test_evaluate_runs_jobs_in_the_order_given(objective, case, rng):
    partition = [[] for _ in range(case.machines)]
    for job in rng.sample(range(len(case.p)), len(case.p)):
        rng.choice(partition).append(job)
    value = lm.evaluate(case.instance(), partition, objective)
    assert (value, type(value)) == (oracle.value(case, objective, partition), int)


@pytest.mark.parametrize(
    ("partition", "message"),
    [
        ([[0, 1], [3]], "missing job 2"),
        ([[0, 1, 2], [3, 1]], "repeats job 1"),
        ([[0, 1, 2, 4]], "holds job 4"),
        ([[0, 1, 2, -1]], "holds job -1"),
        ([np.array([0, 1, 2, 2**64 - 1], "u8")], "holds job 18446744073709551615"),
        ([[0], [1], [2], [3]], "more machines"),
        ([0, 1, 2, 3], "machine 0 has 0"),
        ([[0.0, 1.0, 2.0, 3.0]], "machine 0 has"),
        (None, "not NoneType"),
    ],
)
def test_a_bad_partition_is_refused(partition, message):
    with pytest.raises(lm.InputError, match=message):
        lm.evaluate(INSTANCE, partition, "makespan")


def test_a_result_prints_as_a_summary():
    instance = lm.Instance([3, 3, 2, 2, 2], 2, unit="min")
    proven = pickle.loads(pickle.dumps(lm.solve(instance, "makespan")))
    assert repr(proven).startswith("<Result optimal: makespan 6 min (5 jobs, 2 machines, ")
    assert ">6 min (makespan)</td>" in proven._repr_html_()
    cut = lm.Result(7, 6, 1 / 7, "feasible", "time_limit", 0.5, {}, proven.schedule)
    assert "lower bound 6 min, gap 14.3%, stopped by time_limit" in repr(cut)
    assert ">feasible, stopped by time limit</td>" in cut._repr_html_()


def test_arrays_that_arrive_at_odd_addresses_are_moved():
    instance = lm.Instance([3, 1, 2], [lm.Machine(), lm.Machine(speed=2)], due_dates=[4, 4, 4])
    buffers = []
    data = pickle.dumps(lm.Schedule(instance, [[0], [1, 2]]), 5, buffer_callback=buffers.append)
    shifted = [memoryview(b"x" + bytes(buffer.raw()))[1:] for buffer in buffers]
    schedule = pickle.loads(data, buffers=shifted)
    data, partition = schedule.instance._data, schedule.partition
    arrays = data.durations, data.paces, partition._sequence, partition._offsets
    assert shifted
    assert all(array.flags.aligned for array in arrays)
    assert [list(jobs) for jobs in partition] == [[0], [1, 2]]
