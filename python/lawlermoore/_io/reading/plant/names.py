"""Names of products, machines and jobs, which each sheet may spell a little differently."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.cells import EMPTY
from lawlermoore._values.columns import Column

EVERY = {"*", "any", "all", "other", "others", "default"}
_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?")
_MOST_COMPARED = 200  # names, where each is compared with all others


@lru_cache(maxsize=2**16)
def key(name: str) -> str:
    """Return what is left of a name without case, spaces, a full stop, or zeros in a number."""
    text = re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold()).rstrip(".")
    return number[1] if (number := _WHOLE.fullmatch(text)) else text


def pieces(cell: Any, known: Collection[str] = ()) -> list[str]:
    """Split a list of names. One whose key is `known` may hold a comma or a space."""
    if not isinstance(cell, str) and isinstance(cell, Iterable):
        return [str(item) for item in cell]
    text = "" if cell is None else str(cell).strip()
    if key(text) in known:
        return [text]
    found = []
    for part in (part.strip(" '\"") for part in re.split(r"[,;|\r\n]", text.strip("[](){}"))):
        words = re.split(r"[\s/+&]+", part)
        if key(part) not in known and all(key(word) in known for word in words):
            found += words
        elif key(part) in known or part.lower() not in EMPTY:
            found.append(part)
    return found


def miss(column: Column, row: int, name: str, what: str, names: Iterable[str]) -> InputError:
    """Return the error for a name that matches none of `names`."""
    spelt = {key(other): other for other in islice(filter(None, names), _MOST_COMPARED**2)}
    nearest = get_close_matches(key(name)[:_MOST_COMPARED], spelt, 1, 0)
    advice = f"; the nearest is {shown(spelt[nearest[0]])}" if nearest else ""
    return column.refusal(row, f"{what} {shown(name)}{advice}")


class Finder:
    """Finds positions by a name in any of several columns, of which the earlier count first."""

    def __init__(self, noun: str, *columns: Sequence[str]) -> None:
        self._noun, self._names = noun, [name for names in columns for name in names]
        self._exact: dict[str, list[int]] = {}
        self.keys: dict[str, list[int]] = {}
        for names in reversed(columns):
            exact, loose = defaultdict(list), defaultdict(list)
            for position, name in enumerate(names):
                if name:
                    exact[name].append(position)
                    loose[key(name)].append(position)
            self._exact |= exact
            self.keys |= loose

    def get(self, name: str) -> list[int]:
        return self._exact.get(name) or self.keys.get(key(name), [])

    def in_cell(self, column: Column, row: int) -> list[int]:
        """Return all that a cell lists."""
        found = []
        for name in pieces(column.cells[row], self.keys):
            if not self.get(name):
                raise miss(column, row, name, f"there is no {self._noun}", self._names)
            found += self.get(name)
        return found


def misspelt(partners: dict[str, set[Any]], wanted: Collection[str]) -> tuple[str, str] | None:
    """Return a key that is not wanted, and a similar one that lacks just its entries.

    A table may hold more products than are on order, so a name alone proves nothing.
    """
    alike = defaultdict(list)
    for name in wanted:
        alike[re.sub(r"\D", "", name)].append(name)
    for name in islice((name for name in partners if name not in wanted), _MOST_COMPARED):
        others = alike[re.sub(r"\D", "", name)][:_MOST_COMPARED]
        for twin in get_close_matches(name, others, 1, 0.75):
            if partners[name].isdisjoint({twin, *partners.get(twin, ())}):
                return name, twin
    return None
