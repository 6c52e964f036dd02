"""Schedule files: what `--output` wrote, or any table that gives each job a machine."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import counted, printable, shown
from lawlermoore._base.types import Floats
from lawlermoore._base.version import SCHEDULE_FORMAT
from lawlermoore._cli.machines import MachineFinder
from lawlermoore._io.reading.cells import with_text_read
from lawlermoore._io.reading.files import errors_naming, file_listing
from lawlermoore._io.reading.headers import Choices, find_columns
from lawlermoore._io.reading.jobs import names_in
from lawlermoore._io.reading.listing import Dialect, Listing
from lawlermoore._io.writing.fleet import fleet_in
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import Machine
from lawlermoore._model.schedule import Schedule
from lawlermoore._problem.features import job_keys, machine_keys
from lawlermoore._values.clock import Clock
from lawlermoore._values.columns import Column
from lawlermoore._values.dates import epoch_seconds, is_zoned
from lawlermoore._values.exact import Numbers
from lawlermoore._values.quantities import Kind, Quantities, quantities_of
from lawlermoore._values.times import SECONDS

_ROLES: Choices = dict.fromkeys(["machine", "names", "start", "input_position"])
_LATEST_TIME_OF_DAY = 48 * 3600  # seconds; timetables write 25:30 for the next morning


class Plan:
    """Each machine runs its jobs by rising start if there is such a column, else row by row.

    Attributes:
        settings: What a JSON file says about the run that wrote it.
        machines: The labels of the machines that have jobs, in order.
        has_unequal_machines: Whether it was written for machines that are busy or have speeds.
        has_release_dates: Whether it was written for jobs that have them.
    """

    def __init__(self, path: str, dialect: Dialect) -> None:
        self._path = path
        with errors_naming(path):
            listing = file_listing(path, _ROLES, dialect)
            ours = listing.metadata.get("format") == SCHEDULE_FORMAT
            self.settings = listing.metadata if ours else {}
            written = set(listing.headers) if "input_position" in listing.headers else set()
            self.has_unequal_machines = bool(written & {"available_from", "speed"})
            self.has_release_dates = "release" in written
            self._columns: dict[str, Column] = {}
            self._labels: tuple[str, ...] = ()
            self._starts: Quantities | None = None
            if listing.metadata.get("jobs") != []:
                self._read(listing, dialect)
        # Shorter first puts 2 before 10, and "Press 2" before "Press 10".
        self.machines: list[str] = sorted(set(self._labels), key=lambda label: (len(label), label))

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
        if self._starts is not None:
            # A job that takes no time shares its start with the next one.
            rows = np.argsort(instance._data.durations[jobs] > 0, kind="stable")
            rows = rows[np.argsort(self._starts.numbers.values[rows], kind="stable")]
        for row in rows.tolist():
            partition[positions[self._labels[row]]].append(jobs[row])
        with errors_naming(self._path):
            return Schedule._given(instance, partition, "it", first=1)

    def start_caution(self, schedule: Schedule) -> str | None:
        """Return a warning if the plan's own start times are not those of `schedule`."""
        if self._starts is None or not self._labels:
            return None
        instance, column = schedule.instance, self._columns["start"]
        scored = schedule.start[self._jobs(instance)]
        planned = _in_time_of(instance, self._starts, column.unit, scored.min())
        if planned is None:
            return "the plan's start times only order its jobs; pass --unit to check them"
        moved = ~np.isclose(planned, scored, rtol=1e-9, atol=instance.resolution or 1e-6)
        if not moved.any():
            return None
        row = int(moved.argmax())
        shift = f"{abs(planned[row] - scored[row]):g} {instance.unit or ''}".rstrip()
        return (
            f"the plan's start times are not those scored for {counted(int(moved.sum()), 'job')}, "
            f"as each starts once it and its machine are ready: {column.quote(row)}, but that "
            f"job is scored {shift} {'earlier' if planned[row] > scored[row] else 'later'}"
        )

    def _positions(self, instance: Instance) -> dict[str, int]:
        """Return the machine that each label stands for."""
        if not (self._labels and tells_apart(instance)):
            return {label: k for k, label in enumerate(self.machines)}
        finder, names = MachineFinder(instance), instance._machine_names()
        by_name = {_key(name): k for k, name in enumerate(names) if name}
        by_name |= {name: k for k, name in enumerate(names) if name}
        # Names outlast a change in the order of the machines, so they count before numbers.
        named = self._columns.get("machine_name") if names else None
        written = names_in(named, trim=False) if named else [""] * len(self._labels)
        positions: dict[str, int] = {}
        first_rows: dict[tuple[str, str], int] = {}
        for row, pair in enumerate(zip(self._labels, written, strict=True)):
            first_rows.setdefault(pair, row)
        taken = set()
        for (label, name), row in first_rows.items():
            column = named if named and name else self._columns["machine"]
            position = (
                by_name.get(name, by_name.get(_key(name))) if name else finder.position(label)
            )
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

    def _read(self, listing: Listing, dialect: Dialect) -> None:
        positions = find_columns(listing.headers, _ROLES)
        self._columns = {role: listing.column(position) for role, position in positions.items()}
        if "machine_name" in listing.headers and listing.headers[positions["machine"]] == "machine":
            self._columns["machine_name"] = listing.column(listing.headers.index("machine_name"))
        machines = self._columns["machine"]
        self._labels = names_in(machines, trim=True)
        if "" in self._labels:
            raise InputError(
                f"{machines.place(self._labels.index(''))} is empty: give it a machine"
            )
        if "start" in self._columns:
            # Either reading of 8:30 gives the same order.
            [column] = with_text_read(
                [self._columns["start"]], dialect, "h", semicolons=listing.semicolons
            )
            starts = quantities_of(column, column.unit or "h")
            if starts.absent.any():
                raise column.refusal(int(starts.absent.argmax()), "give every job a start, or none")
            self._starts = starts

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
            namesakes[_key(name)].append(job)

        jobs: list[int] = []
        placed = [False] * count
        interchangeable: set[str] = set()
        for row, name in enumerate(names_in(column, trim=False)):
            key = _key(name)
            left = namesakes.get(key)
            if left is None:
                raise column.refusal(row, "there is no such job")
            job = (
                int(hints[row]) - 1
                if hints and hints[row].isdecimal() and len(hints[row]) < 10
                else -1
            )
            if not (0 <= job < count and _key(names[job]) == key):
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


def tells_apart(instance: Instance) -> bool:
    """Whether it matters which machine a label means."""
    differ = any((key != key[..., :1]).any() for key in machine_keys(instance._data))
    return differ or bool(instance._machine_names())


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


def _key(name: str) -> str:
    """Return what is left of a name in every format, with any guard against formulas undone."""
    return printable(name).lstrip("' ").rstrip()


def _all_alike(instance: Instance, jobs: list[int]) -> bool:
    return len(jobs) == 1 or all(np.ptp(key[jobs]) == 0 for key in job_keys(instance._data))
