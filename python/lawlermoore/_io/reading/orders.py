"""An order book, in which a row need not be one job with its duration and its weight."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.text import counted, listed, printable, shown
from lawlermoore._io.reading.headers import Choices, candidates, parse_header
from lawlermoore._io.reading.ignored import distinct_texts, sample
from lawlermoore._io.reading.listing import Listing
from lawlermoore._model.instance import ColumnChoice
from lawlermoore._values.columns import Column
from lawlermoore._values.quantities import Kind, quantities_of

_DONE = "done|finished|completed?|closed|shipped|delivered|cancell?ed|erledigt|fertig"
_MARKS = {"status": re.compile(_DONE), "done": re.compile(f"{_DONE}|yes|y|x|true|ja")}
_LEVELS = (
    "low|niedrig",
    "normal|medium|med|standard|regular|mittel",
    "high|hoch",
    "urgent|rush|expedite|very high|highest|dringend",
    "critical|emergency",
)
_WEIGHTS = {word: k for k, words in enumerate(_LEVELS, 1) for word in words.split("|")}
_RANKED = list(_WEIGHTS)
_OUTCOME = re.compile(r"fail\w*|error|pass(ed)?|success|timeout|killed")


def quantity_column(
    listing: Listing, positions: Mapping[str, int], choices: Choices, choice: ColumnChoice
) -> tuple[int | None, list[str]]:
    """Return the column by which a cycle time is multiplied, or a caution if that is unclear."""
    headers, title = listing.headers, listing.headers[positions["durations"]]
    header = parse_header(title)
    if choice is False or not (choice or (header.per_piece and not choices["durations"])):
        return None, []
    way_out = f'pass durations="{printable(title)[:60]}" if it is the whole time of a job'
    found = candidates(headers, {"quantities": choice}, "quantities", spare=False)
    if len(found) == 1:
        return found[0], []
    unused = [k for k in range(len(headers)) if k not in positions.values()]
    counts = [shown(headers[k]) for k in found or unused if found or _counts(listing, k)]
    caution = (
        f"column {shown(title)} looks like the time of one piece, but is not multiplied by "
        f'{listed(counts)}; head just one column "quantity", or {way_out}'
    )
    return None, [caution] * bool(counts)


def _counts(listing: Listing, position: int) -> bool:
    return any(re.fullmatch(r"\d[\d,. ]*", text) for _, _, text in sample(listing, position))


def multiplied(cycles: Column, quantities: Column, unit: str | None) -> Column:
    """Return the durations, in the form that the cycle times have."""
    kind, times = exact_values(cycles, unit)
    counts = exact_values(quantities, None, plain=True)[1]
    cells: list[Any] = [time * count for time, count in zip(times, counts, strict=True)]
    if kind is Kind.LENGTH:
        cells = [f"PT{float(seconds):.6f}S" for seconds in cells]
    return replace(cycles, cells=cells)


def reversed_weights(column: Column) -> Column:
    """Turn the priorities 1, 2 and 3 into the weights 3, 2 and 1."""
    ranks = exact_values(column, None, plain=True)[1]
    top = max(ranks, default=0) + 1
    return replace(column, cells=[top - rank for rank in ranks])


def worded_weights(column: Column) -> tuple[Column, str]:
    """Turn High and Low into numbers, and say which. Any other column stays as it is."""
    first = next((cell for cell in column.cells if cell is not None and cell != ""), None)
    if not isinstance(first, str) or first.strip().lower() not in _WEIGHTS:
        return column, ""
    words = [str(cell or "").strip().lower() or "normal" for cell in column.cells]
    if unknown := set(words) - _WEIGHTS.keys():
        row = min(map(words.index, unknown))
        raise column.refusal(row, "write low, normal, high, urgent or critical, or only numbers")
    said = ", ".join(f"{word} {_WEIGHTS[word]}" for word in sorted({*words}, key=_RANKED.index))
    return replace(column, cells=[_WEIGHTS[word] for word in words]), f"they count as {said}"


def exact_values(
    column: Column, unit: str | None, *, plain: bool = False, gaps: bool = False
) -> tuple[Kind, list[Any]]:
    """Return numbers, or lengths of time in seconds. With `gaps`, an empty cell gives None."""
    read = quantities_of(column, column.unit or unit)
    fits = read.kind is Kind.NUMBER or (read.kind is Kind.LENGTH and not plain)
    near = read.numbers.approximate()
    bad = np.where(read.absent, not gaps, (near < 0) | (near >= VALUE_LIMIT) | (not fits))
    if bad.any():
        raise column.refusal(int(bad.argmax()), "a number from 0 to 2**62 is needed")
    values, scale = read.numbers.values.tolist(), read.numbers.scale
    if read.numbers.measured is not None:  # which only a resolution makes exact
        values = near.tolist()
    elif scale != 1:
        values = [Fraction(value, scale) for value in values]
    for row in np.flatnonzero(read.absent).tolist():
        values[row] = None
    return read.kind, values


def open_rows(listing: Listing, count: int) -> tuple[dict[str, int], list[int] | None, list[str]]:
    """Return the column that marks rows as done, the other rows, and a caution about it."""
    for role, mark in _MARKS.items():
        for position in candidates(listing.headers, {role: None}, role):
            texts = set(distinct_texts(listing, position)) if sample(listing, position, 1) else ()
            if not any(map(mark.fullmatch, texts)):
                continue
            cells = sample(listing, position, count)
            done = {row for row, _, text in cells if mark.fullmatch(text.lower())}
            said = f"column {shown(listing.headers[position])} marks {counted(len(done), 'job')}"
            # A record of past runs is there for its times.
            if len(done) == count or any(map(_OUTCOME.fullmatch, texts)):
                return {}, None, [f"{said} as done, but all are scheduled"]
            caution = f"{said} as done, and so left out; rename the column to schedule all"
            return {role: position}, [row for row in range(count) if row not in done], [caution]
    return {}, None, []
