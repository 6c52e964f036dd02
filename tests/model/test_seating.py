import itertools

import numpy as np
import pytest

from lawlermoore._problem import seating


def outcome(counts, permits, caps):
    """Check whichever proof comes back, and return whether the jobs fit."""
    try:
        held = seating.seat(counts, permits, caps)
    except seating.CrowdedError as error:
        crowd = error.groups
    else:
        shares = np.zeros(permits.shape, int)
        for machine, own in held.items():
            shares[list(own), machine] = list(own.values())
        assert shares.min() >= 0
        assert not shares[~permits].any()
        assert (shares.sum(axis=1) == counts).all()
        assert (shares.sum(axis=0) <= caps).all()
        return True
    assert counts[crowd].sum() > caps[permits[crowd].any(axis=0)].sum()
    return False


@pytest.fixture(params=[0, 10**6], ids=["chains only", "poured first"])
def rng(request, monkeypatch):
    monkeypatch.setattr(seating, "_MOST_POURED", request.param)
    return np.random.default_rng(1)


def test_quotas_agree_with_trying_every_assignment(rng):
    verdicts = set()
    for _ in range(600):
        groups, machines = rng.integers(1, 5, 2)
        counts, caps = rng.integers(0, 3, groups), rng.integers(0, 4, machines)
        permits = rng.random((groups, machines)) < 0.6
        choices = [np.flatnonzero(row).tolist() for row in permits.repeat(counts, axis=0)]
        fits = any(
            all(chosen.count(machine) <= cap for machine, cap in enumerate(caps))
            for chosen in itertools.product(*choices)
        )
        assert outcome(counts, permits, caps) == fits
        verdicts.add(fits)
    assert verdicts == {True, False}


def test_tight_caps_are_met_or_refuted(rng):
    for _ in range(150):
        groups, machines = rng.integers(5, 120), rng.integers(2, 70)
        counts, homes = rng.integers(0, 6, groups), rng.integers(0, machines, groups)
        permits = rng.random((groups, machines)) < 2 / machines
        permits[np.arange(groups), homes] = True
        caps = np.bincount(homes, counts, machines).astype(np.int64)
        assert outcome(counts, permits, caps)
        caps[caps.argmax()] -= 1
        assert not outcome(counts, permits, caps)


def test_a_chain_may_pass_every_machine(rng):
    count = 1500
    permits = np.eye(count, dtype=bool) | np.eye(count, k=1, dtype=bool)
    permits[-1, 0] = True
    permits = permits[rng.permutation(count)]
    assert outcome(np.ones(count, np.int64), permits, np.ones(count, np.int64))
