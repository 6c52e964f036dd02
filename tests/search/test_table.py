import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm
import oracle
from cases import random_case, small_cases, solve_exactly, start_run
from lawlermoore._lmcore.table import Window
from lawlermoore._search.table import TablePlan
from oracle import Case

TABLES = ["balanced", "classic"]
every_objective = pytest.mark.parametrize("objective", oracle.OBJECTIVES)


def run_table(case, objective, balanced=True, cell_size=None, vectors=True, **limits):
    run = start_run(case, objective, **limits)
    if not run.by_rule:
        plan = TablePlan(run, balanced=balanced, cell_size=cell_size)
        plan.check()
        plan.solve(vectors=vectors)
        assert run.control.memory_peak <= plan.size or run.stats["cell_bits"] > 8 * plan.cell_size
    run.control.close()
    assert run.proven
    return run


def value(run):
    return run.problem.value(run.upper)


@pytest.mark.parametrize("method", [*TABLES, "auto", "search"])
def test_the_known_values(method):
    weighted = {"weights": [6, 4, 3, 2, 1]}
    for machines, expected in [(2, 47), (1, 71)]:
        instance = lm.Instance([1, 2, 3, 4, 5], machines, **weighted)
        assert lm.solve(instance, "weighted_completion", method=method).objective == expected
    instance = lm.Instance([3, 2, 4, 1, 2], 1, weights=[5, 3, 7, 2, 4], due_dates=[6, 4, 10, 2, 8])
    assert lm.solve(instance, "weighted_tardy", method=method).objective == 3


@every_objective
@pytest.mark.parametrize("method", TABLES)
@settings(max_examples=150)
@given(case=small_cases(max_machines=5, largest=(1, 2, 5, 9)))
def test_the_table_matches_brute_force(objective, method, case):
    result = solve_exactly(case, objective, method=method)
    oracle.check(case, objective, result, oracle.optimum(case, objective))
    assert result.status == "optimal"


@every_objective
@settings(max_examples=60)
@given(case=small_cases(max_machines=3), balanced=st.booleans())
def test_all_kernels_find_the_same_optimal_schedule(objective, case, balanced):
    runs = [
        run_table(case, objective, balanced, cell_size, vectors)
        for cell_size in (4, 8)
        for vectors in (True, False)
    ]
    assert {value(run) for run in runs} == {oracle.optimum(case, objective)}
    assert len({run.assignment.tobytes() for run in runs}) == 1


@every_objective
@pytest.mark.parametrize(
    ("jobs", "machines", "longest"), [(400, 2, 7), (90, 3, 4), (40, 4, 3), (24, 5, 2), (300, 1, 6)]
)
def test_the_window_keeps_an_optimum_where_it_cuts(objective, jobs, machines, longest):
    for seed in range(4):
        case = random_case(seed, jobs, machines, longest, heaviest=30)
        balanced, classic = run_table(case, objective), run_table(case, objective, balanced=False)
        assert value(balanced) == value(classic)
        assert value(run_table(case, objective, vectors=False)) == value(classic)
        if machines > 1:
            assert balanced.stats["cells"] < classic.stats["cells"]


def forced_gap(longest):
    """U - 1 jobs of length U, then U jobs of length U - 1: only parting them ends level."""
    p = [longest] * (longest - 1) + [longest - 1] * longest
    end = longest * (longest - 1)
    w = [1000 * length + (length == longest) for length in p]
    return Case(2, p, w, [end] * len(p)), end


@pytest.mark.parametrize("longest", range(2, 14))
def test_the_window_is_wide_enough_for_the_worst_known_gap(longest):
    case, end = forced_gap(longest)
    assert value(run_table(case, "makespan")) == end
    assert value(run_table(case, "max_lateness")) == 0
    assert value(run_table(case, "weighted_tardy")) == 0
    assert value(run_table(case, "tardy_work")) == 0
    classic = run_table(case, "weighted_completion", balanced=False)
    assert value(run_table(case, "weighted_completion")) == value(classic)
    parts = solve_exactly(case, "makespan", method="balanced").schedule.partition
    assert all(len({case.p[job] for job in jobs}) == 1 for jobs in parts)


@pytest.mark.parametrize("machines", [1, 2, 3])
def test_the_band_of_tardy_work_keeps_an_optimum(machines):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        p = rng.choice(rng.integers(2, 6, 2), 70).tolist()
        dates = rng.integers(0, sum(p) // machines, rng.integers(1, 6))
        case = Case(machines, p, p, rng.choice(dates, len(p)).tolist())
        assert value(run_table(case, "tardy_work")) == value(run_table(case, "tardy_work", False))


@pytest.mark.parametrize("objective", ["weighted_completion", "max_lateness", "tardy_work"])
def test_the_balanced_table_grows_linearly(objective):
    small, large = (
        TablePlan(start_run(random_case(1, jobs, 2, 5), objective), balanced=True).cells
        for jobs in (1000, 10_000)
    )
    assert large < 11 * small


def test_duality_gives_long_jobs_with_small_weights_a_small_table():
    case = random_case(2, 200, 2, 10**6, heaviest=5)
    swapped = case._replace(p=case.w, w=case.p)
    runs = [run_table(each, "weighted_completion") for each in (case, swapped)]
    assert value(runs[0]) == value(runs[1])
    assert runs[0].stats["cells"] == runs[1].stats["cells"] < 10_000


@every_objective
def test_checkpoints_give_the_same_schedule_in_less_memory(objective):
    case = random_case(3, 700 if objective in oracle.TARDY else 9000, 2, 9)
    whole = run_table(case, objective)
    limit = whole.control.memory_peak * 3 // 4
    lean = run_table(case, objective, memory_limit=limit)
    assert whole.stats["checkpoints"] == 0 < lean.stats["checkpoints"]
    assert lean.control.memory_peak <= limit
    assert np.array_equal(whole.assignment, lean.assignment)


@pytest.mark.parametrize(
    ("objective", "case"),
    [
        ("weighted_completion", random_case(4, 50, 3, 90)),
        ("weighted_completion", random_case(4, 30, 4, 20)),
        ("weighted_tardy", random_case(4, 60, 2, 150)),
        ("weighted_tardy", random_case(4, 10, 1, 10**6)),
        ("makespan", random_case(4, 10, 2, 10**6)),
    ],
)
def test_workers_that_share_large_layers_change_nothing(objective, case):
    alone, together = (run_table(case, objective, workers=workers) for workers in (1, 3))
    assert np.array_equal(alone.assignment, together.assignment)
    assert value(alone) == lm.solve(case.instance(), objective, method="search").objective


def test_saturated_32_bit_cells_are_noticed_and_widened():
    case = random_case(5, 11, 2, 8, heaviest=10**9)
    run = run_table(case._replace(d=[9] * 11), "weighted_tardy", cell_size=4)
    assert run.stats["cell_bits"] == 64
    assert value(run) == oracle.optimum(case._replace(d=[9] * 11), "weighted_tardy")


@every_objective
@pytest.mark.parametrize("heaviest", [10**6, 10**8, 10**12, 10**17])
def test_heavy_weights_are_solved_exactly_or_refused(objective, heaviest):
    for seed in range(8):
        case = random_case(seed, 8, 2 + seed % 2, 30, heaviest)
        try:
            result = solve_exactly(case, objective, method=TABLES[seed // 4])
        except lm.InputError as error:
            assert "too large for the table" in str(error)
            assert (objective, heaviest) == ("weighted_completion", 10**17)
        else:
            oracle.check(case, objective, result, oracle.optimum(case, objective))
            assert result.status == "optimal"


@pytest.mark.parametrize("unit", [10**7, 10**9, 10**16])
def test_due_dates_off_the_grid_of_the_durations_keep_their_precision(unit):
    for seed in range(10):
        case = random_case(seed, 8, 2, 12)
        due = [unit * d + (seed + 7 * job) % 11 for job, d in enumerate(case.d)]
        case = case._replace(p=[unit * p for p in case.p], d=due)
        result = solve_exactly(case, "max_lateness", method="balanced")
        assert result.objective == result.lower_bound == oracle.optimum(case, "max_lateness")


@every_objective
@pytest.mark.parametrize("method", TABLES)
@pytest.mark.parametrize(("machines", "longest"), [(8, 100), (2, 10**15), (100, 10**15)])
def test_a_table_that_cannot_fit_is_refused_with_its_size(objective, method, machines, longest):
    instance = random_case(6, 300, machines, longest).instance()
    with pytest.raises(lm.TableTooLargeError, match=r"needs .* the limit is 1 GB") as caught:
        lm.solve(instance, objective, method=method, memory_limit=10**9)
    assert caught.value.needed > caught.value.limit == 10**9


def test_the_size_in_a_refusal_is_enough():
    instance = random_case(7, 400, 3, 12).instance()
    with pytest.raises(MemoryError) as caught:
        lm.solve(instance, "weighted_completion", method="balanced", memory_limit=10_000)
    needed = caught.value.needed
    result = lm.solve(instance, "weighted_completion", method="balanced", memory_limit=needed)
    assert result.status == "optimal"
    assert needed // 2 < result.stats["peak_memory"] <= needed


def test_a_pointer_takes_the_fewest_bits():
    p = np.ones(9, np.int64)
    assert [Window(p, machines, True).bits for machines in (2, 3, 4, 5)] == [1, 2, 2, 3]
    assert [Window(p, machines, True, p).bits for machines in (1, 2, 3, 4)] == [1, 2, 2, 3]


def test_whether_the_table_fits_does_not_depend_on_the_workers():
    instance = random_case(1, 40, 3, 5).instance()
    options = {"objective": "weighted_completion", "method": "balanced"}
    with pytest.raises(lm.TableTooLargeError) as refusal:
        lm.solve(instance, memory_limit=0, num_workers=1, **options)
    alone, together = (
        lm.solve(instance, memory_limit=refusal.value.needed, num_workers=k, **options)
        for k in (1, 64)
    )
    assert alone.status == together.status == "optimal"
    assert alone.stats == together.stats
