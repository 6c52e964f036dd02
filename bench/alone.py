"""The general solver, without the specialists' help, beside them on the everyday lists."""

import argparse
import re
from contextlib import suppress

import everyday_lists
import lawlermoore as lm
from families import Case
from lawlermoore._general.problem import GeneralProblem
from lawlermoore._general.search import search
from lawlermoore._lmcore.base import Control, Stopped
from lawlermoore._search.run import Run
from measure import instance_of

MOST_JOBS = 1000


def general_value(case: Case, seconds: float) -> int:
    problem = GeneralProblem(instance_of(case)._data, case.objective)
    run = Run(problem, Control(seconds, 2**31, 2))
    with suppress(Stopped):
        if not run.proven:
            search(run)
    return problem.value(run.upper)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--step", type=int, default=1, help="run every so many lists")
    options = parser.parse_args()
    names = [
        name
        for name in everyday_lists.names(options.seed)
        if not name.startswith("wt-") and int(re.findall(r"-n(\d+)", name)[0]) <= MOST_JOBS
    ]
    close = []
    for name in names[:: options.step]:
        case = everyday_lists.make(name)
        special = lm.solve(instance_of(case), case.objective, time_limit=options.seconds).objective
        general = general_value(case, options.seconds)
        close.append(general <= special + max(abs(special) / 100, 1))
        print(name, special, general, sep="\t", flush=True)
    print(f"=> within 1% or one unit: {sum(close)} of {len(close)}")
