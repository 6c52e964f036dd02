"""What a table holds beyond the columns that are read, and whether that should worry anyone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import counted, printable, shown
from lawlermoore._io.reading.cells import EMPTY
from lawlermoore._io.reading.headers import Choices, parse_header
from lawlermoore._io.reading.listing import Listing

MACHINES = "the machines that a job may use"
_NOTHING = EMPTY | {"[]"}
_ZERO, _ONE = r"0+([.,:]0+)*", r"1([.,]0+)?"
_MOST_ROWS_NAMED = 5


class _Condition(NamedTuple):
    """A kind of column that would change the problem."""

    noun: str
    words: str  # a pattern for whole words of the header
    effect: str
    harmless: str = ""  # a pattern for a value that changes nothing
    role: str | None = None  # under which it could be read


_CONDITIONS = [
    _Condition(
        "predecessors",
        r"pred(ecessor)?s?|successors?|preceden\w+|prerequisites?|depends|dependenc\w+|deps|"
        r"blocked by|waits? for|^(run |start )?after|^requires$|^needs$|vorganger",
        "jobs may run in any order",
    ),
    _Condition(
        "setup times",
        r"set ?ups?|setup\w+|change ?overs?|tear ?down|clean ?up|prep(aration)? time|rustzeit",
        "add them to the durations if they do not depend on the order",
        _ZERO,
    ),
    _Condition(
        "quantities",
        r"quantity|quantities|qty|^count$|^units$|pieces|pcs|copies|repeats|repetitions|"
        r"(lot|batch) ?size|menge|anzahl|stuckzahl|quantite|cantidad",
        "each row is one job, and its duration is not multiplied",
        _ONE,
    ),
    _Condition(
        "release dates",
        r"released?|release\w+|^r ?j?$|ready|arrivals?|earliest|available|not before|"
        r"start (date|after|no earlier)|freigabe\w*",
        'to have each job wait until then, pass release_dates="{header}"',
        _ZERO,
        role="release_dates",
    ),
    _Condition(
        MACHINES,
        r"allowed|eligible|pinned|(required|fixed|only) machines?|^machines?( id| name| no)?$",
        'to keep each job to its machines, pass allowed="{header}"',
        role="allowed",
    ),
    _Condition(
        "due dates",
        r"(ship|deliver|need|needed|required|promised?|finish|complete) (by|date)|due|"
        r"delivery( date| time|$)|target date|latest (end|finish)|liefertermin|lieferdatum",
        'no job can be late; head it "due" to have it read',
        role="due_dates",
    ),
]
_OF_A_SCHEDULE = {"machine", "start", "end"}
_OF_ITS_MACHINES = {"machine", "machine_name", "available_from"}


def left_out(
    listing: Listing, positions: Mapping[str, int], choices: Choices
) -> tuple[list[str], list[str]]:
    """Return the columns that are not read, and a caution for each that looks like a condition."""
    ignored, cautions = [], []
    written_here = set(listing.headers) >= _OF_A_SCHEDULE  # so its machines are no condition
    for position, header in enumerate(listing.headers):
        if position in positions.values():
            continue
        if not header:
            if holds_something(listing, position, ""):
                ignored.append(f"column {position + 1} (no header)")
            continue
        ignored.append(shown(header))
        condition = _condition(header)
        if condition is None or (written_here and header in _OF_ITS_MACHINES):
            continue
        role = condition.role
        # Beside one column of machines or release dates, a second restricts the jobs further.
        replaced = role in positions and role == "due_dates"
        settled = role is not None and (replaced or choices.get(role) is False)
        if not settled and holds_something(listing, position, condition.harmless):
            cautions.append(
                f"column {shown(header)} looks like {condition.noun}, but is ignored: "
                f"{condition.effect.format(header=printable(header)[:60])}"
            )
    return ignored, cautions + hidden_rows(listing, "jobs")


def hidden_rows(listing: Listing, things: str) -> list[str]:
    """Return a caution if some of the rows are hidden."""
    if not (hidden := listing.hidden_rows):
        return []
    rows = ", ".join([*hidden[:_MOST_ROWS_NAMED], *["..."] * (len(hidden) > _MOST_ROWS_NAMED)])
    return [
        f"the {things} include {counted(len(hidden), 'hidden row')} ({rows}); "
        "to leave out what is hidden or filtered, copy the other rows to a new sheet"
    ]


def _condition(header: str) -> _Condition | None:
    words = parse_header(header).words
    return next((c for c in _CONDITIONS if re.search(rf"\b(?:{c.words})\b", words)), None)


def holds_something(listing: Listing, position: int, harmless: str) -> bool:
    try:
        cells = listing.cells(position)
    except InputError:  # it is not even a column, as a mapping's entry may be
        return True
    distinct: Iterable[Any] = cells
    with suppress(TypeError):  # a cell may be a list
        distinct = np.unique(cells) if isinstance(cells, np.ndarray) else set(cells)
    filled = (cell for cell in distinct if cell is not None)
    texts = (shown(cell).strip("'").strip().lower() for cell in filled)
    return any(text not in _NOTHING and not re.fullmatch(harmless, text) for text in texts)
