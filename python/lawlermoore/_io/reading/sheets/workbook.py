"""Workbooks in .xlsx, .xls and .ods, whose values calamine reads."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from lawlermoore._base.errors import InputError
from lawlermoore._base.extras import MissingExtraError, require
from lawlermoore._base.limits import MAX_FILE_BYTES
from lawlermoore._base.text import printable, shown
from lawlermoore._base.version import SCHEDULE_FORMAT
from lawlermoore._io.reading.cells import NEVER_CALCULATED
from lawlermoore._io.reading.headers import Choices, resembles
from lawlermoore._io.reading.listing import (
    HEADER_SEARCH_ROWS,
    Listing,
    Row,
    bare_list,
    check_version,
    find_header,
    header_texts,
    is_blank,
    is_numeric,
    no_header,
    table_below,
)
from lawlermoore._io.reading.roles import ROLES
from lawlermoore._io.reading.sheets.clocks import without_noise
from lawlermoore._io.reading.sheets.marks import Area, Marks
from lawlermoore._io.reading.sheets.merges import fill_merged
from lawlermoore._io.reading.sheets.ods import ods_marks
from lawlermoore._io.reading.sheets.xls import xls_marks
from lawlermoore._io.reading.sheets.xlsx import xlsx_marks
from lawlermoore._values.times import parse_length

# By a role of what is being read, the sheet that wins over others which would also do.
_TITLES = {"machine_name": "machines", "machine": "schedule"}
_LONG_TIME = re.compile(r"-?PT\d{1,9}H\d\d?M\d\d?\.\d{1,18}S")  # calamine leaves it as text
_MAX_CELLS = 50_000_000
_TOO_MANY_CELLS = (
    f"a sheet spans more than {_MAX_CELLS:,} cells, which is the limit; "
    "delete any stray cell far from the table, or save the jobs as CSV"
)


def workbook_listing(data: bytes, choices: Choices, sheet: str | None) -> Listing:
    calamine = require("python_calamine", "xlsx", "Reading a workbook")
    with _damage_named():
        marks_of = cache(_reader_of_marks(data))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

        @cache
        def load(name: str) -> Any:
            # Older releases of calamine end the process if the sheet's rectangle fits no memory.
            _check_size(marks_of(name).height, marks_of(name).width)
            return book.get_sheet_by_name(name)

        ours = False
        if {"schedule", "summary"} <= set(book.sheet_names):  # as in a schedule file
            summary = {row[0]: row[1] for row in _rows(load("summary")) if len(row) > 1}
            check_version(summary)
            ours = summary.get("format") == SCHEDULE_FORMAT
            if ours and "durations" in choices:
                sheet = sheet or "schedule"  # the summary's "runtime" would pass for a header
        entries = [e for e in book.sheets_metadata if e.typ == calamine.SheetTypeEnum.WorkSheet]
        titles = [entry.name for entry in entries]
        visible = [e.name for e in entries if e.visible == calamine.SheetVisibleEnum.Visible]

        @cache
        def top(name: str) -> list[Row]:
            return list(load(name).to_python(nrows=HEADER_SEARCH_ROWS))

        if sheet is None:
            chosen = _suitable_sheet(visible or titles, top, choices)
        else:
            chosen = _sheet_called(sheet, titles)
        rows, marks = _rows(load(chosen)), marks_of(chosen)
        # Whoever names a sheet knows of the others.
        others = {
            name: sheet is None and name in visible and _holds_values(top(name))
            for name in titles
            if name != chosen and not ours
        }
    _apply(marks, rows)
    listing, first = _listing(rows, marks, choices)
    spans = (range(max(span.start, first), min(span.stop, len(rows))) for span in marks.hidden)
    hidden = sorted(number + 1 for span in spans for number in span if not is_blank(rows[number]))
    return replace(listing, hidden_rows=hidden, title=chosen, other_tables=others)


def _listing(rows: list[list[Any]], marks: Marks, choices: Choices) -> tuple[Listing, int]:
    """Return the table, and the row at which its body begins."""
    if header := find_header(rows, choices):
        if marks.merged:
            fill_merged(rows, marks.merged, header.position, choices)
        return table_below(rows, header.position), header.position + 1
    cells = [
        (number, column, cell)
        for number, row in enumerate(rows, 1)
        for column, cell in enumerate(row)
        if not is_blank([cell])
    ]
    if "durations" in choices and len({column for _, column, _ in cells}) == 1:
        values = [cell for _, _, cell in cells]
        if is_numeric(header_texts(values[:1])[0]) or values[0] == NEVER_CALCULATED:
            return bare_list(values, lambda job: f"row {cells[job][0]}"), 0
    raise no_header(rows, choices)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (InputError, MissingExtraError, MemoryError):
        raise
    except BaseException as error:  # a damaged file raises almost anything, even a Rust panic
        kind = type(error).__name__
        if not isinstance(error, Exception) and kind != "PanicException":
            raise
        if kind == "PasswordError":
            raise InputError("it is an encrypted workbook; save it without a password") from None
        if "limit exceeded" in str(error):
            raise InputError(_TOO_MANY_CELLS) from None
        raise InputError(
            f"it cannot be read as a workbook ({kind}: {shown(error)}); save it as .xlsx or CSV"
        ) from None


def _reader_of_marks(data: bytes) -> Callable[[str], Marks]:
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("it is an encrypted workbook; save it without a password")
        return partial(xls_marks, data)
    archive = ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"it unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit; "
            "save the jobs as CSV"
        )
    members = archive.namelist()
    if "xl/workbook.bin" in members:
        raise InputError("it is a binary .xlsb workbook; save it as .xlsx or CSV")
    if "content.xml" in members:
        sheets = ods_marks(archive)  # first, since calamine loads them all as it opens the file
        for marks in sheets.values():
            _check_size(marks.height, marks.width)
        return sheets.__getitem__
    if not any(name.lower().startswith("xl") and "workbook" in name.lower() for name in members):
        raise InputError("it is a zip archive but no workbook; unpack it, or save the jobs as CSV")
    return partial(xlsx_marks, archive)


def _sheet_called(name: str, titles: list[str]) -> str:
    for title in titles:
        if title.casefold() == str(name).casefold():
            return title
    raise InputError(f"there is no sheet {shown(name)} among {', '.join(map(shown, titles[:12]))}")


def _suitable_sheet(titles: list[str], top: Callable[[str], list[Row]], choices: Choices) -> str:
    best = next((_TITLES[role] for role in choices if role in _TITLES), None)
    titles = sorted(titles, key=lambda title: title.casefold() != best)
    suitable = [title for title in titles if len(titles) == 1 or find_header(top(title), choices)]
    if len(suitable) < 2 or suitable[0].casefold() == best:
        return (suitable or titles)[0]
    if "machine_name" in choices:  # sheets of jobs, rates or downtime name machines too
        plain = [t for t in suitable if not any(resembles(t, role) for role in ROLES)]
        plain = [t for t in plain if not find_header(top(t), {"durations": None})]
        suitable = [t for t in suitable if resembles(t, "machines")] or plain or suitable
    first, *others = suitable
    if not others:
        return first
    way_out = f'pass sheet="{printable(first)}" or the other'
    if "durations" not in choices:
        way_out = 'call one "machines"' if "machine_name" in choices else "keep one"
    raise InputError(f"sheets {shown(first)} and {shown(others[0])} could both be meant; {way_out}")


def _holds_values(rows: list[Row]) -> bool:
    """Whether a sheet has a table or numbers, and not just lines of text."""
    filled = [[cell for cell in row if cell != ""] for row in rows]
    return sum(len(row) > 1 or any(type(cell) is not str for cell in row) for row in filled) > 1


def _check_size(height: int, width: int) -> None:
    if height * width > _MAX_CELLS:
        raise InputError(_TOO_MANY_CELLS)


def _rows(sheet: Any) -> list[list[Any]]:
    """Return rows of one width, with None for an empty cell and whole numbers as integers."""
    bottom, right = sheet.end or (0, 0)
    _check_size(bottom + 1, right + 1)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row in rows:
        for column, cell in enumerate(row):
            if type(cell) is float:
                if cell.is_integer():
                    row[column] = int(cell)
            elif type(cell) is str:
                if not cell:
                    row[column] = None
                elif cell[-1] == "S" and _LONG_TIME.fullmatch(cell):
                    row[column] = without_noise(timedelta(0, float(parse_length(cell, None) or 0)))
            elif type(cell) is datetime and cell.year <= 1900 and cell.time() != time():
                # Programs count such a time from different days, so it must not pass for a date.
                row[column] = f"{cell:%H:%M} and an unknown number of days"
            elif type(cell) in (datetime, time) and cell.microsecond:
                row[column] = without_noise(cell)
    return rows


def _apply(marks: Marks, rows: list[list[Any]]) -> None:
    """Put times, errors, and formulas that were never calculated, in their cells."""
    width = max([len(rows[0]) if rows else 0, *(area.columns.stop for area, _ in marks.values)])
    height = max([len(rows), *(area.rows.stop for area, _ in marks.values)])
    _check_size(height, width)
    if marks.values:  # calamine ends the sheet at its last value
        rows += [[] for _ in range(height - len(rows))]
        for row in rows:
            row += [None] * (width - len(row))

    def cells(area: Area) -> Iterator[tuple[list[Any], int]]:
        columns = range(max(area.columns.start, 0), min(area.columns.stop, width))
        return ((row, k) for row in rows[area.rows.start : area.rows.stop] for k in columns)

    for area, value in marks.values:
        for row, column in cells(area):
            row[column] = value
    for area in marks.unsure:
        for row, column in cells(area):
            if _is_zero(row[column]):
                row[column] = NEVER_CALCULATED


def _is_zero(cell: Any) -> bool:
    """A cell's format may have made a time or a date of the 0."""
    return cell in (0, "0", time(), timedelta()) or (isinstance(cell, date) and cell.year <= 1904)
