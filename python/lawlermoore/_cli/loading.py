"""The jobs that a command names."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import decimal_text, shown
from lawlermoore._cli.console import in_option_spelling, note
from lawlermoore._cli.machines import load_machines
from lawlermoore._io.reading.files import errors_naming, file_listing, source_name
from lawlermoore._io.reading.jobs import JobColumns
from lawlermoore._io.reading.listing import Dialect
from lawlermoore._io.reading.roles import JOB_ROLES, ROLES
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import checked_machines
from lawlermoore._values.resolution import NeedsResolutionError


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
    add("--durations", metavar="HEADER", help="the column of durations")
    for role in JOB_ROLES[1:]:
        column, noun = role.replace("_", "-"), f"{ROLES[role].noun.removesuffix('s')}s"
        add(f"--{column}", metavar="HEADER", help=f"the column of {noun}")
        add(f"--no-{column}", dest=role, action="store_const", const=False, help=f"read no {noun}")
    add("--most-urgent", choices=("lowest", "highest"), help="of the priorities (default: highest)")
    add("--decimal", choices=".,", metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=("dmy", "mdy"), help="how to read 03/04/2027")
    add("--encoding", metavar="NAME", help="if it is not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def check_standard_input(*paths: object) -> None:
    if paths.count("-") > 1:
        raise InputError("only one of the files can be standard input")


def load_jobs(arguments: Namespace, *, guessed: bool = False) -> tuple[Instance, dict[str, str]]:
    """Return the instance, and the lines of the summary that say how the columns were read.

    With `guessed`, the number of machines is only that of the labels in a schedule.
    """
    if isinstance(arguments.machines, int):
        checked_machines(arguments.machines)
    choices = {role: getattr(arguments, role) for role in JOB_ROLES}
    dialect = Dialect(arguments.decimal, arguments.date_order, arguments.most_urgent)
    with errors_naming(arguments.file):
        listing = file_listing(
            arguments.file, choices, dialect, arguments.encoding, arguments.sheet
        )
        clock = arguments.start, arguments.unit, arguments.working_hours, arguments.holidays
        jobs = JobColumns(listing, choices, dialect, *clock)
        if hasattr(arguments, "deadline") and "allowed" in jobs.headers:
            raise InputError(
                f"column {shown(jobs.headers['allowed'])} ties jobs to machines, but fewest counts "
                "identical ones; pass allowed=False to skip it"
            )
        if guessed and "allowed" in jobs.headers:
            header = shown(jobs.headers["allowed"])
            raise InputError(f"--machines is needed, since column {header} refers to them")
    machines = load_machines(arguments, jobs, dialect)
    with errors_naming(arguments.file):
        try:
            instance = jobs.instance(machines, arguments.resolution)
        except NeedsResolutionError as error:
            if arguments.resolution is not None:
                raise
            instance = jobs.instance(machines, error.suggestion)
    cautions = jobs.cautions
    if getattr(arguments, "schedule", None) == arguments.file:  # then its machines do count
        cautions = [caution for caution in cautions if ROLES["allowed"].looks_like not in caution]
    prints_names = getattr(arguments, "machine", None) is not None
    if prints_names and instance.names is None and arguments.names is None and jobs.unused_columns:
        cautions.append(
            "no column is headed like names, so jobs are printed by position; pass --names "
            f"with one of {', '.join(jobs.unused_columns)}"
        )
    for caution in cautions:  # now, so that nobody waits for the answer to another problem
        note(f"warning: {source_name(arguments.file)}: {in_option_spelling(caution)}")
    taken = (f"{ROLES[role].noun} {shown(header)}" for role, header in jobs.headers.items())
    unused = jobs.unused_columns | jobs.unused_tables
    facts = {"columns": ", ".join(taken), "ignored": ", ".join(unused)}
    if header := jobs.headers.get("weights", ""):
        facts["priorities"] = _priority_note(header, instance, arguments.most_urgent)
    return instance, {key: text for key, text in facts.items() if text}


def _priority_note(header: str, instance: Instance, most_urgent: str | None) -> str:
    """Say which end of a column of priorities counts for more."""
    if most_urgent:
        return f"the {most_urgent} {shown(header)} counts for most"
    if not (len(instance) and re.search("prio|rank|urgen", header.lower())):
        return ""
    weights = instance.weights
    low, high = decimal_text(weights.min().item()), decimal_text(weights.max().item())
    offer = f"if {low} is the most urgent, pass --most-urgent lowest"
    return "" if low == high else f"{high} counts for more than {low}; {offer}"


def note_rounding(arguments: Namespace, instance: Instance) -> None:
    """Say which resolution was picked. Call it last, so that an error stays the only line."""
    if arguments.resolution is None and instance.resolution is not None:
        step = decimal_text(instance.resolution)
        note(f"rounded the measured values to a resolution of {step}; --resolution sets another")
