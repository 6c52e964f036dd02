"""`lawlermoore evaluate`."""

from __future__ import annotations

import json
from argparse import Namespace

from lawlermoore._base.errors import InputError
from lawlermoore._base.version import FORMAT_VERSION
from lawlermoore._cli.loading import load_jobs, note_rounding
from lawlermoore._cli.plans import Plan
from lawlermoore._cli.report import print_report
from lawlermoore._io.reading.listing import Dialect
from lawlermoore._model.result import objective_text
from lawlermoore._solving.evaluate import evaluate


def run_evaluate(arguments: Namespace) -> int:
    if arguments.file == arguments.schedule == "-":
        raise InputError("only one of the two files can be standard input")
    # The two files may come from different programs, so --decimal is for the jobs alone.
    plan = Plan(arguments.schedule, Dialect(date_order=arguments.date_order))
    for option in ("machines", "resolution", "start", "unit", "working_hours", "holidays"):
        if getattr(arguments, option) is None:
            setattr(arguments, option, plan.settings.get(option))
    if arguments.machines is None:
        arguments.machines = max(len(plan.machines), 1)
    objective = arguments.objective or plan.settings.get("objective_name")
    if objective is None:
        raise InputError("--objective is needed, since the schedule does not name one")

    instance, reading = load_jobs(arguments)
    schedule = plan.schedule(instance)
    value = evaluate(instance, schedule, objective)
    note_rounding(arguments, instance)
    if arguments.json:
        summary = {
            "format": "lawlermoore-evaluation",
            "format_version": FORMAT_VERSION,
            "objective_name": objective,
            "objective": value,
            "machines": instance.machines,
            "resolution": instance.resolution,
            "unit": instance.unit,
        }
        print(json.dumps(summary, indent=2))
    else:
        facts = {"objective": f"{objective_text(instance, objective, value)} ({objective})"}
        print_report(facts, schedule, reading, plan.machines)
    return 0
