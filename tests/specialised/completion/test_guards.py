"""Guards that searches on random lists seldom need."""

import numpy as np

import oracle
from cases import random_case, start_run
from lawlermoore._lmcore.base import Control
from lawlermoore._lmcore.beam import Beam
from lawlermoore._lmcore.completion import CompletionRules, PricingTable
from lawlermoore._specialised.completion.bound import (
    LagrangianBound,
)
from lawlermoore._specialised.completion.columns import column_steps
from lawlermoore._specialised.completion.copies import rounded_multipliers

OBJECTIVE = "weighted_completion"


def test_a_plan_may_last_until_the_horizon():
    for seed in range(20):
        case = random_case(seed, 5, 2, 3)
        run = start_run(case, OBJECTIVE)
        column_steps(run)[0](10**8)
        assert run.problem.value(run.lower) <= oracle.optimum(case, OBJECTIVE)


def test_one_high_price_that_every_machine_earns_does_not_wrap():
    for machines in range(9, 25):
        w = [2**40 + job for job in range(machines + 2)]
        run = start_run(oracle.Case(machines, [1] * len(w), w, [0] * len(w)), OBJECTIVE)
        bound = LagrangianBound(run)
        bound.set_multipliers(np.append(np.zeros(machines + 1), 1e30))
        bound.beam(100)
        assert run.problem.value(run.lower) <= sum(w) + w[0] + w[1]  # the two lightest wait


def test_there_are_prices_even_if_the_rounded_copy_is_too_large_for_a_table():
    run = start_run(random_case(0, 9, 2, 2**50, 2**52), OBJECTIVE)
    assert np.isfinite(rounded_multipliers(run, 2)).all()


def test_a_beam_owns_up_to_the_states_that_a_misleading_sample_crowds_out():
    """Four jobs weigh nothing, and belong on the last machine. Each other job gets its own.

    The fourth step has 8**4 children. The sample meets only the worst of each parent, so nearly all
    are taken, and the one that leads to the optimum comes last.
    """
    p, w = np.array([1, 2, 4, *[100] * 8], np.int64), np.array([0] * 4 + [1] * 7, np.int64)
    loads, low = np.arange(0, 80, 10, np.int64), np.zeros(len(p) + 1, np.int64)
    best = sum(loads[:7] + 100)
    table = PricingTable(Control(), p, w, len(loads), low, low + 1000, 0, 0)
    table.fill(169 * w)
    beam, cost = Beam(Control(), CompletionRules(table, 1000)), 0
    for job, machine in enumerate(beam.run(loads, 0, 8**3, 10**6)):
        loads[machine] += p[job]
        cost += w[job] * loads[machine]
    assert min(cost, beam.dropped) <= best
