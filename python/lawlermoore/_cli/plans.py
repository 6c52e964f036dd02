"""Schedule files: what `--output` wrote, or any table that gives each job a machine."""

from __future__ import annotations

import copy
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import counted, shown
from lawlermoore._base.types import Floats
from lawlermoore._base.version import SCHEDULE_FORMAT
from lawlermoore._cli.console import note
from lawlermoore._cli.machines import MachineFinder
from lawlermoore._io.reading.book import chosen_sheet
from lawlermoore._io.reading.cells import plain_cells, with_text_read
from lawlermoore._io.reading.files import errors_naming, file_sheets, source_name
from lawlermoore._io.reading.headers import Choices, find_columns
from lawlermoore._io.reading.jobs import names_in
from lawlermoore._io.reading.listing import Dialect, Listing, Sheet, check_version
from lawlermoore._io.writing.fleet import fleet_in
from lawlermoore._io.writing.rows import name_key, order_check, schedule_columns
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import Machine
from lawlermoore._model.schedule import Schedule
from lawlermoore._problem.features import job_keys, machines_differ
from lawlermoore._values.clock import Clock
from lawlermoore._values.columns import Column
from lawlermoore._values.dates import epoch_seconds, is_zoned
from lawlermoore._values.exact import Numbers
from lawlermoore._values.quantities import Kind, Quantities, quantities_of
from lawlermoore._values.resolution import NeedsResolutionError
from lawlermoore._values.times import SECONDS

_ROLES: Choices = dict.fromkeys(["machine", "names", "start", "input_position"])
_LATEST_TIME_OF_DAY = 48 * 3600  # seconds; timetables write 25:30 for the next morning
_VERSIONED = re.compile(r"input_position \(format (\d{1,9})\)")  # in CSV, from version 4 on
# The columns that show a condition: its feature, and how a command is told of it.
_CONDITIONS = {
    "setup": ("setups", "changeovers", "--setup-times"),
    "paused": ("calendars", "downtime", "--downtime, or the hours that it was made for"),
    "hard_deadline": ("deadlines", "hard deadlines", "--deadlines"),
    "waited_for_job": ("predecessors", "jobs that wait for others", "--predecessors"),
}


class Plan:
    """Each machine runs its jobs by rising start if there is such a column, else row by row.

    If rows were moved on a workbook's sheets for the machines, those count, row by row.

    Attributes:
        settings: What a JSON file or a workbook says about the run that wrote it.
        machines: The labels of the machines that have jobs, in order.
        has_unequal_machines: Whether it was written for machines that are busy or have speeds.
        has_release_dates: Whether it was written for jobs that have them.
        is_plant: Whether it has the columns of format version 4.
    """

    def __init__(self, path: str, date_order: str | None) -> None:
        # The two files may come from different programs, so --decimal is for the jobs alone.
        self._path, self._dialect = path, Dialect(date_order=date_order)
        self._columns: dict[str, Column] = {}
        self._labels: tuple[str, ...] = ()
        self._starts: Quantities | None = None
        self._by_rows = False
        self._sheets: Plan | None = None  # for the machines, if they agree with the main one
        with errors_naming(path):
            sheets = file_sheets(path, self._dialect, None)
            listing = chosen_sheet(sheets, _ROLES, None).read(_ROLES)
            ours = listing.metadata.get("format") == SCHEDULE_FORMAT
            self.settings = dict(listing.metadata) if ours else {}
            self._written = set(listing.headers) if "input_position" in listing.headers else set()
            self.has_unequal_machines = bool(self._written & {"available_from", "speed"})
            self.has_release_dates = "release" in self._written
            self.is_plant = "waited_for" in self._written
            if listing.metadata.get("jobs") != []:
                self._read(listing)
            if ours and "jobs" not in self.settings:  # a workbook, whose machines are not read
                self.settings.pop("machines", None)
                if self._labels and "order_check" in self.settings:
                    self._read_machine_sheets(sheets)
        self.machines: list[str] = sorted(set(self._labels), key=_shorter_first)

    def fleet(self) -> tuple[Machine, ...] | None:
        """Return the machines that a JSON file describes, if it does."""
        with errors_naming(self._path):
            return fleet_in(self.settings["fleet"]) if "fleet" in self.settings else None

    def schedule(self, instance: Instance) -> Schedule:
        with errors_naming(self._path):
            if len(self.machines) > instance.machines:
                raise InputError(
                    f"it uses {len(self.machines)} machines, but there are {instance.machines}"
                )
            jobs, positions = self._jobs(instance), self._positions(instance)
        partition: list[list[int]] = [[] for _ in range(max(positions.values(), default=0) + 1)]
        rows = np.arange(len(jobs))
        if self._starts is not None and not self._by_rows:
            # A job that takes no time shares its start with the next one.
            rows = np.argsort(instance._data.durations[jobs] > 0, kind="stable")
            rows = rows[np.argsort(self._starts.numbers.values[rows], kind="stable")]
        for row in rows.tolist():
            partition[positions[self._labels[row]]].append(jobs[row])
        with errors_naming(self._path):
            return Schedule._given(instance, partition, "it", first=1)

    def previous(self, instance: Instance, *, dated: bool = False) -> Schedule:
        """Return the plan as it was made, for `solve` to match with the jobs of `instance`.

        Its jobs take no time, and are released as they were to start: by the dates of the file if
        `dated`, else by its plain times. Those that were late are due before all that.
        """
        with errors_naming(self._path):
            names, fleet = self._old_names(instance), instance._machine_names()
            seats, rows = self._positions(instance, gone=fleet), self._running_order()
            jobs = self._jobs(instance) if names is None else range(len(rows))
            partition: list[list[int]] = [[] for _ in range(max(seats.values(), default=0) + 1)]
            for row in rows:
                partition[seats[self._labels[row]]].append(jobs[row])
            by_job, options = np.argsort(jobs).tolist(), dict[str, Any]()
            if self._starts is not None:
                column = self._columns.get("starts_at" if dated else "", self._columns["start"])
                column, times = self._times(column)
                # A row that was moved by hand takes the start of the place that it was moved to.
                cells, values = plain_cells(column.cells), times.numbers.values
                places = sorted(rows, key=lambda r: (_shorter_first(self._labels[r]), values[r]))
                starts = dict(zip(rows, places, strict=True))
                options["release_dates"] = [cells[starts[row]] for row in by_job]
                options["unit"] = column.unit or self.settings.get("unit") or instance.unit
                if times.kind not in (Kind.NUMBER, Kind.LENGTH):
                    options["start"] = self.settings.get("start") or cells[values.argmin()]
            if "tardy" in self._columns:
                late = [
                    flag.lower() == "true" for flag in names_in(self._columns["tardy"], trim=True)
                ]
                options["due_dates"] = [-1 if late[row] else None for row in by_job]
            count = max(instance.machines, len(partition))
            machines = [Machine(name) for name in fleet] or count
            make = partial(Instance, [0] * len(rows), machines, names=names, **options)
            try:
                return Schedule(make(), partition)
            except NeedsResolutionError:  # speeds make endless decimals
                return Schedule(make(resolution=1e-6), partition)

    def cautions(self, schedule: Schedule) -> Iterator[str]:
        """Yield all by which `schedule` is not the plan as it was written."""
        instance = schedule.instance
        for header, (feature, condition, option) in _CONDITIONS.items():
            if header in self._written and feature not in instance._data.features:
                yield f"the schedule is for {condition}, but is scored without; pass {option}"
        sheets = self._sheets
        if caution := self._start_caution(schedule) or (sheets and sheets._start_caution(schedule)):
            yield caution
        elif self._labels and self.is_plant:
            # With the same starts, only these can make the score another than it was.
            jobs, scored = self._jobs(instance), schedule_columns(schedule, 1)
            for header in sorted(self._columns.keys() & scored.keys() & {"end", "due", "weight"}):
                column = self._columns[header]
                written = self._times(column)[1]
                values = np.where(written.absent, np.nan, written.numbers.approximate())
                now = np.array(scored[header], float)[jobs]
                for row in np.flatnonzero(~np.isclose(values, now, 1e-9, equal_nan=True))[:1]:
                    yield f"{column.quote(int(row))}, but that job is scored with {now[row]:g}"

    def _start_caution(self, schedule: Schedule) -> str | None:
        """Return a warning if the plan's own start times are not those of `schedule`."""
        if self._starts is None or not self._labels:
            return None
        instance, column = schedule.instance, self._columns["start"]
        scored = schedule.start[self._jobs(instance)]
        planned = _in_time_of(instance, self._starts, column.unit, scored.min())
        if planned is None:
            return "the plan's start times only order its jobs; pass --unit to check them"
        slack = instance.resolution or 1e-6
        if self._starts.kind is not Kind.NUMBER and instance.unit:  # a sheet rounds its dates
            slack = max(slack, 0.01 / float(SECONDS[instance.unit]))
        moved = ~np.isclose(planned, scored, rtol=1e-9, atol=slack)
        if not moved.any():
            return None
        row = int(moved.argmax())
        shift = f"{abs(planned[row] - scored[row]):g} {instance.unit or ''}".rstrip()
        return (
            f"the plan's start times are not those scored for {counted(int(moved.sum()), 'job')}, "
            f"as each starts once it and its machine are ready: {column.quote(row)}, but that "
            f"job is scored {shift} {'earlier' if planned[row] > scored[row] else 'later'}"
        )

    def _positions(self, instance: Instance, gone: list[Any] | None = None) -> dict[str, int]:
        """Return the machine that each label stands for.

        `gone` is a list of the machines' names, to which unknown ones are added and not refused.
        """
        if not (self._labels and tells_apart(instance)):
            return {label: k for k, label in enumerate(self.machines)}
        finder, names = MachineFinder(instance), instance._machine_names()
        by_name = {name_key(name): k for k, name in enumerate(names) if name}
        by_name |= {name: k for k, name in enumerate(names) if name}
        # Names outlast a change in the order of the machines, so they count before numbers.
        named = self._columns.get("machine_name") if names else None
        written = names_in(named, trim=False) if named else [""] * len(self._labels)
        positions: dict[str, int] = {}
        first_rows: dict[tuple[str, str], int] = {}
        for row, pair in enumerate(zip(self._labels, written, strict=True)):
            first_rows.setdefault(pair, row)
        taken: set[int] = set()
        for (label, name), row in first_rows.items():
            column = named if named and name else self._columns["machine"]
            position = (
                by_name.get(name, by_name.get(name_key(name))) if name else finder.position(label)
            )
            if position is None and gone is not None:
                gone += [name or label] * bool(gone)
                position = len(gone) - 1 if gone else max(instance.machines - 1, *taken, 0) + 1
            if position is None:
                raise column.refusal(row, f"there is no such machine; it must be {finder.choices}")
            if label in positions or (name and position in taken):
                raise column.refusal(
                    row,
                    f"other rows pair names and numbers in another way than this one, whose "
                    f"machine is {shown(label)}; change both columns, or remove one",
                )
            positions[label] = position
            taken.add(position)
        return positions

    def _read(self, listing: Listing) -> None:
        self._semicolons, headers = listing.semicolons, list(listing.headers)
        for position, header in enumerate(headers):
            if version := _VERSIONED.fullmatch(header):
                check_version({"format": SCHEDULE_FORMAT, "format_version": int(version[1])})
                headers[position] = ""
        positions = find_columns(headers, _ROLES)
        ours = ["machine_name"] * (headers[positions["machine"]] == "machine")
        ours += ["starts_at", "end", "due", "weight", "tardy"] * bool(self._written)
        positions |= {header: headers.index(header) for header in ours if header in headers}
        self._columns = {role: listing.column(position) for role, position in positions.items()}
        machines = self._columns["machine"]
        self._labels = names_in(machines, trim=True)
        if "" in self._labels:
            raise InputError(
                f"{machines.place(self._labels.index(''))} is empty: give it a machine"
            )
        if "start" in self._columns:
            column, starts = self._times(self._columns["start"])
            if starts.absent.any():
                raise column.refusal(int(starts.absent.argmax()), "give every job a start, or none")
            self._starts = starts

    def _warn(self, caution: str) -> None:
        note(f"warning: {source_name(self._path)}: {caution}")

    def _times(self, column: Column) -> tuple[Column, Quantities]:
        # Either reading of 8:30 gives the same order.
        [column] = with_text_read([column], self._dialect, "h", semicolons=self._semicolons)
        return column, quantities_of(column, column.unit or "h")

    def _running_order(self) -> list[int]:
        """Return the rows, machine by machine."""
        starts = None if self._starts is None or self._by_rows else self._starts.numbers.values
        rows = range(len(self._labels)) if starts is None else np.argsort(starts, kind="stable")
        return sorted(map(int, rows), key=lambda row: _shorter_first(self._labels[row]))

    def _order_check(self) -> int:
        rows, column = self._running_order(), self._columns.get("names")
        names = names_in(column, trim=False) if column else self._labels
        return order_check([self._labels[row] for row in rows], [names[row] for row in rows])

    def _read_machine_sheets(self, book: Sequence[Sheet]) -> None:
        """The plan is in a workbook twice. Take it from where it was changed."""
        written, main = self.settings["order_check"], self._order_check()
        labels = np.array(self._labels)[rows := np.array(self._running_order())]
        if main == written and (np.diff(rows)[labels[1:] == labels[:-1]] < 0).any():
            self._warn(
                "on sheet 'schedule' the start times give the order, and not the rows; "
                "to change it, move rows on the machines' sheets"
            )
        if not self.settings.get("machine_sheets"):
            return
        sheets = copy.copy(self)
        try:
            sheets._read(_machine_sheets(book, self.settings))
        except InputError as error:
            self._warn(f"only sheet 'schedule' counts, not those of the machines: {error}")
            return
        sheets._by_rows = True
        if (changed := sheets._order_check()) == written:
            self._sheets = sheets if main == written else None
        elif main in (written, changed):
            vars(self).update(vars(sheets))
        else:
            raise InputError(
                "sheet 'schedule' and the machines' sheets were both changed, in different ways; "
                "undo one of the changes, or delete the machines' sheets"
            )

    def _old_names(self, instance: Instance) -> list[str] | None:
        """Spell them as `instance` does, where a file could not."""
        if instance.names is None or "names" not in self._columns:
            return None if self._labels else []
        names = names_in(self._columns["names"], trim=False)
        exact, known = set(instance.names), {name_key(name): name for name in instance.names}
        return [name if name in exact else known.get(name_key(name), name) for name in names]

    def _jobs(self, instance: Instance) -> list[int]:
        """Return the job of each row."""
        count = len(instance)
        names = instance.names or tuple(str(job + 1) for job in range(count))
        column = self._columns.get("names")
        if column is None:
            if len(self._labels) != count:
                raise InputError(
                    f'it has {len(self._labels)} rows for {count} jobs, and no "job" column'
                )
            return list(range(count))
        positions = self._columns.get("input_position")
        hints = names_in(positions, trim=True) if positions else None
        if hints == names_in(column, trim=True) and "1" not in names:  # written without names
            names = tuple(str(job + 1) for job in range(count))
        namesakes = defaultdict(list)
        for job, name in enumerate(names):
            namesakes[name_key(name)].append(job)

        jobs: list[int] = []
        placed = [False] * count
        interchangeable: set[str] = set()
        for row, name in enumerate(names_in(column, trim=False)):
            key = name_key(name)
            left = namesakes.get(key)
            if left is None:
                raise column.refusal(row, "there is no such job")
            job = (
                int(hints[row]) - 1
                if hints and hints[row].isdecimal() and len(hints[row]) < 10
                else -1
            )
            if not (0 <= job < count and name_key(names[job]) == key):
                if key not in interchangeable and not _all_alike(instance, left):
                    raise column.refusal(
                        row,
                        "different jobs have that name; rename them, or add a column "
                        "input_position with each job's place in its list, counted from 1",
                    )
                interchangeable.add(key)
                while len(left) > 1 and placed[left[-1]]:
                    left.pop()
                job = left[-1]
            if placed[job]:
                raise column.refusal(row, "that job is already scheduled")
            placed[job] = True
            jobs.append(job)
        if len(jobs) < count:
            raise InputError(f"job {shown(names[placed.index(False)])} is missing")
        return jobs


def _machine_sheets(book: Sequence[Sheet], settings: dict[str, Any]) -> Listing:
    """Return the rows of all of them as one table."""
    columns, places = defaultdict[str, list[Any]](list), list[str]()
    names, roles = dict(enumerate(settings.get("machine_names", ()), 1)), {"names": "Order"}
    for number, title in enumerate(settings["machine_sheets"], 1):
        sheet = chosen_sheet(book, roles, str(title)).read(roles)
        for position, header in enumerate(sheet.headers):
            if header in ("Order", "Start", "input_position"):
                columns[header] += list(sheet.cells(position))
            elif header.partition(" (")[0] == "Late by":
                columns["tardy"] += [bool(cell) for cell in sheet.cells(position)]
        count = len(columns["Order"]) - len(places)
        places += [f"sheet {shown(title)}, {sheet.row_name(row)}" for row in range(count)]
        columns["machine"] += [number] * count
        columns["machine_name"] += [names.get(number)] * count
    # A row that was typed in may have no start, and the rows give the order anyway.
    whole = [header for header, cells in columns.items() if len(cells) == len(places)]
    whole = [header for header in whole if header != "Start" or None not in columns[header]]
    return Listing(whole, lambda position: columns[whole[position]], places.__getitem__)


def _shorter_first(label: str) -> tuple[int, str]:
    """This puts 2 before 10, and "Press 2" before "Press 10"."""
    return len(label), label


def tells_apart(instance: Instance) -> bool:
    """Whether it matters which machine a label means."""
    return machines_differ(instance._data) or bool(instance._machine_names())


def _in_time_of(
    instance: Instance, starts: Quantities, unit: str | None, earliest: float
) -> Floats | None:
    """Return a plan's starts as the instance counts time, or None if that needs its unit."""
    kind, times, start = starts.kind, starts.numbers, instance.start
    if kind is Kind.NUMBER:
        ratio = SECONDS[unit] / SECONDS[instance.unit] if unit and instance.unit else 1
        return times.approximate() * float(ratio)
    if instance.unit is None:
        return None
    seconds, per_unit = times.approximate(), float(SECONDS[instance.unit])
    if start is None or (kind is Kind.ZONED_DATE and not is_zoned(start)):
        # The two clocks cannot be compared, so the plan's first job is taken to be on time.
        return earliest + (seconds - float(seconds.min())) / per_unit
    if kind is not Kind.ZONED_DATE:
        start = start.replace(tzinfo=None)  # a plan without a zone goes by the wall clock
    if kind is Kind.LENGTH:
        midnight = epoch_seconds(start.date())
        if seconds.min() < epoch_seconds(start) - midnight or seconds.max() > _LATEST_TIME_OF_DAY:
            return seconds / per_unit  # these are no times of day, and count from the start
        seconds = seconds + int(midnight)
    moments = Numbers(np.rint(seconds * 10**6).astype(np.int64), 10**6)
    return Clock(start, instance._units.calendar).elapsed(moments).approximate() / per_unit


def _all_alike(instance: Instance, jobs: list[int]) -> bool:
    return len(jobs) == 1 or all(np.ptp(key[jobs]) == 0 for key in job_keys(instance._data))
