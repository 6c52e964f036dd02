"""JUnit XML: a job for each test case."""

from __future__ import annotations

import math
import re
from typing import NoReturn, TypeAlias
from xml.parsers import expat

from lawlermoore._base.errors import InputError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.listing import Listing, check_row_count

_DEEPEST = 100
_SOURCE_FILE = re.compile(r"\S+\.[cm]?[jt]sx?")  # Jest can name a suite after its file
_GO_SUBTEST = re.compile(r"((?:Test|Fuzz|Benchmark)\w*)/")


# What precedes the name, the name, the time as written, the line, and the owners.
_Case: TypeAlias = tuple[str, str, str, int, tuple[str, ...]]


def junit_listing(text: str) -> Listing:
    """A test that ran several times counts once, with its longest time."""
    report = _Report()
    report.parse(text)
    cases = report.cases
    names = [f"{case[0]}::{case[1]}" if case[0] else case[1] for case in cases]
    times = _seconds([case[2] for case in cases])
    # Go lists a test beside its subtests, whose time it includes unless they are parallel.
    subtests = [(k, _GO_SUBTEST.match(case[1])) for k, case in enumerate(cases) if "/" in case[1]]
    listed = set(names) if subtests else ()
    for k, parent in subtests:
        if parent and (name := f"{cases[k][0]}::{parent[1]}") in listed:
            names[k] = name
    longest = dict(zip(names, range(len(names)), strict=True))
    if len(longest) < len(names):
        ranks = [math.inf if isinstance(time, str) else time for time in times]
        for k, name in enumerate(names):
            if ranks[k] > ranks[longest[name]]:
                longest[name] = k
    rows = list(longest.values())
    return Listing(
        ["test", "time (s)"],
        lambda position: [times[k] for k in rows] if position else list(longest),
        lambda job: f"line {cases[rows[job]][3]}",
        owners=[cases[k][4] for k in rows],
    )


class _Report:
    """Collects the test cases as they stream past, and none of the output between them."""

    def __init__(self) -> None:
        self.cases: list[_Case] = []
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
            scope, owners = self._scopes.get(key) or self._scopes.setdefault(key, _scope(*key))
            time = attributes.get("time") or "0"
            self.cases.append((scope, name, time, self._parser.CurrentLineNumber, owners))
        suites.append((suite, file))


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("this XML has a DOCTYPE, which can declare entities; no JUnit report has one")


def _scope(file: str, classname: str, suite: str) -> tuple[str, tuple[str, ...]]:
    """Return what precedes the name of a test, and what else its file or class may be called."""
    if suite.endswith(f"/{classname}"):  # go-junit-report 1 shortens the package
        classname = suite
    if not file and _SOURCE_FILE.fullmatch(suite):
        file = suite
    if not file:
        return classname or suite, (suite,) if classname not in ("", suite) else ()
    file = file.replace("\\", "/").removeprefix("./")
    module = file.rpartition(".")[0].replace("/", ".")
    if classname == file or f"{classname}.".startswith(f"{module}."):
        classes = [] if classname == file else classname[len(module) :].split(".")[1:]
        parts = [file, *classes]
    elif file.endswith(".py") and classname:  # the file of a base class, which defines the test
        parts = [classname]
    else:
        parts = [file, classname] if classname else [file]
    return "::".join(parts), tuple(o for o in (classname, file, suite) if o and o != parts[0])


def _seconds(texts: list[str]) -> list[float | str]:
    """Older Surefire writes 1,234.5. Text that is no time stays, for a message to show."""
    comma = "" if any("." in text for text in texts) else "."
    times: dict[str, float | str] = {text: text for text in texts}
    for text in times:
        try:
            seconds = float(text.replace(",", comma))
        except ValueError:
            continue
        times[text] = seconds if seconds >= 0 else text
    return [times[text] for text in texts]
