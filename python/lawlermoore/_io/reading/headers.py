"""Recognises columns by their headers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.text import printable, shown
from lawlermoore._values.times import UNITS

# For each role: a header, False for none, or None to look for one. The first role is required.
Choices: TypeAlias = Mapping[str, str | Literal[False] | None]

_LONGEST_HEADER = 200
_CLOCK_UNITS = {"h mm": "h", "hh mm": "h", "m ss": "min", "mm ss": "min"}
_UNEVEN_UNITS = re.compile(r"(month|quarter|year|shift|(work|working|business) ?day)s?")


class Role(NamedTuple):
    """What a column can stand for. `parts` of a header count only if no synonym is there."""

    noun: str
    synonyms: str
    parts: str = ""
    by_rank: bool = False  # whether the earlier synonym wins, where two would be ambiguous
    sure: str = ""  # a pattern for the words without their spaces, tried before the parts
    likely: str = ""  # another, tried last


# A header of names says what a job is, and may add that this is its label: "Work order no".
_KIND = "(?:work|production|prod|manufacturing|shop|sales|customer|print|source|full|unit|sub)?"
_JOB = (
    "(?:job|task|test|testcase|spec|order|wo|ticket|activity|auftrags?|aufgaben?|tache|tarea|"
    "commande|ordre|orden|pedido|ordine|trabajo)"
)
_THING = (
    "(?:file|part|item|product|article|artikel|operation|op|case|suite|class|module|package|"
    "script|scenario|feature|target|step|project|batch|lot|sample|sku|work)"
)
_LABEL = "(?:name|id|code|no|nr|num|number|nummer|numero|ref|reference|key|title|label|path|file)"
_FOR = "(?:of|de|du|del)?"


ROLES = {
    "durations": Role(
        "duration",
        "duration, durations, dur, processing time, processing, process time, proc time, p, pj, "
        "time, run time, execution time, exec time, elapsed, elapsed time, cycle time, job time, "
        "task time, estimated time, estimate, effort, length, milliseconds, ms, seconds, secs, "
        "minutes, mins, hours, hrs, days, weeks, dauer, duree, duracion, durata",
        "duration, processing time, run time, runtime",
    ),
    "weights": Role(
        "weight",
        "weight, weights, w, wj, wt, priority, prio, importance, penalty, gewicht, poids, peso",
        "weight, priority, penalty",
    ),
    "due_dates": Role(
        "due date",
        "due, due date, due dates, due time, due by, due at, due on, due in, date due, deadline, "
        "deadlines, d, dj, dd, fallig, falligkeit, termin, echeance",
        "due date, due time, deadline",
    ),
    # Not "ready" or "released", which may be flags, nor "available from", which is a machine's.
    "release_dates": Role(
        "release date",
        "release, releases, release date, release dates, release time, release times, released at, "
        "released on, ready time, ready date, ready at, ready from, earliest start, "
        "earliest start date, earliest start time, not before, arrival, arrivals, arrival time, "
        "arrival date, arrives at, r, rj, freigabedatum, fruhester start",
    ),
    "names": Role(
        "name",
        "job, job name, name, names, jobs, task, task name, test, test name, node id, job id, "
        "task id, test id, id, order, order id, order no, order number, job no, job number, item, "
        "title, label, file, path, j, auftrag, aufgabe, tache, tarea, description",
        "name",
        by_rank=True,
        sure=f"{_KIND}(?:{_JOB}{_THING}?{_LABEL}{{0,2}}|(?:name|id|code|numero){_FOR}{_JOB})",
        likely=f"{_KIND}{_THING}{_LABEL}{{0,2}}|specs|code|key|ref|reference|identifier|"
        "nom|nombre|nome|naam|bezeichnung",
    ),
    "allowed": Role(
        "allowed machines",
        "allowed, allowed machines, allowed machine, allowed on, machines allowed, eligible, "
        "eligible machines, eligible machine, permitted machines, compatible machines",
    ),
    "machine": Role(
        "machine",
        "machine, machine id, machine name, machine no, machine number, runner, worker, resource, "
        "processor, shard, line, assigned to",
        by_rank=True,
    ),
    "start": Role("start", "start, start time, starts, begin, starts at", by_rank=True),
    "input_position": Role("input position", "input position"),
    "machine_name": Role(
        "name",
        "machine name, name, machine, machine id, id, machines, names, resource, runner, worker, "
        "host, node, server, device, gpu, line, station, label, machine no, machine number",
        by_rank=True,
    ),
    "available_from": Role(
        "time from which it is available",
        "available from, available, available at, available after, busy until, busy till, busy, "
        "free from, free at, ready, ready at, ready time, start, start time, starts at, from",
    ),
    "speed": Role("speed", "speed, speeds, speed factor, relative speed, speed percent"),
    "max_jobs": Role(
        "most jobs",
        "max jobs, maximum jobs, most jobs, jobs max, job limit, job cap, cap, max tasks",
    ),
}
MACHINE_ROLES = ("machine_name", "available_from", "speed", "max_jobs")
# A table of machines needs no column in particular, so any of them shows its header.
ROLES["of_a_machine"] = Role(
    "machine", ", ".join(ROLES[role].synonyms for role in MACHINE_ROLES), by_rank=True
)
_RANKS = {
    name: {word.replace(" ", ""): rank for rank, word in enumerate(role.synonyms.split(", "))}
    for name, role in ROLES.items()
}


class Header(NamedTuple):
    words: str
    unit: str | None = None
    uneven_unit: str | None = None  # such as months, which cannot be converted


@lru_cache(maxsize=1024)
def parse_header(text: str) -> Header:
    """Split "Processing time (min)", "dueDate" or "duration_s" into plain words and a unit."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST_HEADER])
    text = unicodedata.normalize("NFKD", text).casefold()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    title, *rest = re.split(r"[(\[]", text, maxsplit=1)
    words, note = (" ".join(re.findall(r"[^\W_]+", part)) for part in (title, "".join(rest)))
    note = note.removeprefix("in ")
    before, _, last = words.rpartition(" ")
    if not note and (last in UNITS or _UNEVEN_UNITS.fullmatch(last)):
        if before:
            words, note = before.removesuffix(" in"), last
        elif len(last) > 1:  # "Hours"; but "d" and "w" are no units here
            note = last
    uneven = _UNEVEN_UNITS.fullmatch(note)
    return Header(words, UNITS.get(note) or _CLOCK_UNITS.get(note), uneven[1] if uneven else None)


def candidates(headers: Sequence[str], choices: Choices, role: str) -> list[int]:
    """Return the positions of the headers that suit `role` equally well."""
    choice = choices[role]
    if choice is False:
        return []
    if choice is not None:
        return _called(headers, choice)
    taken = {k for other in choices.values() if other for k in _called(headers, other)}
    words = {k: parse_header(text).words for k, text in enumerate(headers) if k not in taken}
    joined = {k: text.replace(" ", "") for k, text in words.items()}
    ranks = {k: _RANKS[role][text] for k, text in joined.items() if text in _RANKS[role]}
    if ranks:
        return [min(ranks, key=ranks.__getitem__)] if ROLES[role].by_rank else list(ranks)
    parts = [f" {part} " for part in ROLES[role].parts.split(", ") if part]

    def matching(pattern: str) -> list[int]:
        # A header with a unit, such as "Job hours", is not one of names.
        untimed = (k for k in joined if pattern and not parse_header(headers[k]).unit)
        return [k for k in untimed if re.fullmatch(pattern, joined[k])]

    found = (
        matching(ROLES[role].sure)
        or [k for k, text in words.items() if any(part in f" {text} " for part in parts)]
        or matching(ROLES[role].likely)
    )
    return found[:1] if ROLES[role].by_rank else found


def find_columns(headers: Sequence[str], choices: Choices) -> dict[str, int]:
    """Return the position of each role's column, for the roles that have one."""
    columns: dict[str, int] = {}
    for role, choice in choices.items():
        if (position := find_column(headers, choices, role)) is not None:
            columns[role] = position
        elif choice or not columns:
            raise missing_column(headers, choices, role)
    return columns


def find_column(headers: Sequence[str], choices: Choices, role: str) -> int | None:
    found = candidates(headers, choices, role)
    if len(found) > 1:
        first, second = (headers[k] for k in found[:2])
        way_out = f'pass {role}="{printable(first)[:60]}" or the other'
        if first == second or "durations" not in choices:  # only a table of jobs has keywords
            way_out = "rename one of them"
        raise InputError(
            f"columns {shown(first)} and {shown(second)} could both be the "
            f"{ROLES[role].noun}; {way_out}"
        )
    return found[0] if found else None


def missing_column(headers: Sequence[str], choices: Choices, role: str) -> InputError:
    named = [shown(text) for text in headers if text]
    there = ", ".join(named[:12] + ["..."] * (len(named) > 12)) or "no headers"
    if choices[role]:
        return InputError(f"there is no column {shown(choices[role])} for {role} among {there}")
    noun = ROLES[role].noun
    way_out = f', or pass {role}="HEADER"' if role == "durations" else ""
    return InputError(f'there is no {noun} column among {there}; head one "{noun}"{way_out}')


def check_choices(choices: Choices) -> None:
    for position, (role, choice) in enumerate(choices.items()):
        if not (
            choice is None or (choice and isinstance(choice, str)) or (choice is False and position)
        ):
            raise InputTypeError(f"{role} must be the header of a column, not {shown(choice)}")


def _called(headers: Sequence[str], name: str) -> list[int]:
    loosely = name.strip().casefold()
    return (
        [k for k, text in enumerate(headers) if text == name]
        or [k for k, text in enumerate(headers) if text.casefold() == loosely]
        or [k for k, text in enumerate(headers) if text and parse_header(text).words == loosely]
    )
