"""Gives a table its meaning as a list of machines."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import decimal_text, shown
from lawlermoore._io.reading.cells import with_text_read
from lawlermoore._io.reading.files import file_listing
from lawlermoore._io.reading.headers import Choices, find_column, missing_column, parse_header
from lawlermoore._io.reading.ignored import (
    hidden_rows,
    holds_something,
    is_remark,
    table_label,
    unused_tables,
)
from lawlermoore._io.reading.jobs import JobColumns, names_in
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._io.reading.roles import MACHINE_ROLES
from lawlermoore._io.reading.totals import ONLY_LABEL
from lawlermoore._model.machine import Machine, checked_list
from lawlermoore._values.speeds import exact_speed
from lawlermoore._values.times import parse_length

_CHOICES: Choices = dict.fromkeys(["of_a_machine", *MACHINE_ROLES])
_NO_FACTOR = "a rate needs quantities; for durations, give each speed as a factor such as 1.5"
_FASTEST = 20  # if even the slowest machine has this speed, these are hardly factors


def read_machines(
    path: str, jobs: JobColumns, dialect: Dialect, encoding: str | None, *, shared: bool
) -> tuple[tuple[Machine, ...], list[str]]:
    """Return a machine for each row, and the cautions. `jobs` has the clock for their times.

    With `shared` the jobs come from the same file, and answer for its other sheets.
    """
    listing = file_listing(path, _CHOICES, dialect, encoding)
    if listing.headers == ["duration"] and {type(cell) for cell in listing.cells(0)} == {str}:
        listing = Listing(["name"], listing.cells, listing.row_name)  # a bare list, in JSON
    positions = _positions(listing.headers)
    cautions = _cautions(listing, positions)
    if shared:
        jobs.unused_tables.pop(table_label(listing, listing.title), None)
    else:
        cautions += filter(None, unused_tables(listing).values())
    columns = {role: listing.column(position) for role, position in positions.items()}
    rated = "speed" in columns and parse_header(listing.headers[positions["speed"]]).rate
    if rated and jobs.are_times:
        cautions.append(f"{columns.pop('speed').title} is ignored: {_NO_FACTOR}")
    values: dict[str, list[Any]] = {}
    if "machine_name" in columns:
        values["name"] = [name or None for name in names_in(columns.pop("machine_name"), trim=True)]
    if "available_from" in columns:
        columns["available_from"], more = jobs.with_times_of_day(columns["available_from"])
        cautions += more
    read = with_text_read([*columns.values()], dialect, jobs.unit, semicolons=listing.semicolons)
    columns = dict(zip(columns, read, strict=True))
    if "available_from" in columns:
        columns["available_from"], more = jobs.with_dates(columns["available_from"])
        cautions += more
    for role, column in columns.items():
        cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
        header = listing.headers[positions[role]]
        values[role] = []
        for row, cell in enumerate(cells):
            try:
                values[role].append(None if cell is None else _value(role, cell, header, jobs.unit))
            except InputError as error:
                raise type(error)(f"{column.place(row)}: {error}") from None
    speeds = [speed for speed in values.get("speed", ()) if speed is not None]
    if speeds and (rated or min(speeds) >= _FASTEST):
        cautions.append(f"{columns['speed'].title} divides every duration, but {_NO_FACTOR}")
    machines = [
        Machine(**{key: cell for key, cell in zip(values, row, strict=True) if cell is not None})
        for row in zip(*values.values(), strict=True)
    ]
    if not values:  # the rates were all
        machines = [Machine()] * len(listing.cells(positions["speed"]))
    if not machines:
        raise InputError("it lists no machines; add a row for each")
    if len(machines) > 1 and ONLY_LABEL.fullmatch(machines[-1].name or ""):
        cautions.append("the last row looks like totals, but is read as a machine")
    return checked_list(machines), cautions


def _positions(headers: list[str]) -> dict[str, int]:
    found = {role: find_column(headers, _CHOICES, role) for role in MACHINE_ROLES}
    positions = {role: position for role, position in found.items() if position is not None}
    if not positions:
        raise missing_column(headers, _CHOICES, "of_a_machine")
    return positions


def _value(role: str, cell: Any, header: str, unit: str | None) -> Any:
    """Return a cell as the keyword of Machine takes it, with the unit of its header applied."""
    if role == "max_jobs" and isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    Machine(**{role: cell})
    if role == "speed" and re.search(r"%|percent", header.lower()):
        return exact_speed(cell) / 100
    if role != "available_from":
        return cell
    _, own_unit, uneven_unit, *_ = parse_header(header)
    if uneven_unit:
        raise InputError(f"a {uneven_unit} has no fixed length; write it in the jobs' unit")
    if own_unit and own_unit != unit and cell:
        if isinstance(cell, (int, float, Decimal)):
            return f"{cell if isinstance(cell, Decimal) else decimal_text(cell)} {own_unit}"
        if isinstance(cell, str) and cell.count(":") == 1:  # the header says what 1:30 means
            return f"{decimal_text(float(parse_length(cell, own_unit) or 0))} s"
    return cell


def _cautions(listing: Listing, positions: dict[str, int]) -> list[str]:
    """Whatever else a table says about machines is likely to be a condition."""
    cautions = [
        f"column {shown(header) if header else position + 1} is ignored: a machine has only a "
        "name, available from, speed and max jobs"
        for position, header in enumerate(listing.headers)
        if position not in positions.values()
        and not is_remark(header)
        and holds_something(listing, position)
    ]
    return cautions + hidden_rows(listing, "machines")
