"""Gives a table its meaning as a list of jobs."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from datetime import time
from itertools import combinations
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.cells import NEVER_CALCULATED, RECALCULATE, only_words, with_text_read
from lawlermoore._io.reading.dated import with_numbered_dates_read, with_times_of_day_read
from lawlermoore._io.reading.headers import (
    Choices,
    check_choices,
    find_columns,
    parse_header,
    resembles,
    tiers,
)
from lawlermoore._io.reading.ignored import hidden_rows, unused_columns, unused_tables
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._io.reading.orders import (
    multiplied,
    open_rows,
    quantity_column,
    reversed_weights,
    rows_by_machine,
)
from lawlermoore._io.reading.totals import refuse_totals
from lawlermoore._model.instance import Holidays, Instance, Resolution
from lawlermoore._model.machine import Machine
from lawlermoore._values.columns import Cells, Column, Names
from lawlermoore._values.dates import checked_start
from lawlermoore._values.machine_lists import allowed_in, only_says_yes_or_no
from lawlermoore._values.quantities import Kind, quantities_of
from lawlermoore._values.times import checked_unit
from lawlermoore._values.working_hours import checked_holidays

_MOMENTS = ("due_dates", "release_dates")  # the roles that hold times or dates
# A column under such a header names the jobs even if its names repeat.
_PLAIN_NAME = re.compile(r"(job|task|test|order|work order|name|id|file|path|j)s?( name| id| no)?")


class JobColumns:
    """The columns that matter, with their text read.

    Attributes:
        headers: The header that was taken for each of the roles that have a column.
        unused_tables: The file's other sheets, as a message would name them, each with its
            caution or "".
        unused_columns: Likewise, once `instance` has been called.
        unit: What plain times mean, if that is known.
    """

    def __init__(
        self,
        listing: Listing,
        choices: Choices,
        dialect: Dialect,
        start: object,
        unit: object,
        working_hours: str | None = None,
        holidays: Holidays = None,
    ) -> None:
        check_choices(choices)
        positions = find_columns(listing.headers, choices)
        if "names" in positions and not choices["names"]:
            positions["names"] = _distinct_names(listing, positions, choices)
        columns = {role: listing.column(position) for role, position in positions.items()}
        for role in [role for role in columns if not choices[role]]:
            if _means_something_else(role, columns[role]):
                del positions[role], columns[role]
        for role in columns.keys() - {"durations"}:
            columns[role] = replace(columns[role], footnote=f" (or pass {role}=False to skip them)")
        quantities, self._cautions = quantity_column(listing, positions, choices)
        if quantities is not None:
            positions["quantities"], columns["quantities"] = quantities, listing.column(quantities)
        marks, self._kept, cautions = open_rows(listing, len(columns["durations"].cells))
        self._cautions += cautions + hidden_rows(listing, "jobs")
        positions |= marks
        self.headers = {role: listing.headers[position] for role, position in positions.items()}
        self._listing, self._positions, self._choices = listing, positions, choices
        self._start = checked_start(start, dialect.date_order)
        self._unit = checked_unit(unit)
        self._working_hours = working_hours
        self._holidays = checked_holidays(holidays, dialect.date_order)
        self._check_units()

        self._names: Names = ()
        if "names" in columns:
            self._names = names_in(columns.pop("names"), trim=listing.padded)
        self._cautions += rows_by_machine(listing, self._names)
        if self.headers.get("allowed") == "machine" and "machine_name" in listing.headers:
            columns["machine_name"] = listing.column(listing.headers.index("machine_name"))
        self._columns = columns
        self.unit = self._unit or columns["durations"].unit
        self._read_values(dialect)
        self.unused_tables = unused_tables(listing)
        self.unused_columns: dict[str, str] = {}

    def _read_values(self, dialect: Dialect) -> None:
        listing, columns, kept = self._listing, self._columns, self._kept
        moments = [role for role in _MOMENTS if role in columns]
        for role in moments:
            columns[role], cautions = self.with_times_of_day(columns[role])
            self._cautions += cautions
        roles = [role for role in columns if role not in ("allowed", "machine_name")]
        read = with_text_read(
            [columns[role] for role in roles], dialect, self.unit, semicolons=listing.semicolons
        )
        columns.update(zip(roles, read, strict=True))
        if listing.last_row is not None:
            summed = columns.get("quantities", columns["durations"])
            refuse_totals(summed, self._names or None, listing.last_row, self._unit)
        if kept is not None:
            columns.update({role: _only(column, kept) for role, column in columns.items()})
        if "quantities" in columns:
            quantities = columns.pop("quantities")
            columns["durations"] = multiplied(columns["durations"], quantities, self.unit)
        if dialect.most_urgent == "lowest" and "weights" in columns:
            columns["weights"] = reversed_weights(columns["weights"])
        for role in moments:
            columns[role], cautions = self.with_dates(columns[role])
            self._cautions += cautions
        due = self.headers.get("due_dates", "")
        if resembles(due, "deadlines") and not self._choices["due_dates"]:
            self._cautions.append(
                f"column {shown(due)} looks like hard deadlines, but is read as due dates, "
                "which a schedule may miss"
            )

    @property
    def cautions(self) -> list[str]:
        """The messages for an InputWarning each."""
        unused = self.unused_columns | self.unused_tables
        return [*filter(None, unused.values()), *self._cautions]

    @property
    def are_times(self) -> bool:
        """Whether the durations say themselves that they are times, and not amounts of work."""
        durations = self._columns["durations"]
        return bool(durations.unit) or quantities_of(durations, self.unit).kind is Kind.LENGTH

    def with_times_of_day(self, column: Column) -> tuple[Column, list[str]]:
        """Settle what 09:00 is in a column of times or dates, before its text is read."""
        start = self._start
        if start and start.time() == time() and self._working_hours is None:
            start = None
        return with_times_of_day_read(column, start, self._columns["durations"], self.unit)

    def with_dates(self, column: Column) -> tuple[Column, list[str]]:
        """Settle whether the numbers of such a column are dates, and return any cautions too."""
        return with_numbered_dates_read(column, self._start, self._columns["durations"], self.unit)

    def instance(
        self, machines: int | tuple[Machine, ...], resolution: Resolution, first: int = 1
    ) -> Instance:
        """`first` is the number by which the table calls the first machine."""
        columns: dict[str, Any] = dict(self._columns)
        names = [] if isinstance(machines, int) else [machine.name for machine in machines]
        machine_names = columns.pop("machine_name", None)
        if column := columns.get("allowed"):
            if machine_names and any(names):
                column = _by_name(column, machine_names, set(names))
            columns["allowed"] = allowed_in(column, names, first)
        jobs = self._names
        self.unused_columns = unused_columns(
            self._listing, self._positions, self._choices, jobs, set(filter(None, names))
        )
        if jobs and self._kept is not None:
            jobs = tuple(jobs[row] for row in self._kept)
        instance = Instance(
            machines=machines,
            names=jobs if "names" in self.headers else None,
            resolution=resolution,
            start=self._start,
            unit=self._unit,
            working_hours=self._working_hours,
            holidays=self._holidays,
            **columns,
        )
        instance._frame_library = self._listing.frame_library
        return instance

    def _check_units(self) -> None:
        title = self.headers["durations"]
        durations = parse_header(title)
        if self._unit and durations.unit and self._unit != durations.unit:
            raise InputError(
                f"column {shown(title)} is in {durations.unit}, but the unit is given as "
                f"{self._unit}; leave out the unit, or change the header"
            )
        timed = [self.headers[role] for role in ("durations", *_MOMENTS) if role in self.headers]
        for titles in combinations(timed, 2):
            headers = list(map(parse_header, titles))
            units = {header.unit or header.uneven_unit for header in headers} - {None}
            if len(units) > 1 and any(header.uneven_unit for header in headers):
                raise InputError(
                    f"columns {shown(titles[0])} and {shown(titles[1])} are in units "
                    "that cannot be converted; write both in one unit"
                )
            if len(units) > 1 and not (self._unit or durations.unit):
                raise InputError(
                    f"columns {shown(titles[0])} and {shown(titles[1])} are in different units, "
                    f'so that of {shown(title)} is unclear; pass unit="h" or another'
                )


def _distinct_names(listing: Listing, positions: dict[str, int], choices: Choices) -> int:
    """Of the columns that are headed like names, prefer one that tells the jobs apart."""
    first = positions["names"]
    words = parse_header(listing.headers[first]).words
    found = [*tiers(listing.headers, choices, "names")]
    others = [k for tier in found for k in tier if k not in positions.values()]
    ahead = found[-1] * (words == "spec")  # beside "PO No." it is no test, but what is ordered
    if others and not _PLAIN_NAME.fullmatch(words):
        for position in (*ahead, first, *others):
            with suppress(InputError):  # in a mapping, it may be no column
                names = names_in(listing.column(position), trim=True)
                if len(set(names)) == len(names) and (position == first or all(names)):
                    return position
    return first


def _only(column: Column, rows: list[int]) -> Column:
    def taken(cells: Cells) -> Cells:
        return cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]

    written = None if column.written is None else taken(column.written)
    return replace(
        column, cells=taken(column.cells), written=written, place=lambda k: column.place(rows[k])
    )


def _means_something_else(role: str, column: Column) -> bool:
    """Whether the cells belie the header, as in "Hours allowed", or the release "v2"."""
    if role == "allowed":
        return bool(column.unit) or only_says_yes_or_no(column)
    return role == "release_dates" and only_words(column.cells)


def _by_name(numbers: Column, names: Column, known: set[str | None]) -> Column:
    """In an earlier schedule, the names hold even if the machines now come in another order."""
    texts = names_in(names, trim=False)
    plain = (text if text in known else text.removeprefix("'") for text in texts)  # CSV's guard
    cells = [name or number for name, number in zip(plain, numbers.cells, strict=True)]
    return replace(names, cells=cells)


def names_in(column: Column, *, trim: bool) -> Names:
    cells = column.cells
    if not set(map(type, cells)) <= {str}:
        cells = ["" if cell is None else str(cell) for cell in cells]
    names = tuple(map(str.strip, cells) if trim else cells)
    if NEVER_CALCULATED in names:
        raise column.refusal(names.index(NEVER_CALCULATED), RECALCULATE)
    return names
