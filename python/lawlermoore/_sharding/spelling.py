"""One spelling for the paths, dotted classes and node IDs by which tools name a test."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable

# The languages whose reports name a file as a dotted module or class.
_SUFFIX = re.compile(r"\.(?:py|java|kt|scala|groovy|cs|php|rb|swift)\n")
_BRACKET_IN_PATH = re.compile(r"\[(?![^\n]*\]\n)")  # a folder such as [id] holds no parameters


def dotted_names(names: Iterable[str]) -> list[str]:
    """Turn `./tests\\test_a.py::TestB::test_c[1.5]` into `tests.test_a.TestB.test_c[1.5]`."""
    parts = [name.partition("::") for name in names]
    files = dotted_files(file for file, _, _ in parts)
    return [
        f"{files[file]}.{test.replace('::', '.')}" if test else files[file]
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


class Endings:
    """Finds a name that is written from another root: one of the two ends with the other."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._last_words = {name.rpartition(".")[2] for name in names}
        self._backwards = [*sorted([name[::-1] for name in names]), "", ""]

    def find(self, dotted: str) -> str | None:
        if dotted.rpartition(".")[2] not in self._last_words:
            return None
        start = f"{dotted[::-1]}."
        backwards = self._backwards
        at = bisect_left(backwards, start, 0, len(self._names))
        if backwards[at].startswith(start):
            return None if backwards[at + 1].startswith(start) else backwards[at][::-1]
        while dotted := dotted.partition(".")[2]:
            if dotted in self._names:
                return dotted
        return None
