"""`lawlermoore fewest`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from numbers import Number
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.limits import MAX_JOBS
from lawlermoore._base.text import printable, shown
from lawlermoore._cli.solving import run_search
from lawlermoore._io.reading.cells import with_text_read
from lawlermoore._io.reading.listing import Dialect
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Result
from lawlermoore._solving.deadlines import deadlines_of
from lawlermoore._solving.fewest import fewest_machines
from lawlermoore._values.columns import Column


def run_fewest(arguments: Namespace) -> int:
    # Any initial solution fits on so many.
    arguments.machines, arguments.counting = MAX_JOBS, True
    if arguments.machine is not None and not arguments.machine.strip().lstrip("0").isdecimal():
        raise InputError(f"--machine must be a number from 1, not {shown(arguments.machine)}")

    def prepare(instance: Instance) -> tuple[Callable[..., Result], dict[str, str]]:
        deadline, facts = None, {}
        if arguments.deadline is not None:
            deadline = _deadline(arguments, instance.unit)
            facts["deadline"] = printable(arguments.deadline.strip())
            if instance.unit and isinstance(deadline, Number):
                facts["deadline"] += f" {instance.unit}"
        deadlines_of(instance, deadline, knows_unit=True, first=1)  # its errors count from 1
        return partial(fewest_machines, instance, deadline), facts

    return run_search(arguments, prepare)


def _deadline(arguments: Namespace, unit: str | None) -> Any:
    """Read it like a cell of due dates."""
    column = Column("--deadline", [arguments.deadline], lambda _: "--deadline")
    dialect = Dialect(arguments.decimal, arguments.date_order)
    [deadline] = with_text_read([column], dialect, unit, semicolons=False)[0].cells
    if deadline is None:
        raise InputError(f"--deadline must be a time or a date, not {shown(arguments.deadline)}")
    return deadline
