"""The exact methods of the general solver, one by one. The referee in bench/ uses them too."""

from functools import partial

from general.insides import Trial
from lawlermoore._general.goal import Goal
from lawlermoore._general.problem import Form, GeneralProblem
from lawlermoore._general.prover import Prover
from lawlermoore._general.subsets import SubsetPlan
from lawlermoore._search.columns.kinds import machine_kinds
from lawlermoore._search.columns.scores import Question
from lawlermoore._specialised import problem_of, search
from lawlermoore._specialised.bounds import specialist_steps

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


def _time_multipliers(prover, _):
    prover.price_time(_STEP, 512)


def _specialists(prover, _):
    for step in specialist_steps(prover._goal, problem_of, search):
        step(_STEP)


def _subsets(prover, _):
    if (plan := SubsetPlan(prover._goal.run)).usable:
        plan.solve()


COMPLETE = {"enumeration": _enumeration, "priced enumeration": _priced_enumeration}
INCOMPLETE = {
    "columns": _columns,
    "coarse columns": _coarse_columns,
    "tree": _tree,
    "coarse tree": _coarse_tree,
    "time multipliers": _time_multipliers,
    "specialists": _specialists,
    "subsets": _subsets,
}
PARTS = COMPLETE | INCOMPLETE


def goal_of(run):
    problem = run.problem
    kinds = machine_kinds(run.control, problem.core)
    return Goal(run, problem, kinds, None, problem.form, problem.due_dates, run)


def work_alone(part, run, turns=10**4):
    """Give one method all the turns. It asks about a lateness just below the best."""
    if not isinstance(run.problem, GeneralProblem):
        return search(run)
    goal, asked, prover = goal_of(run), None, None
    for turn in range(turns):
        if run.proven:
            break
        if not run.has_schedule:
            prover = prover if asked == "any" else Prover(goal.of_existence())
            asked = "any"
        elif goal.form is Form.FAILS and part != "specialists":
            if asked != run.upper:
                question = Question(run, run.upper - 1, run.problem.horizon)
                prover, asked = Prover(goal.asking(question)), run.upper
        elif asked != "best":
            prover, asked = Prover(goal), "best"
        PARTS[part](prover, turn)
    return None


def alone(part, case, objective, work, just_above=None, turns=10**4):
    """Return the bound and the objective of one method, as `searched` does."""
    trial = Trial(case.instance(), objective, work, just_above)
    return trial.after(lambda run: work_alone(part, run, turns))


def intervals(instance, objective, best=None, work=10**8, names=("search", *PARTS)):
    """Yield the name, the bound and the objective of the whole search, and of each method."""
    for name in names:
        turns = 10**4 if name in COMPLETE else 2
        method = search if name == "search" else partial(work_alone, name, turns=turns)
        yield name, *Trial(instance, objective, work, best).after(method)
