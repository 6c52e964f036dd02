"""The exact methods of the general solver, one by one. The referee in bench/ uses them too."""

from contextlib import suppress

from general.insides import searched
from lawlermoore._general.goal import Goal
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._general.prover import Prover
from lawlermoore._lmcore.base import Stopped
from lawlermoore._search.columns.kinds import machine_kinds
from lawlermoore._search.columns.scores import Question

_STEP = 10**7


def _enumeration(prover, _):
    prover.enumerate(_STEP)


def _priced_enumeration(prover, _):
    prover.price_time(_STEP)
    prover.enumerate(_STEP)


def _columns(prover, _):
    prover.climb(_STEP)
    prover.enumerate_columns(_STEP)


def _coarse_columns(prover, turn):
    prover.price_time(_STEP)
    prover.climb(_STEP // 10 if turn else 20_000)
    prover.enumerate_columns(_STEP)


def _tree(prover, _):
    prover.raise_bound(_STEP)
    prover.branch(_STEP)


def _coarse_tree(prover, turn):
    prover.price_time(_STEP)
    prover.raise_bound(_STEP // 10 if turn else 20_000)
    prover.branch(_STEP)


COMPLETE = {"enumeration": _enumeration, "priced enumeration": _priced_enumeration}
INCOMPLETE = {
    "columns": _columns,
    "coarse columns": _coarse_columns,
    "tree": _tree,
    "coarse tree": _coarse_tree,
}
PARTS = COMPLETE | INCOMPLETE


def goal_of(run):
    problem = run.problem
    kinds = machine_kinds(run.control, problem.core)
    return Goal(run, problem, kinds, None, problem.form, problem.due_dates, run)


def work_alone(part, run, turns=10**9):
    """Give one method all the turns. It asks about a lateness just below the best."""
    goal, asked, prover = goal_of(run), None, None
    with suppress(Stopped):
        for turn in range(turns):
            if run.proven:
                break
            if not run.has_schedule:
                prover = prover if asked == "any" else Prover(goal.of_existence())
                asked = "any"
            elif goal.form is Form.FAILS and asked != run.upper:
                question = Question(run, run.upper - 1, run.problem.horizon)
                prover, asked = Prover(goal.asking(question)), run.upper
            elif goal.form is not Form.FAILS and asked != "best":
                prover, asked = Prover(goal), "best"
            PARTS[part](prover, turn)


def alone(part, shop, objective, work, just_above=None, turns=10**9):
    """Return the bound and the objective of one method, as `searched` does."""

    def search(run):
        if isinstance(run.problem, GeneralProblem):
            work_alone(part, run, turns)
        return isinstance(run.problem, GeneralProblem)

    return searched(shop, objective, work, just_above=just_above, instead=search)
