"""Guards that searches on random lists seldom need."""

import numpy as np

import oracle
from cases import random_case, start_run
from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.completion import CompletionRules, PricedTable
from lawlermoore._objectives.completion.bound import first_prices, load_limits
from lawlermoore._objectives.completion.mixes import mixing_steps

OBJECTIVE = "weighted_completion"


def test_narrowing_keeps_the_loads_that_use_up_all_the_slack():
    for seed in range(150):
        case = random_case(seed, 5, 2, 6)
        run = start_run(case, OBJECTIVE)
        problem, best = run.problem, oracle.optimum(case, OBJECTIVE) // run.problem.value(1)
        columns = problem.durations, problem.weights
        table = PricedTable(run.control, *columns, 2, *load_limits(run, 0), 0, 0)
        prices = first_prices(run).astype(np.int64)
        table.narrow(best - table.fill(prices))
        table.fill(prices)
        beam = Beam(run.control, CompletionRules(table, 99))
        assert beam.run(np.zeros(2, np.int64), 0, 1000, best + 1) is not None


def test_a_plan_may_last_until_the_horizon():
    for seed in range(20):
        case = random_case(seed, 5, 2, 3)
        run = start_run(case, OBJECTIVE)
        mixing_steps(run)[0](10**8)
        assert run.problem.value(run.lower) <= oracle.optimum(case, OBJECTIVE)
