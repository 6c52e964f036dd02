"""Finds the time of each name. All sums are of integers, so that no order can change them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Container, Iterable

from lawlermoore._io.reading.timings import Timings
from lawlermoore._sharding.spelling import Endings, dotted_files, dotted_names, parent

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
        self._names, self._dotted = names, dotted_names(names)
        self._all = set(self._dotted)
        self._open = [
            pair for pair in zip(names, self._dotted, strict=True) if pair[0] not in known
        ]
        self._unknown = {dotted for _, dotted in self._open}
        self._found: dict[str, int] = {}
        self._ticks, self._owners = ticks, owners
        self._dotted_owners = dotted_files(o for group in set(owners.values()) for o in group)
        spellings = dotted_names(ticks)
        self._unused = dict(zip(spellings, ticks, strict=True))  # and each as it was written
        if len(self._unused) < len(ticks):  # two tools timed one test, and the longer time counts
            ranked = sorted(zip(ticks.values(), ticks, spellings, strict=True))
            self._unused = {dotted: key for _, key, dotted in ranked}

    @property
    def unfinished(self) -> bool:
        return bool(self._unknown and self._unused)

    def found(self) -> dict[str, int]:
        return {name: self._found[dotted] for name, dotted in self._open if dotted in self._found}

    def respell(self) -> None:
        """The timing is of that very name."""
        same = [dotted for dotted in self._unused if dotted in self._all]
        self._settle({dotted: self._ticks[self._unused.pop(dotted)] for dotted in same})

    def add_up(self) -> None:
        """The name is the function, class, file or folder that holds what was timed."""
        if _first_words(self._unknown).isdisjoint(_first_words(self._spellings())):
            return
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
        if all("::" in key for key in self._unused.values()):
            return
        paths = {
            dotted: name.partition("::")[0]
            for name, dotted in zip(self._names, self._dotted, strict=True)
            if "::" in name
        }
        files = dotted_files(paths.values())
        sizes = Counter(files[path] for path in paths.values() if files[path] in self._unused)
        each = {file: self._ticks[self._unused.pop(file)] // size for file, size in sizes.items()}
        self._settle({test: each[files[p]] for test, p in paths.items() if files[p] in each})

    def change_root(self) -> None:
        """As `add_up`, where one side has more folders in front, such as src/test/java."""
        words = set(".".join(self._spellings()).replace("[", ".").split("."))
        hopeful = [n for n in self._unknown if n.replace("[", ".").rpartition(".")[2] in words]
        if not hopeful:
            return
        find = Endings(set(hopeful)).find
        holders: dict[str, str | None] = {}

        def holder(dotted: str, key: str) -> str | None:
            if found := find(dotted):
                return found
            file = len(dotted) - len(key.partition("::")[2].replace("::", "."))
            # Above a file and its classes, a word such as "tests" could end any name.
            while not found and (len(dotted) > file or dotted.rpartition(".")[2][:1].isupper()):
                dotted = parent(dotted)
                if dotted not in holders:
                    holders[dotted] = find(dotted)
                found = holders[dotted]
            return found

        self._credit(holder)

    def _spellings(self) -> list[str]:
        return [*self._unused, *self._dotted_owners.values()]

    def _credit(self, holder: Callable[[str, str], str | None]) -> None:
        sums: defaultdict[str, int] = defaultdict(int)
        of_owners: dict[tuple[str, ...], str | None] = {}
        unused = {}
        for dotted, key in self._unused.items():
            name = holder(dotted, key)
            if not name and (owners := self._owners.get(key)):
                if owners not in of_owners:
                    found = (holder(self._dotted_owners[owner], owner) for owner in owners)
                    of_owners[owners] = next(filter(None, found), None)
                name = of_owners[owners]
            if name:
                sums[name] += self._ticks[key]
            else:
                unused[dotted] = key
        self._unused = unused
        self._settle(sums)

    def _settle(self, times: dict[str, int]) -> None:
        """A name that is known already keeps its time."""
        self._found = times | self._found
        self._unknown.difference_update(times)


def _first_words(spellings: Iterable[str]) -> set[str]:
    return {dotted.partition(".")[0].partition("[")[0] for dotted in spellings}
