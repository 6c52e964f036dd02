import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from lawlermoore._io.reading.timings import Timings
from lawlermoore._sharding import split
from lawlermoore._sharding.split import Split

PIECES = ["t", "a", "A", ".py", "/", "\\", ".", "::", "[", "]", "./", " "]
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join)
SECONDS = st.sampled_from([0.0, 1e-12, 1.0, 2.0, 1e300]) | st.floats(0, 100)


def timings(seconds):
    return Timings(dict(seconds), {}, [])


@settings(max_examples=100)
@given(st.lists(NAMES, max_size=10), st.dictionaries(NAMES, SECONDS), st.integers(1, 6), st.data())
def test_each_name_has_one_shard_whatever_the_timings_and_the_order(names, stale, shards, data):
    seconds = stale | {name: data.draw(SECONDS) for name in names[::2]}
    places = Split(names, shards, timings(seconds)).shard_of
    assert places.keys() == set(names)
    assert set(places.values()) == set(range(1, min(shards, len(places)) + 1))
    assert Split(names[::-1], shards, timings(reversed(seconds.items()))).shard_of == places


def test_it_beats_taking_the_longest_first():
    seconds = {"a": 3, "b": 3, "c": 2, "d": 2, "e": 2}
    places = Split(seconds, 2, timings(seconds)).shard_of
    assert places["a"] == places["b"] != places["c"] == places["d"] == places["e"]


def test_without_times_the_counts_are_even():
    names = [f"t{k}" for k in range(103)]
    for history in (None, timings({}), timings(dict.fromkeys(names, 0))):
        assert set(Counter(Split(names, 10, history).shard_of.values()).values()) == {10, 11}


def test_a_search_that_is_cut_short_depends_on_neither_cores_nor_memory(monkeypatch):
    rng = random.Random(1)
    seconds = {f"t{k}": rng.uniform(1, 2) for k in range(60)}
    results, solve = [], split.solve

    def spy(*arguments, **options):
        results.append(solve(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(split, "solve", spy)
    monkeypatch.setattr(split, "_WORK_LIMIT", 0.02)
    first = Split(seconds, 16, timings(seconds)).shard_of
    monkeypatch.setattr("lawlermoore._solving.options.default_workers", lambda: 7)
    monkeypatch.setattr("lawlermoore._solving.options.default_memory_limit", lambda: 1000)
    assert Split(seconds, 16, timings(seconds)).shard_of == first
    assert [result.stop_reason for result in results] == ["work_limit"] * 2
