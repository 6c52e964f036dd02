"""What every reader delivers: headers and cells, with no meaning given to them yet."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise
from operator import itemgetter
from statistics import mode
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import MAX_COLUMNS, MAX_JOBS
from lawlermoore._base.text import shown
from lawlermoore._base.version import FORMAT_VERSION, SCHEDULE_FORMAT
from lawlermoore._io.reading.headers import Choices, candidates, missing_column, parse_header
from lawlermoore._values.columns import Cells, Column

Row: TypeAlias = Sequence[Any]

HEADER_SEARCH_ROWS = 100
MAX_ROWS = MAX_JOBS + HEADER_SEARCH_ROWS
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,:]*(?:[eE][-+]?\d+)?")


class EmptyFileError(InputError):
    """There is nothing in the file, which is no fault in a file of timings."""


@dataclass(frozen=True)
class Dialect:
    """How numbers and dates are written. What is None is inferred from the values."""

    decimal: str | None = None
    date_order: str | None = None
    most_urgent: str | None = None  # which end of the weights; never inferred

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {shown(self.decimal)}')
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f'date_order must be "dmy" or "mdy", not {shown(self.date_order)}')
        if (end := self.most_urgent) not in (None, "lowest", "highest"):
            raise InputError(f'most_urgent must be "lowest" or "highest", not {shown(end)}')


class Request(SimpleNamespace):
    """The keywords of `read`, or the flags of a command. One that was not given is None.

    Attributes:
        first: The number by which a table calls the first machine.
        strict: Whether a condition that cannot be used is always an error.
        guess: The number of machines, if no table names them.
        counting: Whether the machines are to be counted, and so are all alike.
        finds_start: Whether to choose a start if the tables need one.
        rounds: Whether to take the resolution that a refusal would suggest.
    """

    def __getattr__(self, name: str) -> Any:
        return None

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.decimal, self.date_order, self.most_urgent)


@dataclass(frozen=True)
class Listing:
    headers: list[str]
    cells: Callable[[int], Cells]  # of one column
    row_name: Callable[[int], str]
    last_row: Row | None = None  # given only where a person may have added totals
    padded: bool = False  # whether spaces around a name are layout
    semicolons: bool = False  # which come with decimal commas, so that 1.234 may be a thousand
    frame_library: str | None = None
    metadata: Mapping[str, Any] = field(default_factory=dict)
    owners: Sequence[tuple[str, ...]] = ()  # what else each test's file or class may be called
    hidden_rows: Sequence[int] = ()  # their numbers in a sheet
    caption: str = ""  # what stands above the header
    sheet: Sheet | None = None  # where it is, in a file of several tables
    others: Sequence[Sheet] = ()

    def column(self, position: int) -> Column:
        header = self.headers[position]
        title = f"column {shown(header)}"
        return Column(
            title,
            self.cells(position),
            lambda job: f"{self.row_name(job)}, {title}",
            parse_header(header).unit,
        )


class Sheet(NamedTuple):
    """A table that is not read yet: in a workbook, a folder, a JSON object or a mapping."""

    title: str
    label: str  # as a message names it
    read: Callable[[Choices], Listing]
    top: Callable[[], Sequence[Row]] | None = None  # its first rows, where those come cheaper
    hidden: bool = False
    quiet: bool = False  # whether only its title can be worth a warning

    def headers(self, choices: Choices) -> list[str]:
        """Return its headers, if the first of `choices` is among them."""
        with suppress(InputError):
            if self.top:
                found = find_header(self.top(), choices)
                return header_texts(self.top()[found.position]) if found else []
            headers, required = self.read(choices).headers, next(iter(choices))
            return headers if required == "table" or candidates(headers, choices, required) else []
        return []

    def located(self, listing: Listing) -> Listing:
        """Return its listing, with rows that tell which table they are in."""
        return replace(listing, row_name=lambda row: f"{self.label}, {listing.row_name(row)}")


class HeaderRow(NamedTuple):
    merit: tuple[int, int]  # the roles found, and the cells of text
    position: int


def find_header(rows: Sequence[Row], choices: Choices) -> HeaderRow | None:
    """Return the row that looks most like the header, before the numbers begin."""
    required = next(iter(choices))
    best, column = None, 0
    filled = (k for k, row in enumerate(rows) if not is_blank(row))
    if required == "table":
        return _first_full_row(rows, [*islice(filled, HEADER_SEARCH_ROWS)])
    for position in islice(filled, HEADER_SEARCH_ROWS):
        texts = header_texts(rows[position][:MAX_COLUMNS])
        if best and column < len(texts) and is_numeric(texts[column]):
            break
        if found := candidates(texts, choices, required):
            roles = sum(bool(candidates(texts, choices, role)) for role in choices)
            merit = roles, sum(bool(text) and not is_numeric(text) for text in texts)
            if best is None or merit > best.merit:
                best, column = HeaderRow(merit, position), found[0]
    return best


def _first_full_row(rows: Sequence[Row], filled: list[int]) -> HeaderRow | None:
    """A title or a note above a table is narrower than most of its rows."""
    cells = {k: [c for c, text in enumerate(header_texts(rows[k])) if text] for k in filled}
    edges = {k: columns[-1] for k, columns in cells.items() if len(columns) > 1}
    if not edges:
        return None
    usual = mode(reversed(edges.values()))
    position = next(k for k, edge in edges.items() if edge >= usual)
    return HeaderRow((len(edges), len(cells[position])), position)


def table_below(rows: Sequence[Row], header: int, *, semicolons: bool = False) -> Listing:
    """Return the rows after `header` that are not blank, or all for -1. They keep their numbers."""
    headers = rows[header] if header >= 0 else ()
    check_column_count(len(headers))
    kept = [k for k in range(header + 1, len(rows)) if not is_blank(rows[k])]
    body = [rows[k] for k in kept]

    def cells(position: int) -> Cells:
        try:
            return list(map(itemgetter(position), body))
        except IndexError:
            return [row[position] if position < len(row) else None for row in body]

    return Listing(
        header_texts(headers),
        cells,
        lambda job: f"row {kept[job] + 1}",
        last_row=body[-1] if body else None,
        padded=True,
        semicolons=semicolons,
        caption=" ".join(filter(None, header_texts([*chain(*rows[: max(header, 0)])]))),
    )


def bare_list(values: list[Any], row_name: Callable[[int], str]) -> Listing:
    return Listing(["duration"], lambda _: values, row_name)


def no_header(rows: Sequence[Row], choices: Choices) -> InputError:
    """Return the error for rows among which `find_header` found nothing."""
    filled = islice((row for row in rows if not is_blank(row)), HEADER_SEARCH_ROWS)
    texts = []
    for row in filled:
        check_column_count(len(row))
        texts.append(header_texts(row))
    if not texts:
        return EmptyFileError("it is empty")
    # Words above numbers are headers, even if a note beside them holds a number.
    heading, below = max(pairwise(texts), key=lambda two: _heads(*two), default=([], []))
    if _heads(heading, below) > 0:
        return missing_column(heading, choices, next(iter(choices)))
    widest = max(texts, key=lambda row: sum(map(bool, row)))
    if "table" not in choices and any(
        text and all(map(is_numeric, text.split())) for text in widest
    ):
        example = "job,duration" if "durations" in choices else "job,machine"
        example = "name,speed" if "machine_name" in choices else example
        return InputError(f"its columns have no headers; add a first row such as {example}")
    return missing_column(widest, choices, next(iter(choices)))


def _heads(row: list[str], below: list[str]) -> int:
    """Count the words that stand above a number, less the numbers that do."""
    above = (text for text, under in zip(row, below, strict=False) if text and is_numeric(under))
    return sum(-1 if is_numeric(text) else 1 for text in above)


def header_texts(row: Row) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def is_blank(row: Row) -> bool:
    for cell in row:  # noqa: SIM110  (a generator takes three times as long)
        if cell is not None and (type(cell) is not str or cell.strip()):
            return False
    return True


def check_version(summary: Mapping[Any, Any]) -> None:
    """Refuse a schedule file that a later release wrote in a later format."""
    version = summary.get("format_version")
    if summary.get("format") == SCHEDULE_FORMAT and version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"it has format version {shown(version)}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade lawlermoore"
        )


def check_row_count(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"it has more than {MAX_JOBS:,} rows, which is the limit")


def check_column_count(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"it has more than {MAX_COLUMNS:,} columns, which is the limit")
