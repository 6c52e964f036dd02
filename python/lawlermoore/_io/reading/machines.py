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
from lawlermoore._io.reading.headers import (
    MACHINE_ROLES,
    Choices,
    find_column,
    missing_column,
    parse_header,
)
from lawlermoore._io.reading.ignored import hidden_rows, holds_something
from lawlermoore._io.reading.jobs import JobColumns, names_in
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._model.machine import Machine, checked_list
from lawlermoore._values.speeds import exact_speed
from lawlermoore._values.times import parse_length

_CHOICES: Choices = dict.fromkeys(["of_a_machine", *MACHINE_ROLES])
_REMARKS = re.compile(r"(note|comment|remark|description|location)s?")


def read_machines(
    path: str, jobs: JobColumns, dialect: Dialect, encoding: str | None
) -> tuple[tuple[Machine, ...], list[str]]:
    """Return a machine for each row, and the cautions. `jobs` has the clock for their times."""
    listing = file_listing(path, _CHOICES, dialect, encoding)
    if listing.headers == ["duration"] and {type(cell) for cell in listing.cells(0)} == {str}:
        listing = Listing(["name"], listing.cells, listing.row_name)  # a bare list, in JSON
    positions = _positions(listing.headers)
    columns = {role: listing.column(position) for role, position in positions.items()}
    cautions = _cautions(listing, positions)
    values: dict[str, list[Any]] = {}
    if "machine_name" in columns:
        values["name"] = [name or None for name in names_in(columns.pop("machine_name"), trim=True)]
    if "available_from" in columns:
        jobs.check_moments(columns["available_from"])
    read = with_text_read([*columns.values()], dialect, jobs.unit, semicolons=listing.semicolons)
    columns = dict(zip(columns, read, strict=True))
    if "available_from" in columns:
        columns["available_from"], more = jobs.with_dates_read(columns["available_from"])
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
    machines = [
        Machine(**{key: cell for key, cell in zip(values, row, strict=True) if cell is not None})
        for row in zip(*values.values(), strict=True)
    ]
    if not machines:
        raise InputError("it lists no machines; add a row for each")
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
    _, own_unit, uneven_unit = parse_header(header)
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
        and not _REMARKS.fullmatch(parse_header(header).words)
        and holds_something(listing, position, "")
    ]
    return cautions + hidden_rows(listing, "machines")
