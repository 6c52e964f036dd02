"""The jobs that a command names."""

from __future__ import annotations

from argparse import Namespace

from lawlermoore._base.text import decimal_text
from lawlermoore._cli.console import note
from lawlermoore._io.reading.files import errors_naming, file_listing
from lawlermoore._io.reading.jobs import JobColumns
from lawlermoore._io.reading.listing import Dialect
from lawlermoore._model.instance import Instance, checked_machines
from lawlermoore._values.resolution import NeedsResolutionError


def load_jobs(arguments: Namespace) -> tuple[Instance, dict[str, str]]:
    """Return the instance, and the header that was taken for each role."""
    machines = checked_machines(arguments.machines)
    roles = ("durations", "weights", "due_dates", "names")
    choices = {role: getattr(arguments, role) for role in roles}
    dialect = Dialect(arguments.decimal, arguments.date_order)
    with errors_naming(arguments.file):
        listing = file_listing(
            arguments.file, choices, dialect, arguments.encoding, arguments.sheet
        )
        jobs = JobColumns(listing, choices, dialect, arguments.start, arguments.unit)
        try:
            return jobs.instance(machines, arguments.resolution), jobs.headers
        except NeedsResolutionError as error:
            if arguments.resolution is not None:
                raise
            return jobs.instance(machines, error.suggestion), jobs.headers


def note_rounding(arguments: Namespace, instance: Instance) -> None:
    """Say which resolution was picked. Call it last, so that an error stays the only line."""
    if arguments.resolution is None and instance.resolution is not None:
        step = decimal_text(instance.resolution)
        note(f"rounded the measured values to a resolution of {step}; --resolution sets another")
