"""The exact methods without a priority order, one by one. The referee in bench/ uses them too."""

from contextlib import suppress

from lawlermoore._lmcore.base import Stopped
from lawlermoore._lmcore.timed import Late
from lawlermoore._search.columns.kinds import machine_kinds
from lawlermoore._search.columns.scores import Question
from lawlermoore._specialised.timed.problem import TimedProblem
from lawlermoore._specialised.timed.prover import Prover
from specialised.fleets.insides import searched

_STEP = 10**7


def _enumeration(prover, _):
    prover.enumerate(_STEP)


def _priced_enumeration(prover, _):
    prover.price_time(_STEP)
    prover.enumerate(_STEP)


def _plans(prover, _):
    prover.climb(_STEP)
    prover.enumerate_plans(_STEP)


def _coarse_plans(prover, turn):
    prover.price_time(_STEP)
    prover.climb(_STEP // 10 if turn else 20_000)
    prover.enumerate_plans(_STEP)


def _tree(prover, _):
    prover.raise_bound(_STEP)
    prover.branch(_STEP)


def _coarse_tree(prover, turn):
    prover.price_time(_STEP)
    prover.raise_bound(_STEP // 10 if turn else 20_000)
    prover.branch(_STEP)


COMPLETE = {"enumeration": _enumeration, "priced enumeration": _priced_enumeration}
INCOMPLETE = {
    "plans": _plans,
    "coarse plans": _coarse_plans,
    "tree": _tree,
    "coarse tree": _coarse_tree,
}
PARTS = COMPLETE | INCOMPLETE


def alone(part, shop, objective, work, just_above=None, turns=10**9):
    """Return the bound and the objective of one method, as `searched` does."""

    def search(run):
        problem = run.problem
        if not isinstance(problem, TimedProblem):
            return False
        kinds, asked, prover = machine_kinds(run.control, problem.fleet), None, None
        with suppress(Stopped):
            for turn in range(turns):
                if run.proven:
                    break
                if problem.late == Late.FAILS and asked != run.upper:
                    question, asked = Question(run, run.upper - 1, problem.horizon), run.upper
                    prover = Prover(run, problem, kinds, question.deadlines, question, None)
                prover = prover or Prover(run, problem, kinds, problem.due_dates, run, None)
                PARTS[part](prover, turn)
        return True

    return searched(shop, objective, work, just_above=just_above, instead=search)
