"""An order book, in which a row need not be one job with its duration and its weight."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import VALUE_LIMIT
from lawlermoore._base.text import counted, listed, printable, shown
from lawlermoore._io.reading.headers import Choices, candidates, parse_header
from lawlermoore._io.reading.ignored import distinct_texts, is_schedule, sample
from lawlermoore._io.reading.listing import Listing
from lawlermoore._io.reading.roles import A_MACHINE
from lawlermoore._values.columns import Column, Names
from lawlermoore._values.quantities import Kind, quantities_of

_DONE = "done|finished|completed?|closed|shipped|delivered|cancell?ed|erledigt|fertig"
_MARKS = {"status": re.compile(_DONE), "done": re.compile(f"{_DONE}|yes|y|x|true|ja")}
_OUTCOME = re.compile(r"fail\w*|error|pass(ed)?|success|timeout|killed")


def quantity_column(
    listing: Listing, positions: Mapping[str, int], choices: Choices
) -> tuple[int | None, list[str]]:
    """Return the column by which a cycle time is multiplied, or a caution if that is unclear."""
    headers, title = listing.headers, listing.headers[positions["durations"]]
    header = parse_header(title)
    if choices["durations"] or not (header.rate or header.per_piece):
        return None, []
    way_out = f'pass durations="{printable(title)[:60]}" if it is the whole time of a job'
    if header.rate:
        raise InputError(
            f"column {shown(title)} is a rate; add a column with each job's duration, or {way_out}"
        )
    found = candidates(headers, {"quantities": None}, "quantities")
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
    kind, times = _exact(cycles, unit)
    counts = _exact(quantities, None, plain=True)[1]
    cells: list[Any] = [time * count for time, count in zip(times, counts, strict=True)]
    if kind is Kind.LENGTH:
        cells = [f"PT{float(seconds):.6f}S" for seconds in cells]
    return replace(cycles, cells=cells)


def reversed_weights(column: Column) -> Column:
    """Turn the priorities 1, 2 and 3 into the weights 3, 2 and 1."""
    ranks = _exact(column, None, plain=True)[1]
    top = max(ranks, default=0) + 1
    return replace(column, cells=[top - rank for rank in ranks])


def _exact(column: Column, unit: str | None, *, plain: bool = False) -> tuple[Kind, list[Any]]:
    read = quantities_of(column, column.unit or unit)
    fits = read.kind is Kind.NUMBER or (read.kind is Kind.LENGTH and not plain)
    near = read.numbers.approximate()
    bad = read.absent | (near < 0) | (near >= VALUE_LIMIT) | (not fits)
    if bad.any():
        raise column.refusal(int(bad.argmax()), "a number from 0 to 2**62 is needed")
    if read.numbers.measured is not None:  # which only a resolution makes exact
        return read.kind, near.tolist()
    values, scale = read.numbers.values.tolist(), read.numbers.scale
    return read.kind, values if scale == 1 else [Fraction(value, scale) for value in values]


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


def rows_by_machine(listing: Listing, names: Names) -> list[str]:
    """Return a caution if each job seems to have a row for each machine that could run it."""
    if is_schedule(listing) or len(set(names)) == len(names):
        return []
    for position, header in enumerate(listing.headers):
        if re.fullmatch(f"(?:allowed |eligible )?{A_MACHINE}", parse_header(header).words):
            machines = (text for _, _, text in sample(listing, position, len(names)))
            if len(set(zip(names, machines, strict=False))) == len(names):
                return [
                    f"jobs have a row for each {shown(header)}, which looks like durations by "
                    "machine, but every row is run as a job; keep one row for each job"
                ]
    return []
