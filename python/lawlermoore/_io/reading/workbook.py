"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import warnings
import zipfile
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.extras import require
from lawlermoore._base.limits import MAX_FILE_BYTES, SHEET_ROWS
from lawlermoore._base.text import printable, shown
from lawlermoore._io.reading.headers import Choices
from lawlermoore._io.reading.listing import (
    HEADER_SEARCH_ROWS,
    Listing,
    Row,
    bare_list,
    find_header,
    header_texts,
    is_blank,
    is_numeric,
    no_header,
    table_below,
)

_MAX_CELLS = 50_000_000
_NEVER_CALCULATED = "a formula without a value: open and save the workbook"


def workbook_listing(data: bytes, choices: Choices, sheet: str | None) -> Listing:
    require("openpyxl", "xlsx", "Reading .xlsx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            rows = _chosen_rows(data, choices, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file makes openpyxl raise almost anything
        reason = f"{type(error).__name__}: {shown(error)}"
        raise InputError(
            f"it cannot be read as a workbook ({reason}); save it as .xlsx or CSV"
        ) from None
    if header := find_header(rows, choices):
        return table_below(rows, header.position)
    cells = [
        (number, column, cell)
        for number, row in enumerate(rows, 1)
        for column, cell in enumerate(row)
        if not is_blank([cell])
    ]
    one_column = len({column for _, column, _ in cells}) == 1
    if "durations" in choices and one_column and is_numeric(header_texts([cells[0][2]])[0]):
        return bare_list([cell for _, _, cell in cells], lambda job: f"row {cells[job][0]}")
    raise no_header(rows, choices)


def _chosen_rows(data: bytes, choices: Choices, name: str | None) -> list[Row]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"it unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit; "
                "save the jobs as CSV"
            )
    book = _open(data, values=False)
    sheet = _chosen_sheet(book, choices, name)
    rows: list[Row] = []
    formulas: list[tuple[int, int]] = []
    cells = 0
    for row in _cell_rows(sheet):
        cells += len(row)
        if len(rows) >= SHEET_ROWS or cells > _MAX_CELLS:
            raise InputError(f"sheet {shown(sheet.title)} has too many cells; save the jobs as CSV")
        formulas += [(len(rows), k) for k, cell in enumerate(row) if cell.data_type == "f"]
        rows.append(tuple(cell.value for cell in row))
    if formulas:
        # Their values take a second reading, in which one that was never calculated looks empty.
        stored = list(_cell_rows(_open(data, values=True)[sheet.title]))
        for number, column in formulas:
            cell, row = stored[number][column], rows[number]
            value = (
                _NEVER_CALCULATED if cell.value is None and cell.data_type == "n" else cell.value
            )
            rows[number] = (*row[:column], value, *row[column + 1 :])
    return rows


def _open(data: bytes, *, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _cell_rows(sheet: Any, last: int | None = None) -> Any:
    sheet.reset_dimensions()  # some programs declare fewer rows than they write
    return sheet.iter_rows(max_row=last)


def _chosen_sheet(book: Any, choices: Choices, name: str | None) -> Any:
    sheets = book.worksheets
    if name is not None:
        for sheet in sheets:
            if sheet.title.casefold() == str(name).casefold():
                return sheet
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:12])
        raise InputError(f"there is no sheet {shown(name)} among {titles}")
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    suitable = [sheet for sheet in sheets if len(sheets) > 1 and find_header(_top(sheet), choices)]
    if len(suitable) > 1:
        first, second = (sheet.title for sheet in suitable[:2])
        way_out = (
            f'pass sheet="{printable(first)}" or the other'
            if "durations" in choices
            else "keep one"
        )
        raise InputError(
            f"sheets {shown(first)} and {shown(second)} could both be meant; {way_out}"
        )
    return (suitable or sheets)[0]


def _top(sheet: Any) -> list[Row]:
    return [[cell.value for cell in row] for row in _cell_rows(sheet, HEADER_SEARCH_ROWS)]
