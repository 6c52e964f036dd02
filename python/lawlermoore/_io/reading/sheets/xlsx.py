"""The marks of a sheet of an .xlsx file."""

from __future__ import annotations

import posixpath
import re
from functools import lru_cache
from zipfile import ZipFile

from lawlermoore._io.reading.cells import NEVER_CALCULATED
from lawlermoore._io.reading.sheets.clocks import clock_value, is_clock_format
from lawlermoore._io.reading.sheets.marks import Area, Marks, block
from lawlermoore._io.reading.sheets.markup import elements, local_name, parse

# Most sheets have none of these, and are not parsed a second time.
_SIGNS = [
    re.compile(sign)
    for sign in (
        *(rb"<f[\s/>]", rb":f[\s/>]", rb"""t=["']e["']""", b"mergeCell", b"hidden"),
        rb"""r=["'](?:[A-Z]{2}|[A-Z]\d{8})""",  # a cell far from the corner
        b"\x00",  # UTF-16, in which the others would not show
    )
]
_TRUE = ("1", "true")


def xlsx_marks(archive: ZipFile, sheet: str) -> Marks:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def part(path: str) -> bytes:
        return archive.read(members[posixpath.normpath(path).lstrip("/").lower()])

    links = elements(part("_rels/.rels"), "Relationship")
    path = next(link["Target"] for link in links if link["Type"].endswith("/officeDocument"))
    folder, name = posixpath.split(path)
    book = part(path)
    key = next(entry["id"] for entry in elements(book, "sheet") if entry["name"] == sheet)
    links = elements(part(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship")
    content = part(posixpath.join(folder, next(k["Target"] for k in links if k["Id"] == key)))
    # Programs that cannot calculate store 0, and ask the next spreadsheet to do the work.
    stale = any(entry.get("fullCalcOnLoad") in _TRUE for entry in elements(book, "calcPr"))
    styles = members.get("xl/styles.xml")  # the one place in which calamine looks
    clocks = _clock_styles(archive.read(styles)) if styles else set()
    scan = _Scan(stale, clocks)
    if clocks or any(sign.search(content) for sign in _SIGNS):
        parse(content, scan.start, scan.end, scan.text)
    return scan.marks


def _clock_styles(styles: bytes) -> set[str]:
    codes = {k["numFmtId"]: k.get("formatCode") for k in elements(styles, "numFmt", "numFmts")}
    formats = (style.get("numFmtId", "0") for style in elements(styles, "xf", "cellXfs"))
    return {str(k) for k, key in enumerate(formats) if is_clock_format(int(key), codes.get(key))}


class _Scan:
    def __init__(self, stale: bool, clocks: set[str]) -> None:
        self.marks = Marks()
        self._stale, self._clocks = stale, clocks
        self._row = self._column = -1
        self._kind = self._value = ""
        self._formula: dict[str, str] | None = None
        self._in_value = self._stored = self._timed = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = local_name(name)
        if name == "c":
            self._column += 1
            if reference := attributes.get("r"):
                self._row, self._column = _position(reference)
            self._kind, self._value, self._formula = attributes.get("t", "n"), "", None
            self._stored = False
            self._timed = self._kind == "n" and attributes.get("s", "0") in self._clocks
        elif name in ("v", "is", "f"):
            self._in_value = name == "v"
            self._stored |= name != "f"
            self._formula = attributes if name == "f" else self._formula
            self.marks.height = max(self.marks.height, self._row + 1)
            self.marks.width = max(self.marks.width, self._column + 1)
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self.marks.hidden.append(range(self._row, self._row + 1))
        elif name == "mergeCell":
            self.marks.merged.append(_area(attributes["ref"]))

    def text(self, text: str) -> None:
        if self._in_value:
            self._value += text

    def end(self, name: str) -> None:
        self._in_value = False
        plain = self._formula is None and self._kind != "e" and not self._timed
        if plain or local_name(name) != "c":
            return
        area = cell = block(self._row, self._column)
        value, formula = self._value.strip(), self._formula
        if self._kind == "e":
            self.marks.values.append((cell, value or "#VALUE!"))
            return
        if self._timed and value and (clock := clock_value(float(value))) is not None:
            self.marks.values.append((cell, clock))
        if formula is None:
            return
        if formula.get("t") == "array" and "ref" in formula:
            area = _area(formula["ref"])
        # Only text can be an empty result, and even that is stored.
        if not (value or (self._stored and self._kind in ("str", "inlineStr"))):
            self.marks.values.append((area, NEVER_CALCULATED))
        elif self._stale:
            self.marks.unsure.append(area)


def _area(reference: str) -> Area:
    first, _, last = reference.partition(":")
    (top, left), (bottom, right) = _position(first), _position(last or first)
    return block(top, left, bottom - top + 1, right - left + 1)


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=256)
def _column(letters: str) -> int:
    number = 0
    for letter in letters.replace("$", "").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
