"""The verdicts of bench/compare.py."""

import sys
from pathlib import Path

import pytest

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
