"""Schedule files: CSV, JSON and .xlsx.

Every later release must read what is written here. A column or a key may be added. To rename
one, or to change its meaning, raise FORMAT_VERSION and keep reading the old ones.
"""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import IO, Any

import numpy as np

from lawlermoore._base.text import printable
from lawlermoore._base.version import SCHEDULE_FORMAT
from lawlermoore._io.writing.fleet import fleet_records
from lawlermoore._io.writing.rows import schedule_columns
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Result
from lawlermoore._model.schedule import Schedule

_FORMULA_STARTS = tuple("=+-@'")  # the apostrophe too, so that the guard can be undone


def summary_of(result: Result) -> dict[str, Any]:
    instance = result.schedule.instance
    return {
        "format": SCHEDULE_FORMAT,
        "format_version": _lowest_version(instance),
        "objective_name": result.schedule._objective,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": result.status,
        "stop_reason": result.stop_reason,
        "runtime": round(result.runtime, 6),
        "machines": instance.machines,
        "resolution": instance.resolution,
        "unit": instance.unit,
        "start": instance.start and instance.start.isoformat(),
        "working_hours": instance.working_hours,
        "holidays": [day.isoformat() for day in instance.holidays],
    }


def json_pieces(result: Result) -> Iterator[str]:
    """Yield one object, with a line for each job."""
    encode = json.JSONEncoder(default=datetime.isoformat, allow_nan=False).encode
    yield "{\n"
    for key, value in summary_of(result).items():
        yield f"  {encode(key)}: {encode(value)},\n"
    if records := fleet_records(result.schedule.instance):
        yield '  "fleet": [\n    ' + ",\n    ".join(map(encode, records)) + "\n  ],\n"
    yield '  "jobs": ['
    columns = _in_running_order(result.schedule)
    for number, row in enumerate(zip(*columns.values(), strict=True)):
        yield f"{',' if number else ''}\n    {encode(dict(zip(columns, row, strict=True)))}"
    yield "\n  ]\n}\n"


def write_json(result: Result, file: IO[bytes]) -> None:
    file.writelines(piece.encode("ascii") for piece in json_pieces(result))


def write_csv(result: Result, file: IO[bytes]) -> None:
    columns = _in_running_order(result.schedule)
    columns["job"] = [_guarded(printable(name)) for name in columns["job"]]
    if "machine_name" in columns:
        columns["machine_name"] = [_guarded(printable(m or "")) for m in columns["machine_name"]]
    if "tardy" in columns:
        columns["tardy"] = ["true" if tardy else "false" for tardy in columns["tardy"]]
    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    text.detach()


def write_xlsx(result: Result, file: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet, summary = book.create_sheet("schedule"), book.create_sheet("summary")

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            text = WriteOnlyCell(sheet, printable(value))
            text.data_type = "s"  # never a formula or an error code
            return text
        # A cell holds neither a time zone nor more than 15 digits.
        zoned = isinstance(value, datetime) and value.tzinfo
        return str(value) if zoned or (isinstance(value, int) and abs(value) >= 10**15) else value

    columns = _in_running_order(result.schedule)
    sheet.freeze_panes = "A2"
    widths = {
        "job": min(max(map(len, columns["job"]), default=0), 80),
        "machine_name": 18,
        "starts_at": 18,
        "ends_at": 18,
    }
    for letter, header in zip("ABCDEFGHIJKLMNOP", columns, strict=False):
        sheet.column_dimensions[letter].width = max(widths.get(header, 8), len(header)) + 2
    sheet.append(list(columns))
    for row in zip(*columns.values(), strict=True):
        sheet.append([cell(value) for value in row])
    summary.column_dimensions["A"].width = summary.column_dimensions["B"].width = 24
    for key, value in summary_of(result).items():
        summary.append([key, *map(cell, value if isinstance(value, list) else [value])])
    if records := fleet_records(result.schedule.instance):
        machines = book.create_sheet("machines")
        machines.append(list(records[0]))
        for record in records:
            machines.append([cell(value) for value in record.values()])
    book.save(file)


WRITERS: dict[str, Callable[[Result, IO[bytes]], None]] = {
    ".csv": write_csv,
    ".json": write_json,
    ".xlsx": write_xlsx,
}


def _lowest_version(instance: Instance) -> int:
    """Readers of version 2 never let a job wait, and those of 1 know no starts or speeds either."""
    if instance._data.release_dates is not None:
        return 3
    return 1 if instance._available_from() is None and instance._speeds() is None else 2


def _in_running_order(schedule: Schedule) -> dict[str, list[Any]]:
    """Return the columns machine by machine. All that is counted is counted from 1."""
    columns = schedule_columns(schedule, 1)
    columns["input_position"] = np.arange(len(schedule.instance)) + 1
    order = schedule._partition._sequence
    positions = order.tolist()
    ordered = {
        header: [cells[job] for job in positions] if type(cells) is list else cells[order].tolist()
        for header, cells in columns.items()
    }
    ordered["job"] = list(map(str, ordered["job"]))
    return ordered


def _guarded(name: str) -> str:
    """An apostrophe keeps a spreadsheet from taking the name for a formula."""
    return f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name
