"""The marks of the sheets of an .ods file."""

from __future__ import annotations

import re
from zipfile import ZipFile

from lawlermoore._io.reading.cells import NEVER_CALCULATED
from lawlermoore._io.reading.sheets.marks import Area, Marks, block
from lawlermoore._io.reading.sheets.markup import parse

_CELLS = ("table:table-cell", "table:covered-table-cell")
_ERROR = re.compile(r"#[A-Z]|Err:")  # but ### is a number in a narrow column


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    scan = _Scan()
    parse(archive.read("content.xml"), scan.start, scan.end, scan.text)
    return scan.sheets


class _Scan:
    """Equal rows, and equal cells, are stored once with a count."""

    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self.marks = Marks()
        self._row = self._height = self._column = 0
        self._formula: Area | None = None
        self._failed = self._valued = False
        self._shown = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.marks = self.sheets[attributes.get("table:name", "")] = Marks()
            self._row = self._height = 0
        elif name == "table:table-row":
            self._row, self._column = self._row + self._height, 0
            self._height = int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self.marks.hidden.append(range(self._row, self._row + self._height))
        elif name in _CELLS:
            self._cell(attributes)
        elif name == "text:p":  # all that is stored for a result of ""
            self._valued = True

    def text(self, text: str) -> None:
        if self._formula:
            self._shown += text

    def end(self, name: str) -> None:
        if self._formula and name in _CELLS:
            shown = self._shown.strip()
            if self._failed or _ERROR.match(shown):
                self.marks.values.append((self._formula, shown or "#VALUE!"))
            elif not self._valued:
                self.marks.values.append((self._formula, NEVER_CALCULATED))
            self._formula = None

    def _cell(self, attributes: dict[str, str]) -> None:
        width = int(attributes.get("table:number-columns-repeated", 1))
        rows = int(attributes.get("table:number-rows-spanned", 1))
        columns = int(attributes.get("table:number-columns-spanned", 1))
        if rows > 1 or columns > 1:
            self.marks.merged.append(block(self._row, self._column, rows, max(columns, width)))
        self._failed = "error" in map(attributes.get, ("calcext:value-type", "office:value-type"))
        if self._failed or "table:formula" in attributes:
            area = block(self._row, self._column, self._height, width)
            self._formula, self._shown = area, ""
            self._valued = "office:value-type" in attributes
        self._column += width
        if "office:value-type" in attributes:
            self.marks.height = self._row + self._height
            self.marks.width = max(self.marks.width, self._column)
