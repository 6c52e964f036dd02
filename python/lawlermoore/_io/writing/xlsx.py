"""Workbooks. openpyxl makes the empty sheets, but is too slow to fill them."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from html import escape
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from lawlermoore._base.text import printable

_NO_ROWS = re.compile(rb"<sheetData(?: ?/>|></sheetData>)")
_CODE_START = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # readers take _x000D_ for one character


class Sheet(NamedTuple):
    rows: Iterable[Iterable[Any]]
    widths: Sequence[int] = ()
    frozen_at: str | None = None


def write_workbook(sheets: Mapping[str, Sheet], file: IO[bytes]) -> None:
    book, empty = Workbook(write_only=True), io.BytesIO()
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = sheet.frozen_at
        for column, width in enumerate(sheet.widths, 1):
            page.column_dimensions[get_column_letter(column)].width = width
    date_style = WriteOnlyCell(page, datetime.min).style_id
    book.save(empty)
    rows = {page.path[1:]: sheets[page.title].rows for page in book.worksheets}
    with ZipFile(empty) as source, ZipFile(file, "w", ZIP_DEFLATED) as target:
        for path in source.namelist():
            with target.open(path, "w") as part:
                if path not in rows:
                    part.write(source.read(path))
                    continue
                head, tail = _NO_ROWS.split(source.read(path))
                part.write(head + b"<sheetData>")
                for number, values in enumerate(rows[path], 1):
                    part.write(_row(number, values, date_style).encode())
                part.write(b"</sheetData>" + tail)


def _row(number: int, values: Iterable[Any], date_style: int) -> str:
    cells = []
    for column, value in enumerate(values, 1):
        if value is None:
            continue
        # A number cell holds neither more than 15 digits nor a time zone.
        if isinstance(value, float) or (type(value) is int and abs(value) < 10**15):
            content = f"><v>{value}</v>"
        elif type(value) is bool:
            content = f' t="b"><v>{value:d}</v>'
        elif isinstance(value, datetime) and not value.tzinfo:
            days = to_excel(value)  # type: ignore[no-untyped-call]
            content = f' s="{date_style}"><v>{days}</v>'
        else:  # never a formula or an error code
            text = _CODE_START.sub("_x005F_", escape(printable(str(value)), quote=False))
            content = f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
        cells.append(f'<c r="{get_column_letter(column)}{number}"{content}</c>')
    return f'<row r="{number}">{"".join(cells)}</row>'
