"""The records that the formats share."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Area(NamedTuple):
    """A block of cells, counted from 0."""

    rows: range
    columns: range


@dataclass
class Marks:
    """What calamine does not tell. It shows an error as an empty cell, which is never late."""

    values: list[tuple[Area, Any]] = field(default_factory=list)  # to stand in for calamine's
    unsure: list[Area] = field(default_factory=list)  # results of formulas, where 0 means nothing
    merged: list[Area] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)  # of rows
    height: int = 0  # at least, from the first row to the last with content
    width: int = 0


def block(row: int, column: int, height: int = 1, width: int = 1) -> Area:
    return Area(range(row, row + height), range(column, column + width))
