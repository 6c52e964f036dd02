"""Makes an instance of the orders and all that the other tables say."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from typing import Any

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import decimal_text, shown
from lawlermoore._io.reading.cells import plain_cells, with_text_read
from lawlermoore._io.reading.headers import candidates, find_column, headed, parse_header, resembles
from lawlermoore._io.reading.ignored import holds_something, unused_columns, unused_tables
from lawlermoore._io.reading.jobs import JobColumns, own_columns
from lawlermoore._io.reading.listing import Request
from lawlermoore._io.reading.plant import durations, links
from lawlermoore._io.reading.plant.changeovers import add_changeovers, set_families
from lawlermoore._io.reading.plant.downtime import add_downtime
from lawlermoore._io.reading.plant.machines import Fleet
from lawlermoore._io.reading.plant.orders import Orders
from lawlermoore._io.reading.plant.sources import Sources, is_table
from lawlermoore._io.reading.plant.table import Table
from lawlermoore._io.reading.roles import ROLES
from lawlermoore._model.instance import Instance
from lawlermoore._model.machine import checked_machines
from lawlermoore._values.dates import epoch_seconds
from lawlermoore._values.resolution import NeedsResolutionError
from lawlermoore._values.working_hours import checked_holidays


def read_plant(source: Any, request: Request, *, framed: bool = False) -> Plant:
    """Honour every condition that can be. In a plain file of jobs, the others become cautions."""
    if request.machines is not None and not is_table(request.machines):
        request.machines = checked_machines(request.machines)
    sources = Sources(source, request, framed=framed)
    try:
        return _best_attempt(sources, request)
    except InputError as error:
        if not (request.finds_start and request.start is None and "pass start=" in str(error)):
            raise
    request.start = _first_available(sources, request) or datetime.now().replace(
        second=0, microsecond=0
    )
    return _best_attempt(sources, request)


def _first_available(sources: Sources, request: Request) -> date | None:
    """Return when the first machine is available, if a table has a date for each."""
    for sheet in sources.tables.get("machines", [])[:1]:
        listing = sources.read(sheet, "machines")
        for position in headed(listing.headers, "available_from")[:1]:
            [column] = with_text_read(
                [listing.column(position)], request.dialect, "h", semicolons=False
            )
            if all(isinstance(cell, date) for cell in (plain_cells(column.cells))):
                return min(plain_cells(column.cells), key=epoch_seconds, default=None)
    return None


def _best_attempt(sources: Sources, request: Request) -> Plant:
    jobs = JobColumns(sources.orders, sources.choices, request)
    if request.counting and "allowed" in jobs.headers:
        raise InputError(
            f"column {shown(jobs.headers['allowed'])} ties jobs to machines, but fewest counts "
            "identical ones; pass allowed=False to skip it"
        )
    offered: dict[str, str] = {}
    try:
        return Plant(sources, jobs, offered, None)
    except InputError as error:
        if not offered:
            raise
        failure = error
    # Some faults show only in the whole instance, so add one condition at a time to find them.
    plant, accepted, refused = None, set[str](), dict[str, str]()
    while (
        role := next((r for r in ("", *offered) if r not in {*accepted, *refused}), None)
    ) is not None:
        try:
            plant = Plant(sources, jobs, offered, {*accepted, role})
            accepted.add(role)
        except InputError as error:
            refused[role], failure = (
                str(error).replace("math.inf", "No"),
                failure if role else error,
            )
    if plant is None:
        raise failure
    for role, problem in refused.items():
        if role and (request.strict or not sources.plain):
            where = "" if offered[role].partition(" of ")[0] in problem else f"{offered[role]}: "
            way_out = f"pass {role}=False" if ROLES[role].option else "rename it"
            raise InputError(f"{where}{problem} (or {way_out} to go without)")
        if role:
            label, problem = offered[role], problem.removeprefix(offered[role]).lstrip(",: ")
            plant.unused[label.removeprefix("column ")] = (
                f"{label} looks like {ROLES[role].looks_like}, but is ignored: {problem}"
            )
    return plant


class Plant:
    """One attempt, with the conditions that are `accepted`, or with all if that is None.

    Attributes:
        instance: The result.
        unused: The columns and tables that were not read, each with its caution or "".
    """

    def __init__(
        self,
        sources: Sources,
        jobs: JobColumns,
        offered: dict[str, str],
        accepted: Collection[str] | None,
    ) -> None:
        """The label of each condition that could be left out is added to `offered`."""
        self._sources, self._offered, self._accepted = sources, offered, accepted
        self.jobs, self._request, self._cautions = jobs, jobs.request, list(jobs.cautions)
        self._tables: dict[str, list[Table]] = {}
        self._orders = orders = Orders(jobs, self._cautions)
        given = self._request.machines
        self._fleet = Fleet(None if is_table(given) else given, self._request)
        units = (
            parse_header(jobs.headers.get(role, "")).unit for role in ("due_dates", "release_dates")
        )
        self._unit = jobs.unit or next(filter(None, units), None)
        self._options: dict[str, Any] = {}
        self._add_machines()
        self._add_durations()
        if column := orders.columns.get("allowed"):
            orders.columns["allowed"] = self._fleet.allowed(
                column, orders.columns.pop("machine_name", None), orders
            )
        self._add_changeovers()
        self._add_calendars()
        self._add_links()
        self.instance = self._instance()
        self.unused = self._unused()
        self.instance._frame_library = jobs.listing.frame_library
        self.instance._own_columns = own_columns(jobs.listing, orders.rows)
        self.instance._notes = tuple(note for note in self._notes().items() if note[1])

    @property
    def cautions(self) -> list[str]:
        """The messages for an InputWarning each."""
        return [*filter(None, self.unused.values()), *self._cautions]

    def _takes(self, role: str, label: str, *, needed: bool = False) -> bool:
        if needed or role in self._sources.given:
            return True
        self._offered.setdefault(role, label)
        return self._accepted is None or role in self._accepted

    def _takes_column(self, role: str, table: Table | None, *others: str) -> int | None:
        """Return the position of a filled column of this role, if it is to be honoured."""
        if table is None or getattr(self._request, role) is False:
            return None
        found = [k for each in (role, *others) for k in headed(table.free(), each)]
        if table is self._orders and role in self._sources.given:
            return self._orders.chosen(role) if role not in self._sources.tables else None
        found = [k for k in found if holds_something(table.listing, k)]
        if not found:
            return None
        label = f"column {shown(table.headers[found[0]])}"
        label += "" if table is self._orders else f" of {table.label}"
        return table.single(found, ROLES[role].noun) if self._takes(role, label) else None

    def _open(self, kind: str, *, needed: bool = False, one: bool = False) -> list[Table]:
        sheets = self._sources.tables.get(kind)
        if not sheets or not self._takes(kind, sheets[0].label, needed=needed):
            return []
        if one and len(sheets) > 1:
            raise InputError(
                f"{sheets[0].label} and {sheets[1].label} could both be the {ROLES[kind].noun}; rename one"
            )
        listings = (self._sources.read(sheet, kind) for sheet in sheets)
        self._tables[kind] = [Table(listing, self.jobs, self._cautions) for listing in listings]
        return self._tables[kind]

    def _add_machines(self) -> None:
        needed = (
            not (self._fleet.machines or self._request.guess)
            or "durations" not in self.jobs.columns
        )
        for table in self._open("machines", needed=needed, one=True):
            self._fleet.read(table, self._unit)
        if self._sources.tables.keys() & {"setup_times"} or "durations" not in self.jobs.columns:
            self._orders.catalogue = next(iter(self._open("products")), None)

    def _add_durations(self) -> None:
        orders, fleet = self._orders, self._fleet
        if "durations" in orders.columns:
            if found := orders.rows_by_machine():
                label = f"column {shown(orders.headers[found[0]])}"
                if self._takes("on", label, needed=not (fleet.machines or self._request.guess)):
                    durations.from_rows(orders, fleet, *found)
        elif columns := fleet.in_headers(orders, surely=False):
            header = parse_header(orders.headers[next(iter(columns))])
            self._unit = (
                self.jobs.unit
                or ("min" if header.rate or header.per_piece else header.unit)
                or self._unit
            )
            self._options["unit"] = self._unit
            durations.from_columns(orders, fleet, columns, self._unit)
        else:
            if len(headed(orders.headers, "durations")) > 1:
                find_column(orders.headers, {"durations": None}, "durations")  # which refuses them
            tables = self._open("rates", needed=True, one=True)
            if not tables and orders.catalogue and orders.catalogue.measures():
                tables = [orders.catalogue]
            self._unit = durations.from_rates(orders, fleet, next(iter(tables), None), self._unit)
            self._options["unit"] = self._unit
        if fleet.table and (position := self._takes_column("products", fleet.table)) is not None:
            durations.keep_to_products(
                orders, fleet, fleet.table.use(position, "products"), fleet.table
            )

    def _add_changeovers(self) -> None:
        orders = self._orders
        if tables := self._open("setup_times"):
            self._options["setup_times"] = add_changeovers(orders, self._fleet, tables, self._unit)
        if "families" in orders.columns or self._request.families is False:
            return
        # Without changeovers, products only colour the charts.
        position = orders.chosen("families") if self._request.families else None
        if position is None:
            free = [
                "" if role != "families" else h
                for h, role in (
                    (h, orders.used.get(k, "families")) for k, h in enumerate(orders.headers)
                )
            ]
            position = next(
                iter(candidates(free, {"families": None}, "families", spare=False)), None
            )
        with suppress(InputError):
            if position is not None and "*" not in (names := orders.names(position)) and all(names):
                set_families(orders, orders.use(position, "families"))
                own = (
                    any(machine.setup_times is not None for machine in self._fleet.machines)
                    if isinstance(self._fleet.machines, tuple)
                    else False
                )
                if resembles(header := orders.headers[position], "families") and not (
                    own or self._request.setup_times is False
                ):
                    self._cautions.append(
                        f"column {shown(header)} looks like families with changeovers, but no table gives their times"
                    )

    def _add_calendars(self) -> None:
        orders, fleet = self._orders, self._fleet
        for table in self._open("downtime"):
            add_downtime(table, fleet, self._unit)
        if fleet.table and self._takes_column("shutdown", fleet.table) is not None:
            add_downtime(fleet.table, fleet, self._unit)
        if (
            fleet.table
            and (position := self._takes_column("hours", fleet.table, "opens")) is not None
        ):
            fleet.read_hours(fleet.table, position)
        due = self.jobs.positions.get("due_dates")
        if due in headed(orders.headers, "deadlines") and not self._request.due_dates:
            del orders.used[due]  # as the only date, it is both
        if (position := self._takes_column("deadlines", orders)) is not None:
            [column] = orders.moments([orders.use(position, "deadlines")])
            orders.columns["deadlines"] = self.jobs.as_limits(column)
        if due is not None:
            orders.used.setdefault(due, "due_dates")

    def _add_links(self) -> None:
        orders = self._orders
        if (position := self._takes_column("predecessors", orders)) is not None:
            links.add_links(orders, links.in_column(orders, position), orders)
        for table in self._open("predecessors"):
            links.add_links(orders, links.in_table(orders, table), table)
        self._names = orders.job_names()
        steps = None if self._request.predecessors is False else orders.steps()
        if steps and self._takes("step", f"column {shown(orders.headers[steps[1]])}"):
            links.add_links(orders, links.in_steps(orders, *steps), orders)
            counts = Counter(self._names)
            pairs = zip(self._names or (), orders.names(steps[1]), strict=False)
            self._names = [
                f"{name}/{step}" if counts[name] > 1 else name for name, step in pairs
            ] or None

    def _instance(self) -> Instance:
        request, fleet = self._request, self._fleet
        if request.max_jobs is not None:
            fleet.cap(request.max_jobs)
        make = partial(
            Instance,
            machines=fleet.machines or request.guess or fleet.listed(),
            names=self._names,
            start=self.jobs.start,
            working_hours=request.working_hours,
            holidays=checked_holidays(request.holidays, request.date_order),
            clock=request.clock,
            **{"unit": request.unit, **self._options, **self._orders.columns},
        )
        try:
            return make(resolution=request.resolution)
        except NeedsResolutionError as error:
            if not request.rounds or request.resolution is not None:
                raise
            return make(resolution=error.suggestion)

    def _unused(self) -> dict[str, str]:
        sources, jobs = self._sources, self.jobs
        declined = {
            role: False
            for role in ("families", "deadlines", "predecessors", "quantities")
            if getattr(self._request, role) is False
        }
        unused = unused_columns(
            jobs.listing,
            self._orders.used,
            {**sources.choices, **declined},
            jobs.all_names,
            set(filter(None, self._fleet.names)),
        )
        for kind, tables in self._tables.items():
            for table in tables:
                unused |= table.unused(wary=kind == "machines")
        closed = [
            s for kind, each in sources.tables.items() if kind not in self._tables for s in each
        ]
        return unused | unused_tables([*closed, *sources.spare])

    def _notes(self) -> dict[str, str]:
        orders, request = self._orders, self._request
        columns = (
            f"{ROLES[role].noun} {shown(orders.headers[k])}" for k, role in orders.used.items()
        )
        tables = (
            f"{ROLES[kind].noun} from {t.label}"
            for kind, each in self._tables.items()
            for t in each
        )
        notes = {
            "columns": ", ".join(columns),
            "tables": ", ".join(tables),
            "ignored": ", ".join(self.unused),
        }
        if header := self.jobs.headers.get("weights", ""):
            notes["priorities"] = _priority_note(header, self.instance, request.most_urgent)
        if request.end_of_day and self.instance._units.dated:
            notes["dates"] = "a due date without a time means the end of that day"
        return notes | self.jobs.notes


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
