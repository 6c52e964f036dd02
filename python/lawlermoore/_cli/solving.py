"""`lawlermoore solve`, and all that `lawlermoore fewest` does alike."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial

from lawlermoore._base.errors import InputError
from lawlermoore._base.extras import require
from lawlermoore._base.text import printable, shown
from lawlermoore._cli.console import INTERRUPTED, NOT_REPEATABLE, in_option_spelling, note
from lawlermoore._cli.loading import input_files, load_jobs, moment_of, note_rounding
from lawlermoore._cli.machines import MachineFinder
from lawlermoore._cli.plans import Plan
from lawlermoore._cli.report import print_report
from lawlermoore._io.writing.formats import WRITERS, check_fits_xlsx, json_pieces
from lawlermoore._io.writing.target import Target
from lawlermoore._model.failures import NoScheduleError, SolveInterrupted
from lawlermoore._model.instance import Instance
from lawlermoore._model.result import Result, result_facts
from lawlermoore._solving.monitor import news
from lawlermoore._solving.options import REPEATABLE_MEMORY
from lawlermoore._solving.solve import solve

_CHART_SUFFIXES = (".png", ".svg", ".pdf")


# Given the jobs, returns the function that takes the options, and further lines for the summary.
Prepare = Callable[[Instance], tuple[Callable[..., Result], dict[str, str]]]


def run_solve(arguments: Namespace) -> int:
    return run_search(arguments, lambda instance: (solver(arguments, instance), {}))


def solver(arguments: Namespace, instance: Instance) -> Callable[..., Result]:
    """Return `solve`, with the objectives and any previous schedule."""
    if arguments.machine is not None:
        _machine_number(arguments.machine, instance)
    previous = freeze = None
    if arguments.freeze is not None:
        if arguments.previous is None:
            raise InputError("--freeze needs --previous, the schedule whose first jobs it keeps")
        freeze = moment_of(arguments, "freeze", instance.unit)
    if arguments.previous is not None:
        plan = Plan(arguments.previous, arguments.date_order)
        previous = plan.previous(instance, dated=isinstance(freeze, date))
    return partial(solve, instance, arguments.objective, previous=previous, freeze=freeze)


def run_search(arguments: Namespace, prepare: Prepare) -> int:
    outputs = _targets(arguments)
    if arguments.machine is not None and arguments.memory_limit is None:
        arguments.memory_limit = REPEATABLE_MEMORY
    instance, headers = load_jobs(arguments)
    if any(output.suffix == ".xlsx" for output in outputs):
        check_fits_xlsx(instance)
    search, facts = prepare(instance)
    if arguments.machine is not None:
        _check_one_line_each(instance)

    try:
        result, status = _solve(arguments, instance, search), 0
    except SolveInterrupted as interrupt:
        if interrupt.result is None:
            raise NoScheduleError(str(interrupt)) from None
        result, status = interrupt.result, INTERRUPTED
    note_rounding(arguments, instance)

    try:
        for output in outputs:
            if output.suffix in _CHART_SUFFIXES:
                _write_chart(result, output)
            else:
                with output.open() as file:
                    WRITERS[output.suffix](result, file)
    finally:  # a full disk must not lose the result
        if arguments.machine is not None:
            status = status or _print_machine(arguments, result)
        elif arguments.json:
            sys.stdout.writelines(json_pieces(result))
        else:
            print_report(result_facts(result) | facts, result.schedule, headers)
    if status == INTERRUPTED:
        note(
            "interrupted" if arguments.machine else "interrupted; this is the best schedule so far"
        )
    return status


def _targets(arguments: Namespace) -> list[Target]:
    inputs, suffixes = input_files(arguments), [*WRITERS, *_CHART_SUFFIXES]
    targets = [Target("--output", path, suffixes, inputs) for path in arguments.output]
    if arguments.gantt is not None:
        targets.append(Target("--gantt", arguments.gantt, _CHART_SUFFIXES, inputs))
    for target in targets:
        if target.suffix == ".xlsx":
            require("openpyxl", "xlsx", "Writing .xlsx")
        elif target.suffix in _CHART_SUFFIXES:
            _load_matplotlib()
    return targets


def _load_matplotlib() -> None:
    # A file needs no backend. Jupyter names its own, and the import fails where that is missing.
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        require("matplotlib", "plot", "A chart")
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


def _solve(arguments: Namespace, instance: Instance, search: Callable[..., Result]) -> Result:
    initial = None
    if arguments.initial_solution is not None:
        plan = Plan(arguments.initial_solution, arguments.date_order)
        initial = plan.schedule(instance)
    display = sys.stderr.isatty() if arguments.display is None else arguments.display
    level = logging.WARNING if display else logging.INFO  # the bar is a sign of life itself
    with _news_as_notes(logging.ERROR if arguments.display is False else level):
        return search(
            method=arguments.method,
            time_limit=arguments.time_limit,
            work_limit=arguments.work_limit,
            memory_limit=arguments.memory_limit,
            gap_limit=arguments.gap_limit,
            num_workers=arguments.num_workers,
            initial_solution=initial,
            display=display,
        )


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(in_option_spelling(record.getMessage()))


@contextmanager
def _news_as_notes(level: int) -> Iterator[None]:
    handler, previous_level = _Notes(), news.level
    news.addHandler(handler)
    news.setLevel(level)
    try:
        yield
    finally:
        news.removeHandler(handler)
        news.setLevel(previous_level)


def _machine_number(text: str, instance: Instance) -> int:
    finder = MachineFinder(instance)
    position = finder.position(text.strip())
    if position is None:
        raise InputError(f"--machine must be {finder.choices}, not {printable(text)}")
    return position + 1


def _check_one_line_each(instance: Instance) -> None:
    for job, name in enumerate(instance.names or ()):
        if not name or "\n" in name or "\r" in name:
            raise InputError(
                f"--machine prints a name on each line, but job {job + 1} is called {shown(name)}"
            )
    for name, count in Counter(instance.names).most_common(1):
        if count > 1:
            note(
                f"warning: {count} jobs are called {shown(name)}, so several machines may print "
                "that name; split gives each name one shard"
            )


def _print_machine(arguments: Namespace, result: Result) -> int:
    if result.stop_reason == "time_limit" and arguments.time_limit:  # a limit of 0 is repeatable
        note(
            "error: the time limit cut the search, so another runner could get another split; "
            f"pass --gap-limit {max(2 * result.gap, 1e-6):.1g} to stop at a repeatable point"
        )
        return NOT_REPEATABLE
    names = result.schedule.instance.names
    number = _machine_number(arguments.machine, result.schedule.instance)
    for job in result.schedule.partition[number - 1].tolist():
        print(names[job] if names else job + 1)
    return 0


def _write_chart(result: Result, target: Target) -> None:
    from matplotlib.figure import Figure

    from lawlermoore._io.writing.gantt import draw, figure_size

    figure = Figure(figure_size(result.schedule), dpi=150, layout="constrained")
    ax = figure.add_subplot()
    with warnings.catch_warnings(), target.open() as file:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(result.schedule, ax, own_figure=True)
        figure.savefig(file, format=target.suffix[1:])
