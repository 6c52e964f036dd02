"""The verdicts of bench/compare.py."""

import math
import pkgutil
import re
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from random import Random

import numpy as np
import pytest

import fleet_oracle
import oracle
from cases import random_case
from general import shops

BENCH = Path(__file__).parents[1] / "bench"
pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or not BENCH.exists(), reason="needs the benchmarks, on POSIX"
)


@pytest.fixture
def contest(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    from peers.report import Contest
    from peers.running import OURS, Record

    def make(ours, *peers):
        records = {f"peer {k}": Record(*fields) for k, fields in enumerate(peers)}
        return Contest("wu-u20-n9-m2-s1", 15, {OURS: Record(*ours), **records})

    return make


def test_a_win_is_measured_against_the_fastest_proof_within_the_limit(contest):
    won = contest(("optimal", 0.5, 7, 7), ("optimal", 8, 7, 7), ("optimal", 2, 7, 7), ("memory", 1))
    assert (won.speedup(), won.losses(), won.contradictions()) == (4, [], [])
    assert contest(("optimal", 1, 7, 7), ("optimal", 16, 7, 7)).speedup() is None


@pytest.mark.parametrize("peer", [("optimal", 1, 8, 8), ("feasible", 15, 6, 0)])
def test_a_bound_above_a_schedule_is_a_contradiction(contest, peer):
    assert len(contest(("optimal", 1, 7, 7), peer).contradictions()) == 1


@pytest.mark.parametrize(
    ("ours", "peer", "loss"),
    [
        (("optimal", 2, 7, 7), ("optimal", 1, 7, 7), "proves it in 1 s, and lawlermoore takes 2 s"),
        (("feasible", 15, 9, 5), ("feasible", 15, 8, 5), "finds 8"),
        (("feasible", 15, 9, 5), ("feasible", 15, 9, 6), "has the bound 6"),
        (("crashed", 0.1), ("optimal", 1, 7, 7), "has no proof"),
    ],
)
def test_every_kind_of_loss_is_listed(contest, ours, peer, loss):
    assert loss in contest(ours, peer).losses()[0]


def test_a_peer_that_crashes_whenever_it_runs_is_named(contest):
    from peers.report import always_crashing

    proof, crash, absent = ("optimal", 1, 7, 7), ("crashed", 0.1), ("no model", 0)
    contests = [contest(proof, crash, crash, absent), contest(proof, absent, proof, absent)]
    assert always_crashing(contests) == ["peer 0"]


def test_schedules_are_ranked_only_where_no_peer_has_a_proof(contest):
    ours = ("feasible", 15, 8, 5)
    peers = [("feasible", 15, value, 0) for value in (9, 8, 7)]
    peers += [("unknown", 15), ("optimal", 1, 7, 7)]
    assert [contest(ours, peer).lead() for peer in peers] == [1, 0, -1, 1, None]


def test_the_floors_count_only_slow_peers_and_each_objective_only_identical_machines(contest):
    from peers.report import floors, markdown

    def won(ours, theirs, conditions=""):
        one = contest(("optimal", ours, 7, 7), ("optimal", theirs, 7, 7))
        return one._replace(name=one.name + conditions)

    def missed(contests):
        return [text for text, met in floors(contests) if not met]

    clear = [*[won(0.001, 1)] * 6, won(0.001, 0.002), won(0.002, 1, "+release")]
    assert missed(clear) == []
    assert missed(clear[1:]) == ["weighted_tardy: some peer proves 7 (floor: 8)"]
    assert missed([*clear, won(0.002, 0.001)]) == ["slower than a peer on 1 (floor: none)"]
    assert [text[:4] for text in missed(clear + [won(1, 2, "+busy")] * 9)] == ["all:"]
    assert len(missed(clear + [won(1, 2, "+release")] * 9)) == 2
    row = next(line for line in markdown(clear, "").splitlines() if line.startswith("| all"))
    assert re.findall(r"[\d,.]+", row)[-4:] == ["422", "1,000", "2.00", "1,000"]


def test_the_cache_keeps_only_peers_and_only_for_the_same_terms(contest, tmp_path):
    from peers.cache import Cache

    path, records = tmp_path / "peers.jsonl", contest(("optimal", 1, 7, 7), ("killed", 9)).records
    for solver, record in records.items():
        Cache(path, 10, 2).add("name", solver, "1.0", record)
    assert Cache(path, 10, 2).records == {("name", "peer 0"): records["peer 0"]}
    assert Cache(path, 5, 2).records == Cache(path, 10, 1).records == {}


def test_a_sample_of_the_condition_lists_is_even(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    from condition_lists import names, sample

    assert sample(1, 200) == names(1)
    assert len({(name.split("-")[0], name.split("-")[2]) for name in sample(1, 20)}) == 20
    assert len({(name.split("-")[0], name.partition("+")[2]) for name in sample(1, 25)}) == 25


@pytest.mark.skipif(not find_spec("ortools"), reason="needs OR-Tools")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # from importing it
@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_the_model_for_machines_that_differ_matches_brute_force(monkeypatch, objective):
    monkeypatch.syspath_prepend(BENCH)
    from condition_lists import Shop
    from families import Case
    from peers import cpsat_shop, ticks

    for seed, conditions in enumerate(shops.COMBINATIONS * 2):
        monkeypatch.setattr(cpsat_shop, "DENSE_MAX_JOBS", seed % 2 * 10)
        case = random_case(seed, 6, 2 + seed % 3, 20)
        tiny = shops.with_conditions(Random(seed), case, conditions)
        jobs = Case(objective, case.machines, *map(np.array, (case.p, case.w, case.d)))
        shop = Shop(jobs, tiny.starts, tiny.speeds, tiny.caps, tiny.allowed)
        best = fleet_oracle.optimum(tiny, objective) * ticks.objective_scale(shop)
        assert cpsat_shop.solve(shop, math.inf, 1) == pytest.approx((best, best), abs=1e-6)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # from importing them
@pytest.mark.parametrize("solver", ["CP-SAT", "HiGHS", "DIDPPy", "PyJobShop", "PyJobShop-modes"])
def test_the_models_without_a_priority_order_match_brute_force(monkeypatch, solver):
    monkeypatch.syspath_prepend(BENCH)
    from condition_lists import Shop
    from families import ALL_OBJECTIVES, Case
    from peers import running, ticks

    pytest.importorskip(running.SOLVERS[solver].package)
    for short, objective in ALL_OBJECTIVES.items():
        for seed, conditions in enumerate([(), (), *shops.RELEASED[:3] * 2, *shops.RELEASED[4::2]]):
            model = running.model_of(solver, "+".join([f"{short}-", *conditions]))
            if model is None or (short != "wt" and not conditions):
                continue
            case = random_case(seed, 6, 1 + seed % 3, 12)
            tiny = shops.with_conditions(Random(seed), case, conditions)
            jobs = Case(objective, case.machines, *map(np.array, (case.p, case.w, case.d)))
            shop = Shop(jobs, tiny.starts, tiny.speeds, tiny.caps, tiny.allowed, tiny.r)
            best = fleet_oracle.optimum(tiny, objective) * ticks.objective_scale(shop)
            outcome = pkgutil.resolve_name(f"peers.{model}")(shop, time.perf_counter() + 60, 1)
            assert outcome == pytest.approx((best, best), abs=1e-4), (objective, tiny)
