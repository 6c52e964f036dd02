"""`read`: an Instance from a file."""

from __future__ import annotations

import os
from typing import IO, Any

from lawlermoore._model.instance import ColumnChoice, Instance, Resolution, Start, checked_machines


def read(
    path: str | os.PathLike[str] | IO[Any],
    machines: int,
    *,
    durations: str | None = None,
    weights: ColumnChoice = None,
    due_dates: ColumnChoice = None,
    names: ColumnChoice = None,
    resolution: Resolution = None,
    start: Start = None,
    unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read jobs from CSV, TSV, JSON, .xlsx or a bare list of numbers.

    Columns are found by their headers: job, duration, weight, due, or the usual synonyms.
    Whatever could be read in two ways is refused, and the message names the keyword to pass.

    Args:
        path: A path, an open file, or "-" for standard input.
        machines: How many there are.
        durations: The header of that column.
        weights: The header of that column, or False to use none.
        due_dates: Likewise. A job with an empty cell is never late.
        names: Likewise.
        resolution: As for Instance.
        start: As for Instance.
        unit: As for Instance. A header such as "Duration (min)" gives it too.
        decimal: "." or ",": which of them is the decimal mark in 1,234 and 1.234.
        date_order: "dmy" or "mdy": whether 03/04/2027 is in April or in March.
        encoding: For text that is none of UTF-8, UTF-16 and Windows-1252.
        sheet: The name of the sheet, if several have jobs.

    Raises:
        InputError: If the content cannot be used. The message names the row and the column.
        OSError: If the file cannot be opened.
        ImportError: If it is a workbook and openpyxl is not installed.
    """
    from lawlermoore._io.reading.files import errors_naming, file_listing
    from lawlermoore._io.reading.jobs import JobColumns
    from lawlermoore._io.reading.listing import Dialect

    checked_machines(machines)
    choices = {"durations": durations, "weights": weights, "due_dates": due_dates, "names": names}
    dialect = Dialect(decimal, date_order)
    with errors_naming(path):
        listing = file_listing(path, choices, dialect, encoding, sheet)
        return JobColumns(listing, choices, dialect, start, unit).instance(machines, resolution)
