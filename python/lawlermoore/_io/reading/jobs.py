"""Gives a table its meaning as a list of jobs."""

from __future__ import annotations

from dataclasses import replace
from datetime import time
from itertools import combinations
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.cells import NEVER_CALCULATED, RECALCULATE, only_words, with_text_read
from lawlermoore._io.reading.dated import refuse_times_of_day, with_numbered_dates_read
from lawlermoore._io.reading.headers import Choices, check_choices, find_columns, parse_header
from lawlermoore._io.reading.ignored import left_out
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._io.reading.totals import refuse_totals
from lawlermoore._model.instance import Holidays, Instance, Resolution
from lawlermoore._model.machine import Machine
from lawlermoore._values.columns import Column, Names
from lawlermoore._values.dates import checked_start
from lawlermoore._values.machine_lists import allowed_in, only_says_yes_or_no
from lawlermoore._values.times import checked_unit
from lawlermoore._values.working_hours import checked_holidays

_MOMENTS = ("due_dates", "release_dates")  # the roles that hold times or dates


class JobColumns:
    """The columns that matter, with their text read.

    Attributes:
        headers: The header that was taken for each of the roles that have a column.
        ignored: The other columns, as a message would name them.
        cautions: The messages for an InputWarning each.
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
        columns = {role: listing.column(position) for role, position in positions.items()}
        for role in [role for role in columns if not choices[role]]:
            if _means_something_else(role, columns[role]):
                del positions[role], columns[role]
        self.headers = {role: listing.headers[position] for role, position in positions.items()}
        self._start = checked_start(start, dialect.date_order)
        self._unit = checked_unit(unit)
        self._working_hours = working_hours
        self._holidays = checked_holidays(holidays, dialect.date_order)
        self._frame_library = listing.frame_library
        self._check_units()

        for role in columns.keys() - {"durations"}:
            columns[role] = replace(columns[role], footnote=f" (or pass {role}=False to skip them)")
        self._names = None
        if "names" in columns:
            self._names = names_in(columns.pop("names"), trim=listing.padded)
        self._allowed = columns.pop("allowed", None)
        self._machine_names: Column | None = None
        if self.headers.get("allowed") == "machine" and "machine_name" in listing.headers:
            self._machine_names = listing.column(listing.headers.index("machine_name"))
        moments = [role for role in _MOMENTS if role in columns]
        for role in moments:
            self.check_moments(columns[role])
        self.unit = self._unit or columns["durations"].unit
        read = with_text_read(
            list(columns.values()), dialect, self.unit, semicolons=listing.semicolons
        )
        self._columns = dict(zip(columns, read, strict=True))
        durations = self._columns["durations"]
        if listing.last_row is not None:
            refuse_totals(durations, self._names, listing.last_row, self._unit)

        self.ignored, self.cautions = left_out(listing, positions, choices)
        for role in moments:
            self._columns[role], cautions = self.with_dates_read(self._columns[role])
            self.cautions += cautions

    def check_moments(self, column: Column) -> None:
        """Check a column of times or dates, before its text is read."""
        if self._start and (self._start.time() != time() or self._working_hours is not None):
            refuse_times_of_day(column)

    def with_dates_read(self, column: Column) -> tuple[Column, list[str]]:
        """Settle whether the numbers of such a column are dates, and return any cautions too."""
        return with_numbered_dates_read(column, self._start, self._columns["durations"], self.unit)

    def instance(
        self, machines: int | tuple[Machine, ...], resolution: Resolution, first: int = 1
    ) -> Instance:
        """`first` is the number by which the table calls the first machine."""
        columns: dict[str, Any] = dict(self._columns)
        if self._allowed is not None:
            names = [] if isinstance(machines, int) else [machine.name for machine in machines]
            column = self._allowed
            if self._machine_names and any(names):
                column = _by_name(column, self._machine_names, set(names))
            columns["allowed"] = allowed_in(column, names, first)
        instance = Instance(
            machines=machines,
            names=self._names,
            resolution=resolution,
            start=self._start,
            unit=self._unit,
            working_hours=self._working_hours,
            holidays=self._holidays,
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
