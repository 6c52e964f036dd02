"""Some of the jobs as a relaxation: if they have no schedule, nor have all."""

from __future__ import annotations

import numpy as np

from lawlermoore._base.types import Ints
from lawlermoore._general.reach import Reach
from lawlermoore._lmcore.base import Control
from lawlermoore._problem.data import FORBIDDEN, NONE, ProblemData, Setups, SetupTable
from lawlermoore._problem.features import picked, simplified
from lawlermoore._problem.setups import dense
from lawlermoore._search.problem import NO_JOBS

_MOST_FAMILIES = 2100  # with more, a few jobs are tried without any setups
_MOST_CELLS = 50_000_000  # of tables that are searched for shortcuts, for one subset


class Subsets:
    """A job left out may be a shortcut between families, so setups take the shortest way."""

    def __init__(self, data: ProblemData, control: Control) -> None:
        self._data, self._control = data, control
        self._tables: dict[int, Ints] = {}
        self._ways: dict[tuple[int, int], Ints] = {}
        if data.setups is not None:
            self._lengths = np.full(len(data.setups.tables[0].entering), FORBIDDEN)
            np.minimum.at(self._lengths, data.setups.families, Reach(data).shortest)

    def of(self, jobs: Ints) -> tuple[ProblemData, bool]:
        """Return their data, and whether it is a relaxation. With many families it may not be."""
        part = picked(self._data, jobs)
        if part.setups is None or len(jobs) == self._data.jobs:
            return simplified(part), True
        count, used = len(self._lengths), np.unique(part.setups.families)
        if count > _MOST_FAMILIES:
            return simplified(part._replace(setups=None)), True
        if count**2 * len(used) * len(part.setups.tables) > _MOST_CELLS and len(used) > 8:
            return simplified(part), False
        return simplified(part._replace(setups=self._shortened(part.setups, used))), True

    def _shortened(self, setups: Setups, used: Ints) -> Setups:
        kept, tables = np.setdiff1d(np.append(used, setups.mounted), NONE), []
        for table in range(len(setups.tables)):
            times = np.full((len(kept), len(kept)), FORBIDDEN)
            for family in used.tolist():
                times[:, kept.searchsorted(family)] = self._ways_to(table, family)[kept]
            tables.append(SetupTable(times.ravel(), NO_JOBS, 0 * kept, 0 * kept))
        mounted = np.where(setups.mounted == NONE, NONE, kept.searchsorted(setups.mounted))
        return Setups(kept.searchsorted(setups.families), tuple(tables), setups.table_of, mounted)

    def _ways_to(self, table: int, family: int) -> Ints:
        """Return the least time from each family to this one, by Bellman and Ford's method."""
        assert self._data.setups is not None
        if (table, family) not in self._ways:
            lengths = self._lengths
            if table not in self._tables:
                times = dense(self._data.setups.tables[table], np.arange(len(lengths)))
                self._tables[table] = np.ascontiguousarray(times.T)
            into = self._tables[table]
            least, fresh = into[family], lengths < FORBIDDEN
            # A way through a family helps only if it is shorter than the longest so far.
            while len(via := np.flatnonzero(fresh & (lengths < least.max() - least))):
                self._control.poll(20_000 + 4 * len(via) * len(lengths))
                detours = (into[via] + (lengths[via] + least[via])[:, None]).min(axis=0)
                least, fresh = np.minimum(least, detours), detours < least
            self._ways[table, family] = least
        return self._ways[table, family]
