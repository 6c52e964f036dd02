"""The program over subsets, which stands in for the table wherever there is no window."""

from __future__ import annotations

import math
from typing import cast

from lawlermoore._lmcore.base import extremes
from lawlermoore._lmcore.timed import Late, SubsetProgram
from lawlermoore._search.run import Run
from lawlermoore._specialised.fleets.shop import ShopProblem

_MOST_JOBS = 20


class SubsetPlan:
    def __init__(self, run: Run) -> None:
        self._run, self._problem = run, cast(ShopProblem, run.problem)
        count, machines = len(self._problem), self._problem.machines
        self.usable = count <= _MOST_JOBS and run.control.fits((100 + 4 * machines) << count)
        self.work = _usual_work(self._problem) if self.usable else math.inf

    def solve(self) -> None:
        """Find the optimum, and give it to the run."""
        run, problem = self._run, self._problem
        run.stats["method"] = "subsets"
        part = SubsetProgram(problem.shop(run.control), problem.ordered).solve(run.upper)
        if part is not None and not run.offer(problem.completed(part)):
            raise RuntimeError("a bug in lawlermoore: the best schedule over subsets is no better")
        run.prove(run.upper)


def _usual_work(problem: ShopProblem) -> float:
    """Each machine runs all subsets alone, and all but two try each beside any that others hold."""
    count, machines = len(problem), problem.machines
    earliest, latest = extremes(problem.fleet.starts)
    alone = 50 if problem.ordered and problem.late != Late.DROPS else 12 * count
    pairs = 3**count * (1 if problem.late == Late.FAILS else 3)  # a lateness to beat prunes most
    if problem.dealer.uniform and earliest == latest:
        return float((alone + 2 * machines) * 2**count + (machines > 2) * pairs // 8)
    return float(alone * machines * 2**count + max(machines - 2, 0) * pairs)
