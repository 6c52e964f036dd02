"""`lawlermoore evaluate`."""

from __future__ import annotations

import json
from argparse import Namespace

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import counted
from lawlermoore._cli.console import note
from lawlermoore._cli.loading import check_standard_input, load_jobs, note_rounding
from lawlermoore._cli.plans import Plan, tells_apart
from lawlermoore._cli.report import print_report
from lawlermoore._io.reading.listing import Dialect
from lawlermoore._model.machine import Machines, checked_machines
from lawlermoore._model.result import objective_text
from lawlermoore._solving.evaluate import evaluate


def run_evaluate(arguments: Namespace) -> int:
    check_standard_input(arguments.file, arguments.schedule, arguments.machines)
    # The two files may come from different programs, so --decimal is for the jobs alone.
    plan = Plan(arguments.schedule, Dialect(date_order=arguments.date_order))
    guessed = arguments.machines is None and "machines" not in plan.settings
    arguments.machines = _machines(arguments.machines, plan)
    for option in ("resolution", "start", "unit", "working_hours", "holidays"):
        if getattr(arguments, option) is None:
            setattr(arguments, option, plan.settings.get(option))
    objective = arguments.objective or plan.settings.get("objective_name")
    if objective is None:
        raise InputError("--objective is needed, since the schedule does not name one")

    instance, reading = load_jobs(arguments, guessed=guessed)
    schedule = plan.schedule(instance)
    if caution := plan.start_caution(schedule):
        note(f"warning: {caution}")
    if (
        plan.has_release_dates
        and instance.release_dates is None
        and arguments.release_dates is None
    ):
        note(
            "warning: the schedule is for jobs with release dates, but is scored without; "
            "pass --release-dates with the header of their column"
        )
    if objective == "fewest_machines":
        value: int | float = len(plan.machines)
        if late := int(schedule.tardy.sum()):
            note(f"warning: on these machines, {counted(late, 'job')} would be late")
    else:
        value = evaluate(instance, schedule, objective)
    note_rounding(arguments, instance)
    if arguments.json:
        summary = {
            "format": "lawlermoore-evaluation",
            "format_version": 1,
            "objective_name": objective,
            "objective": value,
            "machines": instance.machines,
            "resolution": instance.resolution,
            "unit": instance.unit,
        }
        print(json.dumps(summary, indent=2))
    else:
        facts = {"objective": f"{objective_text(instance, objective, value)} ({objective})"}
        print_report(facts, schedule, reading, None if tells_apart(instance) else plan.machines)
    return 0


def _machines(given: int | str | None, plan: Plan) -> Machines | str:
    """Return what `--machines` stands for, so that no condition of the schedule is lost unseen."""
    if isinstance(given, str):
        return given
    if (fleet := plan.fleet()) is not None:
        if given not in (None, len(fleet)):
            raise InputError(
                f"the schedule describes {counted(len(fleet), 'machine')}, not {given}; "
                "leave out --machines, or give it a table of machines"
            )
        return fleet
    if plan.has_unequal_machines:
        problem = "the schedule is for machines that are busy or have speeds"
        if given is None:
            raise InputError(f"{problem}; give --machines their table")
        note(f"warning: {problem}, but is scored on identical ones")
    if given is not None:
        return given
    count = plan.settings.get("machines")
    return max(len(plan.machines), 1) if count is None else checked_machines(count)
