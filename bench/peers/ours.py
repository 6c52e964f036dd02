"""This library, called as the peers are."""

import importlib
import pkgutil

import lawlermoore as lm
from families import Case
from measure import instance_of
from peers.knowledge import Outcome, remaining

# No solver's imports are timed, and this one would import its searches on first use.
for module in pkgutil.walk_packages(lm.__path__, "lawlermoore."):
    if module.name.split(".")[1] not in ("__main__", "_cli", "_output"):
        importlib.import_module(module.name)


def solve(case: Case, deadline: float, workers: int) -> Outcome:
    instance = instance_of(case)
    result = lm.solve(instance, case.objective, time_limit=remaining(deadline), num_workers=workers)
    return Outcome(result.objective, result.lower_bound)
