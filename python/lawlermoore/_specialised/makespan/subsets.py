"""Few, large numbers: lists the subsets whose load is near the mean, and splits by those."""

from __future__ import annotations

from lawlermoore._lmcore.base import total
from lawlermoore._lmcore.cover import Partitioner, Subsets
from lawlermoore._search.run import Run

MOST_JOBS = 64
_FIRST_LIST = 2**16
_LONGEST_LIST = 2**23
_GROWTH = 4
_RISK = 4  # a list is sure to end and a search is not, so its work counts so many times
_SUBSET_WORK = 250
_SUBSET_BYTES = 100  # in the list, and in the levels of the search


class SubsetSearch:
    """Tries ever greater capacities, and lists more subsets when it has gone beyond the list."""

    def __init__(self, run: Run) -> None:
        self._run, self._machines = run, run.problem.machines
        self._total, self._half = total(run.problem.durations), (len(run.problem) + 1) // 2
        self._most = min(2**self._half // 8 + 16, 4 ** (self._machines + 3), _FIRST_LIST)
        self._subsets: Subsets | None = None
        self._partitioner: Partitioner | None = None
        self._reach: int | None = None  # the capacity of the last list
        self._searching = False

    def resume(self, highest: int, work: int) -> None:
        """Work on the capacities from the bound to `highest`."""
        run, stop = self._run, self._run.control.work + work
        while (left := stop - run.control.work) > 0 and run.lower <= highest:
            run.control.poll(5000)
            if self._partitioner and self._reach and run.lower <= self._reach:
                started = run.control.work
                self._decide(self._partitioner, min(highest, self._reach), left // _RISK + 1)
                stop -= (_RISK - 1) * (run.control.work - started)
            elif not self._list(highest, work, left):
                return
            highest = min(highest, run.upper - 1)

    def _list(self, highest: int, work: int, left: int) -> bool:
        """Go on with the next list, and return whether that could be afforded."""
        run, self._partitioner, self._searching = self._run, None, False
        if self._subsets is None:
            tables = 48 << self._half - self._half // 3
            if (
                self._most > min(work // _SUBSET_WORK, _LONGEST_LIST)
                or tables > work
                or self._machines * highest >= 2**62
                or not run.control.fits(2 * (tables + _SUBSET_BYTES * self._most) + 10**6)
            ):
                return False
            if self._reach is not None:  # the number of subsets grows like the room
                mean = self._total // self._machines
                highest = min(highest, mean + _GROWTH * (max(self._reach, run.lower) - mean + 1))
            question = run.problem.durations, self._machines, run.lower, highest
            self._subsets = Subsets(run.control, *question, self._most)
        if self._subsets.extend(left):
            subsets, self._subsets = self._subsets, None
            self._reach, self._most = subsets.capacity, _GROWTH * self._most
            if self._reach >= run.lower:
                self._partitioner = Partitioner(subsets)
        return True

    def _decide(self, partitioner: Partitioner, highest: int, work: int) -> None:
        run, machines = self._run, self._machines
        if not self._searching or not run.lower <= partitioner.capacity <= highest:
            # The work grows like the room to the power of the machines, so this multiplies it.
            room = run.lower - self._total // machines
            stride = max(2 * room // machines, (highest - run.lower) // 16)
            partitioner.start(min(run.lower + stride, highest))
        fits = partitioner.resume(work)
        self._searching = fits is None
        if fits:
            run.offer(partitioner.assignment())
        elif fits is False:
            run.prove(partitioner.capacity + 1)
