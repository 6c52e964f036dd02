"""The jobs that a command names."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import decimal_text, shown
from lawlermoore._cli.console import in_option_spelling, note
from lawlermoore._io.reading.book import KINDS
from lawlermoore._io.reading.cells import plain_cells, with_text_read
from lawlermoore._io.reading.files import errors_naming, files_in, source_name
from lawlermoore._io.reading.listing import Dialect, Request
from lawlermoore._io.reading.plant.attempts import read_plant
from lawlermoore._io.reading.roles import ROLES
from lawlermoore._model.instance import Instance
from lawlermoore._values.columns import Column

_FILES = "file", "schedule", "initial_solution", "previous"
_PLACES = {"HEADER": "column", "FILE": "table", "HEADER|FILE": "column or table"}


def add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the jobs").add_argument
    add("--resolution", type=float, metavar="R", help="round times to multiples of R")
    add("--start", metavar="WHEN", help='when the machines start, such as "2027-03-01 08:00"')
    add("--unit", help="of plain numbers: ms, s, min, h, d or wk")
    add(
        "--working-hours",
        metavar="TEXT",
        help='such as "Mon-Thu 8:00-12:00, 13:00-17:00; Fri 8:00-13:00" (default: all hours)',
    )
    add("--holidays", nargs="+", action="extend", metavar="DATE", help="days without shifts")
    add(
        "--clock", choices=("working", "real"), help="the time that plain numbers and results count"
    )
    add(
        "--end-of-day",
        action=BooleanOptionalAction,
        help="whether a due date without a time means the end of that day",
    )
    for role, entry in ROLES.items():
        flag, noun = role.replace("_", "-"), re.sub("y$", "ie", entry.noun).removesuffix("s") + "s"
        if entry.option:
            add(f"--{flag}", metavar=entry.option, help=f"the {_PLACES[entry.option]} of {noun}")
        if entry.option and role != "durations":
            add(
                f"--no-{flag}", dest=role, action="store_const", const=False, help=f"read no {noun}"
            )
    add("--most-urgent", choices=("lowest", "highest"), help="of the priorities (default: highest)")
    add("--decimal", choices=".,", metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=("dmy", "mdy"), help="how to read 03/04/2027")
    add("--encoding", metavar="NAME", help="if it is not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def input_files(arguments: Namespace) -> list[str]:
    """Return all that the command may read. Only one of them can be standard input."""
    given = (getattr(arguments, option, None) for option in (*_FILES, *KINDS))
    paths = [path for path in given if path and isinstance(path, str)]
    if paths.count("-") > 1:
        raise InputError("only one of the files can be standard input")
    return paths + (files_in(arguments.file) if os.path.isdir(arguments.file) else [])


def moment_of(arguments: Namespace, option: str, unit: str | None) -> Any:
    """Read the value of an option like a cell of due dates."""
    text, flag = getattr(arguments, option), f"--{option}"
    dialect = Dialect(arguments.decimal, arguments.date_order)
    [column] = with_text_read(
        [Column(flag, [text], lambda _: flag)], dialect, unit, semicolons=False
    )
    if (moment := plain_cells(column.cells)[0]) is None:
        raise InputError(f"{flag} must be a time or a date, not {shown(text)}")
    return moment


def load_jobs(arguments: Namespace, *, guessed: bool = False) -> tuple[Instance, dict[str, str]]:
    """Return the instance, and the lines of the summary that say how the columns were read.

    With `guessed`, the number of machines is only that of the labels in a schedule.
    """
    request = Request(**vars(arguments), first=1, rounds=True)
    if guessed:
        request.machines, request.guess = None, arguments.machines
    with errors_naming(arguments.file):
        plant = read_plant(arguments.file, request)
    instance, cautions = plant.instance, plant.cautions
    if request.schedule == arguments.file:  # then its machines do count
        cautions = [caution for caution in cautions if ROLES["allowed"].looks_like not in caution]
    if request.machine is not None and instance.names is request.names is None and plant.unused:
        cautions.append(
            "no column is headed like names, so jobs are printed by position; pass --names "
            f"with one of {', '.join(plant.unused)}"
        )
    for caution in cautions:  # now, so that nobody waits for the answer to another problem
        note(f"warning: {source_name(arguments.file)}: {in_option_spelling(caution)}")
    return instance, dict(instance._notes)


def note_rounding(arguments: Namespace, instance: Instance) -> None:
    """Say which resolution was picked. Call it last, so that an error stays the only line."""
    if arguments.resolution is None and instance.resolution is not None:
        step = decimal_text(instance.resolution)
        note(f"rounded the measured values to a resolution of {step}; --resolution sets another")
