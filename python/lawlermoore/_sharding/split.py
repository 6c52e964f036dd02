"""The split itself, which depends on nothing but the set of names and the timings."""

from __future__ import annotations

import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from lawlermoore._base.text import counted, shown
from lawlermoore._io.reading.timings import Timings
from lawlermoore._model.instance import Instance
from lawlermoore._sharding.matching import TICKS_A_SECOND, known_times, with_typical_times
from lawlermoore._sharding.shard import Shard
from lawlermoore._solving.solve import solve

# No limit here may follow the clock or the computer, or runners would disagree.
_WORK_LIMIT = 0.2
_MEMORY_LIMIT = 64_000_000
_GAP_LIMIT = 1e-4  # far below the noise of any timing
_DIGITS = 10  # of the total time, which the solver gets


class Split:
    """Names with the same `group` share a shard. `timings` is None if none were asked for.

    Attributes:
        shard_of: For each name, its shard, from 1.
    """

    def __init__(
        self,
        names: Iterable[str],
        shards: int,
        timings: Timings | None,
        group: Callable[[str], str] | None = None,
    ) -> None:
        self.shard_of = dict.fromkeys(sorted(names), 0)
        ordered = list(self.shard_of)
        known = known_times(ordered, timings or Timings({}, {}, []))
        times = with_typical_times(ordered, known)
        if group is None:
            places = _balanced(times, shards)
        else:
            places = _balanced_in_groups(times, list(map(group, ordered)), shards)
        self.shard_of.update(zip(ordered, places, strict=True))
        self._timings = timings
        self._known = len(known) - known.count(None)
        self._loads: defaultdict[int, int] = defaultdict(int)
        for place, time in zip(places, times, strict=True):
            self._loads[place] += time

    def summary(self, shard: Shard, noun: str) -> str:
        sizes, count = Counter(self.shard_of.values()), len(self.shard_of)
        if self._known:
            mine, longest = self._loads.get(shard.number, 0), max(self._loads.values())
            expected = f"expected {_seconds(mine)}, longest shard {_seconds(longest)}"
        else:
            expected = "by count"
        return (
            f"shard {shard.number}/{shard.total}: {sizes[shard.number]:,} of "
            f"{counted(count, noun)}, {expected}, {count - self._known:,} unknown, "
            f"split {self._checksum():08x}"
        )

    def warnings(self, noun: str) -> list[str]:
        if self._timings is None or not self.shard_of:
            return []
        seconds, faults = self._timings.seconds, self._timings.faults
        lines = []
        if faults:
            lines.append(f"ignored {counted(len(faults), 'timing')}; {faults[0]}")
        if not seconds:
            lines.append("there are no timings, so the split is by count")
        elif not self._known:
            lines.append(
                f"the timings match no {noun}, so the split is by count: they have "
                f"{shown(min(seconds))}, and the first {noun} is {shown(min(self.shard_of))}"
            )
        return [f"warning: {line}" for line in lines]

    def _checksum(self) -> int:
        """Runners that disagree show different numbers."""
        names = zlib.crc32("\n".join(self.shard_of).encode(errors="replace"))
        return zlib.crc32(np.array(list(self.shard_of.values()), "<i8").tobytes(), names)


def _balanced_in_groups(times: list[int], groups: list[str], shards: int) -> list[int]:
    totals = dict.fromkeys(groups, 0)
    for key, time in zip(groups, times, strict=True):
        totals[key] += time
    places = dict(zip(totals, _balanced(list(totals.values()), shards), strict=True))
    return [places[key] for key in groups]


def _balanced(times: list[int], shards: int) -> list[int]:
    if len(times) <= shards:
        return list(range(1, len(times) + 1))
    step = 10 ** max(len(str(sum(times))) - _DIGITS, 0)
    # No test is free, so those timed at 0 are spread too.
    durations = np.array([(time + step // 2) // step or 1 for time in times], np.int64)
    result = solve(
        Instance(durations, shards),
        "makespan",
        work_limit=_WORK_LIMIT,
        memory_limit=_MEMORY_LIMIT,
        gap_limit=_GAP_LIMIT,
        num_workers=1,
    )
    return _without_empty_shards((result.schedule.assignment + 1).tolist(), shards)


def _without_empty_shards(places: list[int], shards: int) -> list[int]:
    """Many test runners take an empty list to mean all tests. No move here lengthens the split."""
    sizes = Counter(places)
    empty = [shard for shard in range(1, shards + 1) if shard not in sizes]
    for job, place in enumerate(places):
        if not empty:
            break
        if sizes[place] > 1:
            sizes[place] -= 1
            places[job] = empty.pop()
    return places


def _seconds(ticks: int) -> str:
    return f"{ticks / TICKS_A_SECOND:.3f}".rstrip("0").rstrip(".") + " s"
