"""One spelling for the paths, dotted classes and node IDs by which tools name a test."""

from __future__ import annotations

import heapq
import re
from collections import Counter
from collections.abc import Collection, Container, Iterable
from operator import itemgetter

# The languages whose reports name a file as a dotted module or class.
_SUFFIX = re.compile(r"\.(?:py|java|kt|scala|groovy|cs|php|rb|swift)\n")
_BRACKET_IN_PATH = re.compile(r"\[(?![^\n]*\]\n)")  # a folder such as [id] holds no parameters
_SAMPLE = 25


def dotted_names(names: Iterable[str]) -> list[str]:
    """Turn `./tests\\test_a.py::TestB::test_c[1.5]` into `tests.test_a.TestB.test_c[1.5]`."""
    parts = [name.partition("::") for name in names]
    files = dotted_files(map(itemgetter(0), parts))
    return [
        f"{files[file]}.{test.replace('::', '.')}".removeprefix(".") if test else files[file]
        for file, _, test in parts
    ]


def dotted_files(paths: Iterable[str]) -> dict[str, str]:
    """Respell all paths in one text, which is several times as fast as one by one."""
    distinct = dict.fromkeys(paths)
    text = "".join([path.replace("\n", " ") + "\n" for path in distinct])
    text = _BRACKET_IN_PATH.sub("(", _SUFFIX.sub("\n", f"\n{text}"))
    for mark in "/\\$#":
        text = text.replace(mark, ".")
    while ".." in text:
        text = text.replace("..", ".")
    lines = text.replace("\n.", "\n").replace(".\n", "\n").split("\n")
    return dict(zip(distinct, lines[1:], strict=False))


def parent(dotted: str) -> str:
    """Return the function of a parametrised test, the class of a function, and so on, or ""."""
    if dotted.endswith("]") and "[" in dotted:
        return dotted.partition("[")[0]
    return dotted.rpartition(".")[0]


def first_words(spellings: Iterable[str]) -> set[str]:
    return {dotted.partition(".")[0] for dotted in spellings}


def extra_root(longer: Iterable[str], shorter: Container[str]) -> str:
    """Return the folders in front by which most of a sample differs from `shorter`, or ""."""
    sample = heapq.nsmallest(_SAMPLE, longer)
    roots = Counter(
        dotted[:k]
        for dotted in sample
        for k in range(1, len(dotted))
        if dotted[k - 1] == "." and dotted[k:] in shorter
    )
    return next((root for root, count in roots.most_common(1) if 2 * count > len(sample)), "")


class Endings:
    """Finds a name that is written from another root: one of the two ends with the other.

    `starts` holds the first words of all that will be looked up.
    """

    def __init__(self, names: Collection[str], starts: set[str]) -> None:
        self._names = set(names)
        self._starts = first_words(names)
        self._by_ending: dict[str, str | None] = {}
        for name in sorted(self._names, key=len):
            for ending in _endings(name, starts):
                # Of e2e/a.js and e2e/admin/a.js, a.js is the one whose folder holds the other.
                first = self._by_ending.setdefault(ending, name)
                if first and not name.startswith(first.removesuffix(ending)):
                    self._by_ending[ending] = None

    def find(self, dotted: str) -> str | None:
        """Return None as well if names in unrelated folders end alike."""
        if dotted in self._by_ending:
            return self._by_ending[dotted]
        for ending in _endings(dotted, self._starts):
            if ending in self._names:
                return ending
        return None


def _endings(dotted: str, starts: set[str]) -> list[str]:
    """Return the proper endings that begin with one of these words, the longest first."""
    words = dotted.split(".")
    if starts.isdisjoint(words):
        return []
    return [".".join(words[k:]) for k in range(1, len(words)) if words[k] in starts]
