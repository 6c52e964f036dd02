"""Reads the lists."""

import re
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

ROOT = Path(__file__).parents[2]
AREAS = sorted(path.stem for path in Path(__file__).parent.glob("*.txt"))
NUMBERS = 10**7


class Mutant(NamedTuple):
    file: str
    before: str
    old: str
    new: str
    after: str
    tests: list[str]
    excuse: str = ""  # "harmless" or "untested"

    @property
    def number(self) -> int:
        """It depends on no other entry, so that a new one rebuilds only its own module."""
        return crc32(repr(self[:5]).encode()) % (NUMBERS - 1) + 1

    def place(self, source: str) -> int | None:
        """Return where the old expression starts, or None if the entry is stale."""
        text = self.before + self.old + self.after
        return source.index(text) + len(self.before) if source.count(text) == 1 else None

    def __str__(self) -> str:
        return f"{self.number}\t{self.file}\t{self.before}«{self.old} → {self.new}»{self.after}"


def mutants_of(area: str) -> list[Mutant]:
    mutants: list[Mutant] = []
    file, tests = "", []
    for line in Path(__file__).with_name(f"{area}.txt").read_text("utf-8").splitlines():
        key, _, rest = line.strip().partition(": ")
        if key == "tests":
            tests = rest.split()
        elif key == "file":
            file = rest if rest.startswith("lmcore/") else f"python/lawlermoore/{rest}"
        elif key in ("harmless", "untested"):
            mutants[-1] = mutants[-1]._replace(excuse=key)
        elif match := re.fullmatch(r"\s*(.*)«(.+) → (.+)»(.*)", line):
            before, old, new, after = match.groups()
            mutants.append(Mutant(file, before, old, new, after, tests))
        elif key:
            raise ValueError(f"cannot read this line of {area}.txt: {line}")
    return mutants
