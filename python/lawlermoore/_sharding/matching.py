"""Finds the time of each name. All sums are of integers, so that no order can change them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container

from lawlermoore._io.reading.timings import Timings
from lawlermoore._sharding.spelling import Endings, Speller, parent

TICKS_A_SECOND = 10**9
_LONGEST = 1e15  # seconds; more could overflow a float


def known_times(names: Collection[str], timings: Timings) -> dict[str, int]:
    """Return the ticks of those names that the timings cover.

    The surest kind of match comes first, and each later kind sees only the timings that are
    still unused and serves only the names that are still unknown.
    """
    ticks = {
        key: round((seconds if seconds < _LONGEST else _LONGEST) * TICKS_A_SECOND)
        for key, seconds in timings.seconds.items()
    }
    known = {name: ticks.pop(name) for name in names if name in ticks}
    if ticks and len(known) < len(names):
        matcher = _Matcher(names, known, ticks, timings.owners)
        for step in (matcher.respell, matcher.add_up, matcher.share_out, matcher.change_root):
            if matcher.unfinished:
                step()
        known |= matcher.found()
    return known


def typical_times(names: Collection[str], known: dict[str, int]) -> dict[str, int]:
    """Return for each other name the mean of the known tests in its file, or else of all."""
    unknown = {name: name.partition("::")[0] for name in names if name not in known}
    files = {file for name, file in unknown.items() if file != name}
    neighbours: defaultdict[str, list[int]] = defaultdict(list)
    for name, ticks in known.items() if files else ():
        if (file := name.partition("::")[0]) in files:
            neighbours[file].append(ticks)
    means = {file: sum(times) // len(times) for file, times in neighbours.items()}
    overall = sum(known.values()) // len(known) if known else TICKS_A_SECOND
    return {name: means.get(file, overall) for name, file in unknown.items()}


class _Matcher:
    """Works on dotted spellings throughout."""

    def __init__(
        self,
        names: Collection[str],
        known: Container[str],
        ticks: dict[str, int],
        owners: dict[str, tuple[str, ...]],
    ) -> None:
        self._speller = speller = Speller()
        self._spellings = {name: speller.dotted(name) for name in names}
        self._all = set(self._spellings.values())
        self._unknown = {dotted for name, dotted in self._spellings.items() if name not in known}
        self._open = [name for name in names if name not in known]
        self._found: dict[str, int] = {}
        self._owners = owners
        # Two tools may have timed one test. The longer time counts.
        self._unused: dict[str, tuple[int, str]] = {}
        for key, time in ticks.items():
            dotted = speller.dotted(key)
            if dotted not in self._unused or (time, key) > self._unused[dotted]:
                self._unused[dotted] = time, key

    @property
    def unfinished(self) -> bool:
        return bool(self._unknown and self._unused)

    def found(self) -> dict[str, int]:
        spellings, found = self._spellings, self._found
        return {name: found[spellings[name]] for name in self._open if spellings[name] in found}

    def respell(self) -> None:
        """The timing is of that very name."""
        same = self._all & self._unused.keys()
        self._settle({dotted: self._unused.pop(dotted)[0] for dotted in same})

    def add_up(self) -> None:
        """The name is the function, class, file or folder that holds what was timed."""
        names = self._all
        holders: dict[str, str] = {"": ""}

        def holder(dotted: str, _key: str) -> str:
            if dotted in names:
                return dotted
            above = step = parent(dotted)
            if above not in holders:
                while step not in names and step not in holders:
                    step = parent(step)
                holders[above] = step if step in names else holders[step]
            return holders[above]

        self._credit(holder)

    def share_out(self) -> None:
        """Only the file was timed, and the names are its tests."""
        if all("::" in key for _, key in self._unused.values()):
            return
        files = {
            dotted: self._speller.file(name.partition("::")[0])
            for name, dotted in self._spellings.items()
            if "::" in name
        }
        sizes = Counter(file for file in files.values() if file in self._unused)
        each = {file: self._unused.pop(file)[0] // size for file, size in sizes.items()}
        self._settle({dotted: each[file] for dotted, file in files.items() if file in each})

    def change_root(self) -> None:
        """As `add_up`, where one side has more folders in front, such as src/test/java."""
        endings = Endings(self._unknown)
        holders: dict[str, str | None] = {}

        def holder(dotted: str, key: str) -> str | None:
            found = endings.find(dotted)
            file = self._speller.file(key.partition("::")[0]) if "::" in key else dotted
            # Above a file and its classes, a word such as "tests" could end any name.
            while not found and (
                len(dotted) > len(file) or dotted.rpartition(".")[2][:1].isupper()
            ):
                dotted = parent(dotted)
                if dotted not in holders:
                    holders[dotted] = endings.find(dotted)
                found = holders[dotted]
            return found

        self._credit(holder)

    def _credit(self, holder: Callable[[str, str], str | None]) -> None:
        sums: defaultdict[str, int] = defaultdict(int)
        of_owners: dict[tuple[str, ...], str | None] = {(): None}
        unused = {}
        for dotted, timing in self._unused.items():
            name = holder(dotted, timing[1])
            if not name:
                owners = self._owners.get(timing[1], ())
                if owners not in of_owners:
                    found = (holder(self._speller.file(owner), owner) for owner in owners)
                    of_owners[owners] = next(filter(None, found), None)
                name = of_owners[owners]
            if name:
                sums[name] += timing[0]
            else:
                unused[dotted] = timing
        self._unused = unused
        self._settle(sums)

    def _settle(self, times: dict[str, int]) -> None:
        settled = self._unknown & times.keys()
        self._found.update((dotted, times[dotted]) for dotted in settled)
        self._unknown -= settled
