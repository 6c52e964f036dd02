"""The marks of a sheet of an .xls file."""

from __future__ import annotations

import io

from lawlermoore._base.extras import require
from lawlermoore._io.reading.sheets.clocks import clock_value, is_clock_format
from lawlermoore._io.reading.sheets.marks import Area, Marks, block


def xls_marks(data: bytes, name: str) -> Marks:
    xlrd = require("xlrd", "xlsx", "Reading .xls")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    marks = Marks(
        merged=[Area(range(*cells[:2]), range(*cells[2:])) for cells in sheet.merged_cells],
        hidden=[range(row, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden],
    )
    clocks = {key for key, form in book.format_map.items() if is_clock_format(key, form.format_str)}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            value = None
            if cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(cell.value, "#")
            elif type(cell.value) is float and book.xf_list[cell.xf_index].format_key in clocks:
                value = clock_value(cell.value)
            if value is not None:
                marks.values.append((block(row, column), value))
    return marks
