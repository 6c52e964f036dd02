"""Gives a table its meaning as a list of jobs."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.cells import with_text_read
from lawlermoore._io.reading.headers import Choices, check_choices, find_columns, parse_header
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._io.reading.totals import refuse_totals
from lawlermoore._model.instance import Instance, Resolution
from lawlermoore._values.columns import Cells, Column, Names
from lawlermoore._values.dates import checked_start
from lawlermoore._values.times import checked_unit

_TIME_OF_DAY = re.compile(r"\s*([01]?\d|2[0-3]):\d\d(:\d\d)?\s*")
_SERIAL_ZERO, _UNIX_ZERO = date(1899, 12, 30), date(1970, 1, 1)
_NEARBY_DAYS = 3653
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")


class JobColumns:
    """The columns that matter, with their text read.

    Attributes:
        headers: The header that was taken for each of the roles that have a column.
    """

    def __init__(
        self, listing: Listing, choices: Choices, dialect: Dialect, start: object, unit: object
    ) -> None:
        check_choices(choices)
        positions = find_columns(listing.headers, choices)
        self.headers = {role: listing.headers[position] for role, position in positions.items()}
        self._start = checked_start(start, dialect.date_order)
        self._unit = checked_unit(unit)
        self._frame_library = listing.frame_library
        self._check_units()

        columns = {role: listing.column(position) for role, position in positions.items()}
        self._names = None
        if "names" in columns:
            self._names = names_in(columns.pop("names").cells, trim=listing.padded)
        for role in columns.keys() - {"durations"}:
            columns[role] = replace(columns[role], footnote=f" (or pass {role}=False to skip them)")
        if "due_dates" in columns and self._start is not None:
            columns["due_dates"] = _beside_start(columns["due_dates"], self._start)
        unit_of_text = self._unit or columns["durations"].unit
        read = with_text_read(
            list(columns.values()), dialect, unit_of_text, semicolons=listing.semicolons
        )
        self._columns = dict(zip(columns, read, strict=True))
        if "due_dates" in columns and self._start is not None:
            _refuse_numbered_dates(self._columns["due_dates"], self._start)
        if listing.last_row is not None:
            refuse_totals(self._columns["durations"], self._names, listing.last_row, self._unit)

    def instance(self, machines: int, resolution: Resolution) -> Instance:
        columns: dict[str, Any] = self._columns
        instance = Instance(
            machines=machines,
            names=self._names,
            resolution=resolution,
            start=self._start,
            unit=self._unit,
            **columns,
        )
        instance._frame_library = self._frame_library
        return instance

    def _check_units(self) -> None:
        title = self.headers["durations"]
        durations = parse_header(title)
        if self._unit and durations.unit and self._unit != durations.unit:
            raise InputError(
                f"column {shown(title)} is in {durations.unit}, but the unit is given as "
                f"{self._unit}; leave out the unit, or change the header"
            )
        due = parse_header(self.headers.get("due_dates", ""))
        units = {header.unit or header.uneven_unit for header in (durations, due)} - {None}
        if len(units) > 1 and (durations.uneven_unit or due.uneven_unit):
            raise InputError(
                f"columns {shown(title)} and {shown(self.headers['due_dates'])} are in units "
                "that cannot be converted; write both in one unit"
            )


def names_in(cells: Cells, *, trim: bool) -> Names:
    if not set(map(type, cells)) <= {str}:
        cells = ["" if cell is None else str(cell) for cell in cells]
    return tuple(map(str.strip, cells) if trim else cells)


def _beside_start(due_dates: Column, start: datetime) -> Column:
    """Once there is a start, 20270304 is a date, and 17:00:00 might be a time of day."""
    cells = due_dates.cells
    if start.time() != time() and isinstance(cells, list):
        for job, cell in enumerate(cells):
            if isinstance(cell, time) or (isinstance(cell, str) and _TIME_OF_DAY.fullmatch(cell)):
                raise due_dates.refusal(
                    job,
                    "it could be a time of day or a time after the start; "
                    "write the date as well, or leave out the start",
                )
    filled = (cell for cell in cells if cell is not None and str(cell).strip())
    if all(_COMPACT_DATE.fullmatch(str(cell).strip()) for cell in filled):
        dates = [cell and _COMPACT_DATE.sub(r"\1-\2-\3", str(cell)) for cell in cells]
        return replace(due_dates, cells=dates)
    return due_dates


def _refuse_numbered_dates(due_dates: Column, start: datetime) -> None:
    """Dates that lost their format look like plain numbers, all close to that of the start."""
    cells = due_dates.cells
    if due_dates.unit or (isinstance(cells, np.ndarray) and cells.dtype.kind in "mM"):
        return
    cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
    filled = [job for job, cell in enumerate(cells) if cell is not None]
    for zero, per_day, name in (
        (_SERIAL_ZERO, 1, "a spreadsheet's number for a date"),
        (_UNIX_ZERO, 86_400, "a Unix time"),
    ):
        days = (start.date() - zero).days
        low, high = (days - _NEARBY_DAYS) * per_day, (days + _NEARBY_DAYS) * per_day
        if filled and all(type(cells[k]) in (int, float) and low < cells[k] < high for k in filled):
            raise due_dates.refusal(
                filled[0],
                f"it could be {name}; write dates as dates, or add a unit to the header, "
                'as in "due (min)"',
            )
