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
from itertools import chain
from typing import IO, Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import SHEET_ROWS
from lawlermoore._base.text import printable, shown
from lawlermoore._base.version import SCHEDULE_FORMAT
from lawlermoore._io.writing.fleet import fleet_records
from lawlermoore._io.writing.rows import schedule_columns
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Result
from lawlermoore._model.schedule import Schedule

_FORMULA_STARTS = tuple("=+-@'")  # the apostrophe too, so that the guard can be undone
_LONGEST_CELL = 32_767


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


def check_fits_xlsx(instance: Instance) -> None:
    if len(instance) >= SHEET_ROWS:
        raise InputError(f"a sheet holds at most {SHEET_ROWS - 1:,} jobs; write .csv or .json")
    for name in chain(instance.names or (), instance._machine_names()):
        if name and len(name) > _LONGEST_CELL:
            raise InputError(
                f"a cell holds at most {_LONGEST_CELL:,} characters, and the name {shown(name)} "
                f"has {len(name):,}; write .json"
            )


def write_xlsx(result: Result, file: IO[bytes]) -> None:
    from lawlermoore._io.writing.xlsx import Sheet, write_workbook

    columns, facts = _in_running_order(result.schedule), summary_of(result).items()
    wide = dict.fromkeys(["machine_name", "starts_at", "ends_at"], 18)
    wide["job"] = min(max(map(len, columns["job"]), default=0), 80)
    widths = [max(wide.get(header, 8), len(header)) + 2 for header in columns]
    summary = [[key, *fact] if isinstance(fact, list) else [key, fact] for key, fact in facts]
    sheets = {
        "schedule": Sheet(chain([columns], zip(*columns.values(), strict=True)), widths, "A2"),
        "summary": Sheet(summary, [24, 24]),
    }
    if records := fleet_records(result.schedule.instance):
        sheets["machines"] = Sheet([records[0], *(record.values() for record in records)])
    write_workbook(sheets, file)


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
