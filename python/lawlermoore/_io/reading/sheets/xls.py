"""The marks of a sheet of an .xls file."""

from __future__ import annotations

import io

from lawlermoore._base.extras import require
from lawlermoore._io.reading.sheets.marks import Area, Marks, block


def xls_marks(data: bytes, name: str) -> Marks:
    xlrd = require("xlrd", "xlsx", "Reading .xls")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    return Marks(
        texts=[
            (block(row, column), xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#"))
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        ],
        merged=[Area(range(*cells[:2]), range(*cells[2:])) for cells in sheet.merged_cells],
        hidden=[range(row, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden],
    )
