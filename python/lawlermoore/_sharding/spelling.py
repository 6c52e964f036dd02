"""One spelling for the paths, dotted classes and node IDs by which tools name a test."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection

# The languages whose reports name a file as a dotted module or class.
_SUFFIXES = frozenset(["py", "java", "kt", "scala", "groovy", "cs", "php", "rb", "swift"])


class Speller:
    """Turns `./tests\\test_a.py::TestB::test_c[1.5]` into `tests.test_a.TestB.test_c[1.5]`."""

    def __init__(self) -> None:
        self._files: dict[str, str] = {}

    def dotted(self, name: str) -> str:
        file, _, test = name.partition("::")
        return f"{self.file(file)}.{test.replace('::', '.')}" if test else _dotted_file(file)

    def file(self, name: str) -> str:
        """The same for a name without a test, which is likely to come again."""
        dotted = self._files.get(name)
        if dotted is None:
            dotted = self._files[name] = _dotted_file(name)
        return dotted


def _dotted_file(path: str) -> str:
    stem, dot, suffix = path.rpartition(".")
    if dot and suffix in _SUFFIXES:
        path = stem
    if "[" in path and not path.endswith("]"):  # a folder such as [id] holds no parameters
        path = path.replace("[", "(")
    dotted = path.replace("/", ".").replace("\\", ".").replace("$", ".").replace("#", ".")
    while ".." in dotted:
        dotted = dotted.replace("..", ".")
    return dotted.strip(". ")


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
        self._backwards = sorted(name[::-1] for name in names)

    def find(self, dotted: str) -> str | None:
        if dotted.rpartition(".")[2] not in self._last_words:
            return None
        start = f"{dotted[::-1]}."
        at = bisect_left(self._backwards, start)
        longer = [name for name in self._backwards[at : at + 2] if name.startswith(start)]
        if longer:
            return longer[0][::-1] if len(longer) == 1 else None
        while dotted := dotted.partition(".")[2]:
            if dotted in self._names:
                return dotted
        return None
