"""This library, called as the peers are."""

import importlib
import pkgutil

import lawlermoore as lm
from condition_lists import Shop
from families import Case
from measure import instance_of
from peers.knowledge import Outcome, remaining
from peers.ticks import objective_scale

# No solver's imports are timed, and this one would import its searches on first use.
for module in pkgutil.walk_packages(lm.__path__, "lawlermoore."):
    if module.name.split(".")[1] not in ("__main__", "_cli", "_io", "_sharding", "pytest_plugin"):
        importlib.import_module(module.name)


def solve(case: Case, deadline: float, workers: int) -> Outcome:
    instance = instance_of(case)
    result = lm.solve(instance, case.objective, time_limit=remaining(deadline), num_workers=workers)
    return Outcome(result.objective, result.lower_bound)


def solve_shop(shop: Shop, deadline: float, workers: int) -> Outcome:
    instance, objective, scale = shop.instance(), shop.case.objective, objective_scale(shop)
    result = lm.solve(instance, objective, time_limit=remaining(deadline), num_workers=workers)
    return Outcome(scale * result.objective, scale * result.lower_bound)
