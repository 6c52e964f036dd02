"""Units of time, and lengths of time as objects or as text."""

from __future__ import annotations

import re
from datetime import time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown

SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86_400),
    "wk": Fraction(604_800),
}
_SPELLINGS = {
    "ns": "nanosecond nanoseconds",
    "us": "\N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s microsecond microseconds",
    "ms": "msec millis millisecond milliseconds",
    "s": "sec secs second seconds",
    "min": "m mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "w wks week weeks",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]}

_CLOCK = re.compile(
    r"(?:(-?\d{1,9}) days?,? \+?)?(-)?(\d{1,15}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?"
)
_AMOUNT = re.compile(r"(\d{1,15}(?:\.\d{1,9})?) ?([^\W\d]{1,12}) ?")
_AMOUNTS = re.compile(f"(?:{_AMOUNT.pattern}){{1,6}}")
_ISO_AMOUNT = r"(?:(\d{1,18}(?:[.,]\d{1,18})?)%s)?"
_ISO = re.compile(
    "([-+]?)P(?=T?\\d){}{}{}{}(?:T(?=\\d){}{}{})?".format(
        *(_ISO_AMOUNT % mark for mark in "YMWDHMS")
    )
)


class UnreadableError(ValueError):
    """Says why one value cannot be used. Whoever knows its place adds that."""


def checked_unit(unit: object) -> str | None:
    if unit is None:
        return None
    if not isinstance(unit, str) or unit.lower() not in UNITS:
        raise InputError(f"unknown unit {shown(unit)}; choose from {', '.join(SECONDS)}")
    return UNITS[unit.lower()]


def tick(dtype: np.dtype[Any]) -> Fraction:
    """Return the seconds in one step of a timedelta64 or a datetime64."""
    code, count = np.datetime_data(dtype)
    if code in ("Y", "M") or code.lower() not in UNITS:
        raise UnreadableError(f"{dtype} is not counted in a unit from nanoseconds to weeks")
    return SECONDS[UNITS[code.lower()]] * count


def seconds_of(length: timedelta | np.timedelta64) -> Fraction:
    if isinstance(length, np.timedelta64):
        return int(length.astype(np.int64)) * tick(length.dtype)
    microseconds = (length.days * 86_400 + length.seconds) * 10**6 + length.microseconds
    return Fraction(microseconds * 1000 + getattr(length, "nanoseconds", 0), 10**9)


def since_midnight(clock: time) -> timedelta:
    return timedelta(0, clock.second, clock.microsecond, 0, clock.minute, clock.hour)


def parse_length(text: str, unit: str | None) -> Fraction | None:
    """Return the seconds in "1:30:00", "2 days 01:30:00", "1h 30min" or "PT90M", or else None."""
    if clock := _CLOCK.fullmatch(text):
        days, sign, first, second, third, decimals = clock.groups()
        if third is None and unit not in ("h", "min"):
            raise UnreadableError(
                'it could be h:mm or m:ss; write h:mm:ss, or pass unit="h" or unit="min"'
            )
        count = int(first) * 60 + int(second)
        length = Fraction(count if third is None else count * 60 + int(third))
        if decimals:
            length += Fraction(int(decimals), 10 ** len(decimals))
        if third is None and unit == "h":
            length *= 60
        return (-length if sign else length) + 86_400 * int(days or 0)
    if _AMOUNTS.fullmatch(text):
        amounts = _AMOUNT.findall(text.lower())
        if amounts and all(word in UNITS for _, word in amounts):
            return sum((Fraction(n) * SECONDS[UNITS[word]] for n, word in amounts), Fraction())
    if iso := _ISO.fullmatch(text):
        years, months, *counts = (Fraction(n.replace(",", ".")) for n in iso.groups("0")[1:])
        if years or months:
            raise UnreadableError("years and months have no fixed length; minutes are as in PT5M")
        units = ("wk", "d", "h", "min", "s")
        length = sum((n * SECONDS[u] for n, u in zip(counts, units, strict=True)), Fraction())
        return -length if iso[1] == "-" else length
    return None


def worded_units(text: str) -> set[str | None]:
    """Return the units in text such as "2d 4h"."""
    words = _AMOUNT.findall(text.lower()) if _AMOUNTS.fullmatch(text) else []
    return {UNITS.get(word) for _, word in words}
