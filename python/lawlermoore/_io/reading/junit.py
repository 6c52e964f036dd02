"""JUnit XML: a job for each test case."""

from __future__ import annotations

import re
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.listing import Listing, check_row_count

_DEEPEST = 100
_SOURCE_FILE = re.compile(r"\S+\.[cm]?[jt]sx?")  # Jest can name a suite after its file
_GO_SUBTEST = re.compile(r"((?:Test|Fuzz|Benchmark)\w*)/")


class _Case(NamedTuple):
    time: str
    line: int
    owners: tuple[str, ...]


def junit_listing(text: str) -> Listing:
    """A test that ran several times counts once, with its longest time."""
    report = _Report()
    report.parse(text)
    points = any("." in case.time for _, _, case in report.cases)
    tests = {(scope, name) for scope, name, _ in report.cases if "/" not in name}
    rows: dict[str, int] = {}
    times: list[Any] = []
    cases: list[_Case] = []
    for scope, name, case in report.cases:
        # Go lists a test beside its subtests, whose time it includes unless they are parallel.
        if "/" in name and (parent := _GO_SUBTEST.match(name)) and (scope, parent[1]) in tests:
            name = parent[1]
        time = _seconds(case.time, points=points)
        row = rows.setdefault(f"{scope}::{name}" if scope else name, len(rows))
        if row == len(cases):
            times.append(time)
            cases.append(case)
        elif isinstance(times[row], float) and (isinstance(time, str) or time > times[row]):
            times[row], cases[row] = time, case
    return Listing(
        ["test", "time (s)"],
        [list(rows), times].__getitem__,
        lambda job: f"line {cases[job].line}",
        owners=[case.owners for case in cases],
    )


class _Report:
    """Collects the test cases as they stream past, and none of the output between them."""

    def __init__(self) -> None:
        self.cases: list[tuple[str, str, _Case]] = []
        self._suites: list[tuple[str, str]] = []  # the name and file, for each open element
        self._scopes: dict[tuple[str, str, str], tuple[str, tuple[str, ...]]] = {}
        self._parser = expat.ParserCreate("utf-8")  # whatever it declares, it is decoded by now

    def parse(self, text: str) -> None:
        parser = self._parser
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = self._open
        parser.EndElementHandler = lambda _: self._suites.pop()
        try:
            parser.Parse(text.lstrip().encode(errors="replace"), True)
        except expat.ExpatError as error:
            where = f"line {error.lineno}, column {error.offset + 1}"
            cause = expat.ErrorString(error.code)
            hint = "; the report may be cut short" if cause.startswith(("no el", "unclo")) else ""
            raise InputError(f"{where} is not valid XML ({cause}){hint}") from None
        check_row_count(len(self.cases))

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        suites = self._suites
        if not suites and tag not in ("testsuites", "testsuite"):
            raise InputError(f"it is XML, but no JUnit report: it begins with {shown(tag)}")
        if len(suites) >= _DEEPEST:
            raise InputError(f"this XML is nested more than {_DEEPEST} deep, which is the limit")
        suite, file = suites[-1] if suites else ("", "")
        file = attributes.get("file", file)
        if tag == "testsuite":
            suite = attributes.get("name", "")
        elif tag == "testcase":
            name = attributes.get("name", "").strip()
            classname = attributes.get("classname", "").strip()
            key = file, "" if classname == name else classname, suite  # Jest repeats the name
            if key not in self._scopes:
                self._scopes[key] = _scope(*key)
            scope, owners = self._scopes[key]
            case = _Case(attributes.get("time") or "0", self._parser.CurrentLineNumber, owners)
            self.cases.append((scope, name, case))
        suites.append((suite, file))


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("this XML has a DOCTYPE, which can declare entities; no JUnit report has one")


def _scope(file: str, classname: str, suite: str) -> tuple[str, tuple[str, ...]]:
    """Return what precedes the name of a test, and what else its file or class may be called."""
    if suite.endswith(f"/{classname}"):  # go-junit-report 1 shortens the package
        classname = suite
    if not file and _SOURCE_FILE.fullmatch(suite):
        file = suite
    file = file.replace("\\", "/").removeprefix("./")
    module = file.rpartition(".")[0].replace("/", ".")
    if file and (classname == file or f"{classname}.".startswith(f"{module}.")):
        classes = [] if classname == file else classname[len(module) :].split(".")[1:]
        parts = [file, *classes]
    elif file.endswith(".py") and classname:  # the file of a base class, which defines the test
        parts = [classname]
    else:
        parts = [part for part in (file, classname) if part] or [suite]
    return "::".join(parts), tuple(o for o in (classname, file, suite) if o and o != parts[0])


def _seconds(text: str, *, points: bool) -> float | str:
    """Older Surefire writes 1,234.5. Text that is no time stays, for a message to show."""
    try:
        seconds = float(text.replace(",", "" if points else "."))
    except ValueError:
        return text
    return seconds if seconds >= 0 else text
