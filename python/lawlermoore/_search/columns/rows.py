"""Identical jobs, taken together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lawlermoore._base.types import TARDY, Assignment, Ints


class Column(NamedTuple):
    """What one machine does."""

    kind: int  # of the machine
    entries: list[tuple[int, int]]  # rows in running order, and how many jobs of each


class Rows(NamedTuple):
    """Row r stands for counts[r] jobs in a run, from firsts[r] on."""

    firsts: Ints
    counts: Ints

    @classmethod
    def of(cls, *columns: Ints) -> Rows:
        """Merge neighbours that are equal in all of these columns."""
        edges = np.ones(len(columns[0]) + 1, bool)
        edges[1:-1] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
        bounds = np.flatnonzero(edges)
        return cls(bounds[:-1], np.diff(bounds))

    def assignment(
        self, columns: Iterable[Column], machines: Sequence[Iterable[int]]
    ) -> Assignment:
        """Give the columns to the machines of each kind. The jobs that are left are TARDY."""
        ends, free = (self.firsts + self.counts).tolist(), [iter(kind) for kind in machines]
        assignment, next_jobs = np.full(ends[-1], TARDY, np.int32), self.firsts.tolist()
        for kind, entries in columns:
            machine = next(free[kind])
            for row, copies in entries:
                first = next_jobs[row]
                next_jobs[row] = min(first + copies, ends[row])
                assignment[first : next_jobs[row]] = machine
        return assignment
