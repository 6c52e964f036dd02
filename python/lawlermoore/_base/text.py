"""Numbers and names as they appear in messages and reports."""

from collections.abc import Sequence

import numpy as np

MOST_LISTED = 8
_LONGEST_SHOWN = 60


def decimal_text(value: int | float) -> str:
    """Return a number with neither an exponent nor a needless ".0"."""
    return str(value) if isinstance(value, int) else np.format_float_positional(value, trim="-")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Sequence[str], count: int | None = None) -> str:
    """Return "a, b and c", cut short if it is long. `count` is its length if it was cut before."""
    parts = list(texts[:MOST_LISTED])
    if more := (count or len(texts)) - len(parts):
        parts.append(f"{more:,} more")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def shown(value: object) -> str:
    """Return any value as a short piece of a one-line message."""
    try:
        text = repr(str(value)) if isinstance(value, str) else printable(str(value))
    except (ValueError, RecursionError):  # thousands of digits, or of brackets
        return "too large to show"
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def printable(text: str) -> str:
    """Return text on one line, with nothing in it that a terminal or XML would choke on."""
    if text.isprintable():
        return text
    return "".join(
        letter if letter.isprintable() else " " if letter.isspace() else "\N{REPLACEMENT CHARACTER}"
        for letter in text
    )
