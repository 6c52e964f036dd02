"""Reads an objective as users give it: a name, a weighted sum, or a list of those."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.text import decimal_text, shown
from lawlermoore._lmcore.base import total
from lawlermoore._model.instance import Instance
from lawlermoore._problem.data import Objective
from lawlermoore._problem.objectives import check_due_dates, check_objective_name
from lawlermoore._solving.options import Objectives
from lawlermoore._values.exact import meant_fraction
from lawlermoore._values.quantities import Kind, checked_quantity

Terms: TypeAlias = dict[str, Fraction]

_PRODUCTS = ("weighted_completion", "weighted_tardiness")  # of a weight and a time


class Rank(NamedTuple):
    name: str  # for people
    objective: Objective
    in_user_units: Callable[[int], int | float]


def checked_terms(objective: Objectives) -> list[Terms]:
    """Return the factors of each rank, all of them positive."""
    given = objective if isinstance(objective, (list, tuple)) else [objective]
    if not given:
        raise InputError("objective is an empty list; name at least one")
    return [_terms(rank) for rank in given]


def ranks_of(instance: Instance, objective: Objectives, *, has_previous: bool) -> list[Rank]:
    ranks = []
    for terms in checked_terms(objective):
        if "moved_jobs" in terms and not has_previous:
            raise InputError("moved_jobs needs a schedule to compare with; pass previous=SCHEDULE")
        ranks.append(_rank(instance, terms))
        check_due_dates(instance._data, ranks[-1].objective)
    return ranks


def _terms(rank: Any) -> Terms:
    terms = {}
    for name, factor in rank.items() if isinstance(rank, Mapping) else [(rank, 1)]:
        check_objective_name(name)
        if exact := _exact(name, factor):
            terms[name] = exact
    if not terms:
        raise InputError("a weighted sum needs an objective with a factor above 0")
    return terms


def _exact(name: str, factor: Any) -> Fraction:
    problem = f"the factor of {name} must be a number of 0 or more, not {shown(factor)}"
    if isinstance(factor, str):
        raise InputTypeError(problem)
    quantity = checked_quantity(factor, None, problem)
    if quantity is None or quantity.kind is not Kind.NUMBER or quantity.amount < 0:
        raise InputError(problem)
    return meant_fraction(quantity.amount)


def _rank(instance: Instance, terms: Terms) -> Rank:
    texts = [name if f == 1 else f"{decimal_text(float(f))} * {name}" for name, f in terms.items()]
    rates = {name: factor / instance._objective_scale(name) for name, factor in terms.items()}
    step = Fraction(
        math.gcd(*(rate.numerator for rate in rates.values())),
        math.lcm(*(rate.denominator for rate in rates.values())),
    )

    def in_user_units(value: int) -> int | float:
        return value * step.numerator if step.denominator == 1 else float(value * step)

    if len(terms) == 1:  # a lone name keeps its fast path
        (name,) = terms
        usual = partial(instance._objective_in_user_units, name)
        return Rank(texts[0], name, usual if terms[name] == 1 else in_user_units)
    factors = {name: int(rate / step) for name, rate in rates.items()}
    weight = max(total(instance._data.weights), 1)
    if sum(f * (weight if name in _PRODUCTS else 1) for name, f in factors.items()) >= VALUE_LIMIT:
        raise InputError(
            f"the factors of {' + '.join(texts)} are too far apart, or have too many digits, to "
            "be exact; round them, or rank the objectives in a list"
        )
    return Rank(" + ".join(texts), factors, in_user_units)
