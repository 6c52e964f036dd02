"""Exact arithmetic on a column of numbers: integers over one denominator."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.types import Floats

MAX_SCALE = 10**18
# A float counts as a decimal if it prints within these limits. Otherwise it was measured.
MAX_PLACES = 9
_MAX_DIGITS = 15
_NOISE = Fraction(1, 10**6)  # of a step


@dataclass(frozen=True)
class Numbers:
    """The numbers `values / scale`.

    The values are int64, or Python integers where those would overflow. If `measured` is set, it
    marks the jobs that have no useful scale; the values are then floats or Fractions, and must
    be `rounded` before they are used.
    """

    values: NDArray[Any]
    scale: int = 1
    measured: NDArray[np.bool_] | None = None
    factor: Fraction = Fraction(1)  # on measured values; multiplying floats would move the halves

    def times(self, factor: Fraction) -> Numbers:
        if self.measured is None:
            return _reduced(product(self.values, factor.numerator), self.scale * factor.denominator)
        return replace(self, factor=self.factor * factor)

    def plus(self, amount: Fraction) -> Numbers:
        """Add to numbers that are not measured."""
        values, shift = product(self.values, amount.denominator), amount.numerator * self.scale
        if abs(shift) >= VALUE_LIMIT:
            values = values.astype(object)
        return _reduced(values + shift, self.scale * amount.denominator)

    def rounded(self, step: Fraction) -> Numbers:
        """Return the nearest multiples of `step`. Halves go up."""
        per_step = self.scale * step / self.factor
        count = _float_steps if self.values.dtype == float else _exact_steps
        return from_integers(count(self.values, per_step)).times(step)

    def rounded_up(self, step: Fraction) -> Numbers:
        """Return the next multiples of `step`. Noise, as in 0.1 + 0.2, does not add a step."""
        exact = self if self.measured is None else self.rounded(step * _NOISE)
        per_step = exact.scale * step
        values = exact.values.astype(object) if per_step.numerator >= VALUE_LIMIT else exact.values
        steps = -(product(-values, per_step.denominator) // per_step.numerator)
        return from_integers(steps).times(step)

    def rounded_down(self, step: Fraction) -> Numbers:
        return self._negated().rounded_up(step)._negated()

    def _negated(self) -> Numbers:
        return replace(self, values=-product(self.values, 1))

    def without_negatives(self) -> Numbers:
        """Return 0 in their place."""
        values = np.maximum(self.values, 0)
        if self.measured is None:
            return _reduced(values, self.scale)
        return replace(self, values=values)

    def rounded_where_measured(self, step: Fraction) -> Numbers:
        """Leave the other numbers as they are, unless no scale could hold them all."""
        assert self.measured is not None
        rounded = self.rounded(step)
        if self.measured.all():
            return rounded
        others = self.values[~self.measured]
        kept = from_floats(others) if others.dtype == float else from_mixture(others.tolist())
        kept = kept.times(self.factor)
        scale = math.lcm(rounded.scale, kept.scale)
        if kept.measured is not None or scale > MAX_SCALE:
            return rounded
        values = rounded.values.astype(object) * (scale // rounded.scale)
        values[~self.measured] = kept.values.astype(object) * (scale // kept.scale)
        return _reduced(values, scale) if np.abs(values).sum() < VALUE_LIMIT else rounded

    def approximate(self) -> Floats:
        """Return floats near the numbers, cut off far beyond every limit."""
        values = self.values
        if values.dtype == object:
            values = np.clip(values, -(10**100), 10**100)
        floats: Floats = np.clip(values.astype(float), -1e100, 1e100)
        return floats * float(self.factor) / float(self.scale)


def magnitude(values: NDArray[Any]) -> Any:
    """Return the largest absolute value, as a Python number."""
    ends = values[[values.argmin(), values.argmax()]].tolist() if len(values) else [0]
    return max(map(abs, ends))


def product(values: NDArray[Any], factor: int) -> NDArray[Any]:
    """Return a new array, of int64 only if all its values are below VALUE_LIMIT."""
    if values.dtype != object and max(magnitude(values), 1) * factor >= VALUE_LIMIT:
        values = values.astype(object)
    result: NDArray[Any] = values * factor
    return result


def from_integers(values: NDArray[Any] | list[int]) -> Numbers:
    if isinstance(values, np.ndarray) and not np.can_cast(values.dtype, np.int64):
        values = values.tolist()
    try:
        return Numbers(np.array(values, np.int64))
    except OverflowError:
        return Numbers(np.array(values, object))


def from_floats(values: Floats) -> Numbers:
    """Read finite floats as the decimals that they print as."""
    if magnitude(values) >= VALUE_LIMIT:
        return from_mixture(values.tolist())
    digits, places = np.rint(values), np.zeros(len(values), np.int64)
    pending = np.flatnonzero(digits != values)
    for place in range(1, MAX_PLACES + 1):
        if not len(pending):
            break
        # Two decimals of up to 15 digits never share a float, so a match is the printed one.
        tried = np.rint(values[pending] * 10.0**place)
        match = (tried / 10.0**place == values[pending]) & (np.abs(tried) < 10.0**_MAX_DIGITS)
        digits[pending[match]], places[pending[match]] = tried[match], place
        pending = pending[~match]
    if len(pending):
        measured = np.zeros(len(values), bool)
        measured[pending] = True
        return Numbers(values, measured=measured)
    most = int(places.max(initial=0))
    whole = digits.astype(np.int64)
    if magnitude(values) * 10**most >= VALUE_LIMIT:
        whole = whole.astype(object)
    return _reduced(whole * 10 ** (most - places), 10**most)


def from_mixture(given: list[Any]) -> Numbers:
    """Read integers, Fractions and finite floats."""
    values, scale = list(given), 1
    measured = np.zeros(len(values), bool)
    for job, value in enumerate(given):
        if isinstance(value, float):
            value = values[job] = _as_printed(value)
            if value.denominator > 1 and not _is_short_decimal(value):
                measured[job] = True
                continue
        if value.denominator > MAX_SCALE:
            measured[job] = True
        elif scale <= MAX_SCALE and scale % value.denominator:
            scale = math.lcm(scale, value.denominator)
    if scale > MAX_SCALE:  # no one fraction is to blame
        measured |= np.array([10**MAX_PLACES % value.denominator > 0 for value in values])
    if measured.any():
        return Numbers(np.array(values, object), measured=measured)
    numerators = [value.numerator * (scale // value.denominator) for value in values]
    return Numbers(from_integers(numerators).values, scale)


def meant_fraction(amount: int | float | Fraction) -> Fraction:
    """Read a float as it prints, or as a simple fraction if it is one: 1 / 60 is a sixtieth."""
    if not isinstance(amount, float):
        return Fraction(amount)
    printed = Fraction(repr(amount))
    if printed.denominator <= 10**MAX_PLACES:
        return printed
    simple = printed.limit_denominator(10**6)
    return simple if float(simple) == amount else printed


def _as_printed(value: float) -> Fraction | int:
    return int(value) if value.is_integer() else Fraction(repr(value))


def _exact_steps(values: NDArray[Any], per_step: Fraction) -> NDArray[Any]:
    if per_step.numerator >= VALUE_LIMIT // 2:
        values = values.astype(object)
    doubled = product(values, 2 * per_step.denominator)
    steps: NDArray[Any] = (doubled + per_step.numerator) // (2 * per_step.numerator)
    return steps


def _float_steps(values: Floats, per_step: Fraction) -> NDArray[Any]:
    """Floating point decides all but those so near a half that its own error could tip them."""
    shifted = values * float(1 / per_step) + 0.5
    doubtful = np.abs(shifted - np.rint(shifted)) <= 2.0**-48 * (np.abs(shifted) + 1)
    steps = np.floor(np.where(doubtful, 0, shifted)).astype(np.int64)
    printed = np.array([_as_printed(value) for value in values[doubtful].tolist()], object)
    settled = from_integers(_exact_steps(printed, per_step)).values
    steps = steps.astype(settled.dtype, copy=False)
    steps[doubtful] = settled
    return steps


def _is_short_decimal(value: Fraction | int) -> bool:
    for place in range(MAX_PLACES + 1):
        if 10**place % value.denominator == 0:
            return bool(abs(value) * 10**place < 10**_MAX_DIGITS)
    return False


def _reduced(values: NDArray[Any], scale: int) -> Numbers:
    divisor = math.gcd(int(np.gcd.reduce(values, initial=0)), scale) if scale > 1 else 1
    if divisor >= VALUE_LIMIT:
        values = values.astype(object)
    if divisor > 1:
        values = values // divisor
    return Numbers(from_integers(values).values, scale // divisor)
