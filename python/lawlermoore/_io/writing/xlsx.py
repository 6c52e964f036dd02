"""Workbooks. openpyxl makes the empty sheets, but is too slow to fill them."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from html import escape
from itertools import chain
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.properties import PageSetupProperties

from lawlermoore._base.limits import LONGEST_CELL
from lawlermoore._base.text import printable

_WIDEST, _MEASURED_ROWS = 60, 200
_NO_ROWS = re.compile(rb"<sheetData(?: ?/>|></sheetData>)")
_CODE_START = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # readers take _x000D_ for one character


class Sheet(NamedTuple):
    rows: Iterable[Iterable[Any]]
    widths: Sequence[int] = ()
    frozen_at: str | None = None  # if it is given, the first row holds headers

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[Any]]) -> Sheet:
        """Return a table whose columns are as wide as their first cells need."""
        widths = [
            max([len(header), *(len(f"{cell}"[:_WIDEST]) for cell in cells[:_MEASURED_ROWS])]) + 3
            for header, cells in columns.items()
        ]
        return cls(chain([columns], zip(*columns.values(), strict=True)), widths, "A2")


def write_workbook(sheets: Mapping[str, Sheet], file: IO[bytes]) -> None:
    book, empty = Workbook(write_only=True), io.BytesIO()
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = sheet.frozen_at
        for column, width in enumerate(sheet.widths, 1):
            page.column_dimensions[get_column_letter(column)].width = width
        # On paper it is one page wide, under the sheet's name.
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.oddHeader.left.text = "&A"
        page.print_title_rows = sheet.frozen_at and "1:1"
    samples: list[Any] = [datetime.min, date.min, time.min, timedelta()]
    styles = {type(sample): WriteOnlyCell(page, sample).style_id for sample in samples}
    heading = WriteOnlyCell(page)
    heading.font = Font(name="Calibri", size=11, bold=True)
    bold = f' s="{heading.style_id}"'
    book.save(empty)
    parts = {page.path[1:]: sheets[page.title] for page in book.worksheets}
    with ZipFile(empty) as source, ZipFile(file, "w", ZIP_DEFLATED) as target:
        for path in source.namelist():
            with target.open(path, "w") as part:
                if path not in parts:
                    part.write(source.read(path))
                    continue
                head, tail = _NO_ROWS.split(source.read(path))
                part.write(head + b"<sheetData>")
                for number, values in enumerate(parts[path].rows, 1):
                    font = bold if number == 1 and parts[path].frozen_at else ""
                    part.write(_row(number, values, styles, font).encode())
                part.write(b"</sheetData>" + tail)


def _row(number: int, values: Iterable[Any], styles: Mapping[type, int], font: str) -> str:
    cells = []
    for column, value in enumerate(values, 1):
        if value is None:
            continue
        # A number cell holds neither more than 15 digits nor a time zone.
        if (isinstance(value, float) and math.isfinite(value)) or (
            type(value) in (int, Decimal) and abs(value) < 10**15
        ):
            content = f"><v>{value}</v>"
        elif type(value) is bool:
            content = f' t="b"><v>{value:d}</v>'
        elif isinstance(value, (date, time, timedelta)) and not getattr(value, "tzinfo", None):
            style = next(style for kind, style in styles.items() if isinstance(value, kind))
            content = f' s="{style}"><v>{to_excel(value)}</v>'  # type: ignore[no-untyped-call]
        else:  # never a formula or an error code
            text = escape(printable(str(value))[:LONGEST_CELL], quote=False)
            text = _CODE_START.sub("_x005F_", text)
            content = f'{font} t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
        cells.append(f'<c r="{get_column_letter(column)}{number}"{content}</c>')
    return f'<row r="{number}">{"".join(cells)}</row>'
