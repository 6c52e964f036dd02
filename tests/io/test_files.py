import io
import itertools
import json
import math
import sys
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import lawlermoore as lm

HEADER = ["job", "duration", "weight", "due"]
ROWS = [["Café", 1.5, 2, 2], ['a, "b"; c', 1250, 1, 1251.5], ["Café", 0.25, 0.5, None]]
CLEAN = 'job,duration,weight,due\nCafé,1.5,2,2\n"a, ""b""; c",1250,1,1251.5\nCafé,0.25,0.5,\n'
GERMAN = 'job;duration;weight;due\nCafé;1,5;2;2\n"a, ""b""; c";1.250;1;1.251,5\nCafé;0,25;0,5;\n'
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
COLUMNS = {key: [record[key] for record in RECORDS] for key in HEADER}


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return lm.read(io.BytesIO(data), 2, **options)


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_header(header):
    return CLEAN.replace("job,duration,weight,due", header)


SAVED = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "short last row": CLEAN.rstrip(",\n"),
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n,,,\n \n"),
    "title": "Durations\nWeek 12, as planned,,\n\n" + CLEAN,
    "semicolons": GERMAN,
    "sep hint": "sep=;\n" + GERMAN,
    "tabs": GERMAN.replace(";", "\t").replace('"\t c', '"; c').encode("utf-16"),
    "quoted decimal commas": CLEAN.replace("1251.5", '"1 251,5"')
    .replace("1.5", '"1,5"')
    .replace("0.25,0.5", '"0,25","0,5"'),
    "thousands": CLEAN.replace("1250", '"1,250"').replace("1251.5", '"1,251.5"'),
    "exponents": CLEAN.replace("1250", "1.25E+03"),
    "padding": CLEAN.replace("Café,", " Café , ").replace('c",', 'c" , '),
    "dash for no due date": CLEAN.replace("0.5,\n", "0.5,-\n"),
    "extra columns": "".join(f"{k},{line},x\n" for k, line in enumerate(CLEAN.splitlines())),
    "trailing delimiters": CLEAN.replace("\n", ",\n").replace("due,", "due"),
    "capitals": with_header("JOB, Duration ,Weight,DUE"),
    "synonyms": with_header("Task,Processing time (min),Priority,Deadline"),
    "symbols": with_header("j,p_j,w,d"),
    "identifiers": with_header("jobName,duration_s,weight,dueDate"),
    "phrases": with_header("Part name,Estimated duration in hours,Order priority,Final deadline"),
    "records": json.dumps(RECORDS),
    "wrapped records": json.dumps({"week": 12, "jobs": RECORDS}).encode("utf-16"),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": json.dumps(COLUMNS),
    "pandas json": json.dumps({key: dict(enumerate(cells)) for key, cells in COLUMNS.items()}),
    "xlsx": workbook(jobs=[HEADER, *ROWS]),
    "xlsx with a title": workbook(
        notes=[["nothing here"]], jobs=[["Plan"], [], *([None, *row] for row in [HEADER, *ROWS])]
    ),
    "xlsx with text": workbook(jobs=[HEADER, [" Café", "1.5", 2, "2"], *ROWS[1:]]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_jobs_and_optimum(content):
    instance = read(content)
    assert list(instance.names) == COLUMNS["job"]
    assert instance.durations.tolist() == [1.5, 1250, 0.25]
    assert instance.weights.tolist() == [2, 1, 0.5]
    assert instance.due_dates.tolist() == [2, 1251.5, math.inf]
    assert lm.solve(instance, "weighted_completion").objective == 1253.375


@pytest.mark.parametrize(
    "content",
    [
        "3\n4.5\n\n1200\n",
        "# seconds\n3\n4,5\n1200",
        "3 4.5 1200",
        "3,4.5,1200",
        "3, 4.5, 1200,",
        "3;4,5;1200",
        "[3, 4.5, 1200]",
        "duration\n3\n4,5\n1200",
        workbook(jobs=[[3], [4.5], [1200]]),
    ],
)
def test_a_bare_list(content):
    instance = read(content)
    assert (instance.durations.tolist(), instance.names) == ([3, 4.5, 1200], None)


@pytest.mark.parametrize(
    "content",
    ['{"a": 1, "time": 2, "a": 3}', '{"a": {"p": 1}, "time": {"p": 2}, "a": {"p": 3}}'],
)
def test_a_json_mapping_keeps_names_that_repeat(content):
    instance = read(content)
    assert (instance.names, instance.durations.tolist()) == (("a", "time", "a"), [1, 2, 3])


def test_paths_text_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / ".timings"
    path.write_text('{"a": 1.5}')
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    for source in (path, str(path), io.StringIO(path.read_text()), "-"):
        assert lm.read(source, 1).durations.tolist() == [1.5]
    with pytest.raises(FileNotFoundError):
        lm.read(tmp_path / "absent.csv", 1)


def test_names_stay_text():
    assert read("job,p\n007,1\n1e3,1\nNA,1").names == ("007", "1e3", "NA")


def test_long_numbers_are_not_rounded():
    instance = read("p,due\n9007199254740993,1000000000000000.01\n0.5,")
    assert instance._data.durations.tolist() == [900719925474099300, 50]
    assert instance._data.due_dates[0] == 100000000000000001


def test_keywords_choose_the_columns():
    content = "id,label,plan,actual,priority,time,due\n1,a,2,3,high,4,soon\n"
    instance = read(content, durations="Actual", weights="time", names="label", due_dates=False)
    assert (instance.names, instance.durations[0], instance.weights[0]) == (("a",), 3, 4)
    assert instance.due_dates is None


def test_units_in_headers_are_converted():
    instance = read("Time (min),Due [h]\n20,0.5\n")
    assert (instance.unit, instance.durations[0], instance.due_dates[0]) == ("min", 20, 30)
    assert read("Duration (h:mm)\n1:30\n").durations.tolist() == [1.5]


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        ("2027-03-04", "2027-03-25 06:00", {}),
        ("2027-03-04T00:00:00", " 2027/3/25 6:00", {}),
        ("04/03/2027", "25/03/2027 06:00", {}),
        ("3/4/2027", "3/25/2027 6:00 AM", {}),
        ("04.03.2027", "25.03.2027 06:00:00", {}),
        ("3/4/27", "3/25/27 6:00", {"date_order": "mdy"}),
        ("4-Mar-2027", '"Thursday, March 25, 2027 6:00"', {}),
    ],
)
def test_dates_as_they_are_written(first, second, options):
    instance = read(f"hours,due\n1,{first}\n1,{second}\n1,\n", start="2027-03-01", **options)
    assert instance.due_dates.tolist() == [72, 582, math.inf]


def test_eight_digits_are_a_date_once_there_is_a_start():
    assert read("days,due\n1,20270304\n1,", start="2027-03-01").due_dates[0] == 3
    with pytest.warns(lm.InputWarning, match="could be a date, but is read as a plain time"):
        assert read("days,due\n1,20270304\n1,").due_dates[0] == 20270304


def test_times_and_dates_in_a_workbook():
    rows = [["p", "due"], [time(1, 30), datetime(2027, 3, 2, 6)], [timedelta(hours=30), None]]
    instance = read(workbook(jobs=rows), start="2027-03-01", unit="h")
    assert (instance.durations.tolist(), instance.due_dates[0]) == ([1.5, 30], 30)


def rewritten(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            target.writestr(name, content.replace(old, new))
    return file.getvalue()


def test_a_formula_counts_by_its_stored_value():
    content = workbook(jobs=[["p", "due"], [3, "=A2*2"]])
    assert read(rewritten(content, b"<v/>", b"<v>6</v>")).due_dates.tolist() == [6]
    with pytest.raises(lm.InputError, match=r"row 2, column 'due' is 'a formula without a value"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "way_out", "durations"),
    [
        (
            'job,p\na,"1,234"',
            r"row 2, column 'p' is '1,234': pass decimal=",
            {"decimal": ","},
            [1.234],
        ),
        ('job,p\na,"1,234"', "if that is 1234", {"decimal": "."}, [1234]),
        (
            "job;p\na;1.234",
            r"row 2, column 'p' is '1.234': pass decimal=",
            {"decimal": ","},
            [1234],
        ),
        ("1,5\n2,5", "one number or several", {"decimal": ","}, [1.5, 2.5]),
        ("5\n1 200", "row 2.*one number or several", {"decimal": ","}, [5, 1200]),
        ("1,5", "one number or two", {"decimal": "."}, [1, 5]),
        ("p,time\n1,2", "'p' and 'time' could both be the duration", {"durations": "time"}, [2]),
        ("job,size\na,2", "among 'job', 'size'.*pass durations=", {"durations": "size"}, [2]),
        ("p,priority\n2,soon", "row 2, column 'priority'.*weights=False", {"weights": False}, [2]),
        ("p\n1:30", "h:mm or m:ss", {"unit": "min"}, [1.5]),
        ("p\n0.1234567890123", "row 2, column 'p'.*resolution=", {"resolution": 0.1}, [0.1]),
        ("hours,due\n1,2027-03-04", "row 2, column 'due'.*start=", {"start": "2027-03-01"}, [1]),
        (
            "hours,due\n1,03/04/2027",
            "row 2, column 'due' is '03/04/2027'.*date_order=",
            {"date_order": "dmy", "start": "2027-03-01"},
            [1],
        ),
        ("job,p\nжидкий,1".encode("cp1251"), "line 2.*encoding=", {"encoding": "cp1251"}, [1]),
        (workbook(a=[["p"], [1]], b=[["p"], [2]]), "sheets 'a' and 'b'", {"sheet": "b"}, [2]),
    ],
    ids=itertools.count(),
)
def test_an_ambiguous_file_is_refused_with_a_way_out(content, message, way_out, durations):
    with pytest.raises(lm.InputError, match=message):
        read(content)
    assert read(content, **way_out).durations.tolist() == durations


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("Title\n\njob,p\na,1\n\nb,\n", {}, "row 6, column 'p' is empty"),
        ("job,p\na,NaN", {}, "row 2, column 'p' is 'NaN'"),
        ("job,p\na,-1", {}, "row 2, column 'p' is '-1'.*negative"),
        ("job,p\na,1_0", {}, "'1_0': that is neither"),
        ("job,p\na,1e999", {}, "out of range"),
        ("job,p,w\na,1,", {}, "row 2, column 'w' is empty"),
        ("job,p,due\na,1,#N/A", {}, "column 'due' is '#N/A'"),
        ("job;p\na;1,5\nb;2.5", {}, "row 3.*decimal mark"),
        ("job,p,w,d\na,1,2,3\nb,1,5,2,", {}, "row 3 has 5 cells"),
        ('job,p\n"a,1\nb,2', {}, "row 2 cannot be split"),
        ("job,p\na,1\njob,p\nb,2", {}, "row 3, column 'p' is 'p'"),
        ("p\a,time\n1,2", {}, 'pass durations="p\ufffd"'),
        ('job\tp\n"a"b\t1', {}, r"row 2 cannot be split[^\t]*$"),
        ("job,p,p\na,1,2", {}, "rename one"),
        ("a,1,3\nb,2,4", {}, "no headers"),
        ("1 5\n2 7", {}, "no headers"),
        ("job,p\na,1\nb,2\nTotal,3", {}, "row 4, column 'p' is '3'.*totals row"),
        ("job,p\na,1\nb,2\nTOTAL:,4", {}, "totals row"),
        ("job,p\nTotal time,3\na,1\nb,2", {}, "row 2.*totals row"),
        ("job,p,w\na,1,1\nb,2,1\nSubtotal,3,\nc,9,1", {}, "row 4.*totals row"),
        ("job,p\na,1\nb,2\n,3", {}, "totals row"),
        ("note,p\n,1\n,2\nSum,3", {}, "totals row"),
        ("job,p\na,1\nb,3\nAverage,2", {}, "totals row"),
        (workbook(jobs=[["job", "p"], ["a", 1], ["b", 2], ["Total", 3]]), {}, "row 4.*totals row"),
        ("p (min)\n1", {"unit": "h"}, "is in min, but the unit is given as h"),
        ("p (days),due (months)\n1,2", {}, "cannot be converted"),
        ("hours,due\n1,07:00:00", {"start": "2027-03-01 08:00"}, "time of day"),
        ("hours,due\n1,46450", {"start": "2027-03-01"}, "spreadsheet's number for a date"),
        ("hours,due\n1,1804000000", {"start": "2027-03-01"}, "Unix time"),
        ("hours,due\n1,25/03/2027\n1,03/25/2027", {"start": "2027-03-01"}, "row 3.*day first"),
        ("p\n1", {"weights": "cost"}, "no column 'cost'"),
        ("p\n1", {"durations": 0}, "durations must be the header"),
        ("p\n1", {"encoding": "klingon"}, "unknown encoding"),
        ("p\n1", {"sheet": "a"}, "no workbook"),
        (" \n", {}, "empty"),
        ("job,p\na\0,1\nb,2\nc,3", {}, "line 2 holds a zero byte"),
        ("job,p\nCafé,1\n".encode() + b"\xe9,2", {}, "line 3 is not valid utf-8"),
        (b"\xd0\xcf\x11\xe0", {}, "workbook"),
        (b"PK\x03\x04 cut short", {}, "cannot be read as a workbook"),
        ('{"a": 1,\n"b": }', {}, "line 2, column 6 is not valid JSON"),
        ('{"a": true}', {}, "entry 'a'.* is True"),
        ('[{"p": 1, "p": 2}]', {}, "item 1 has the key 'p' twice"),
        ('[{"p": 1}, 2]', {}, "item 2 is no record"),
        ('{"p": [1], "w": [1, 2]}', {}, "has 1 entries, but column 'w' has 2"),
        ("[" * 10**6, {}, "nested too deeply"),
        ('{"a":' * 10**5, {}, "nested too deeply"),
        (f"[{'9' * 5000}]", {}, "thousands of digits"),
        ("p\n" + "1\n" * 10_000_200, {}, "more than 10,000,000 rows"),
    ],
    ids=itertools.count(),
)
def test_a_broken_file_is_refused_by_place_and_cause(content, options, message):
    with pytest.raises(lm.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    "content",
    ["job,p\na,1\nb,2\nc,3", "job,p\na,5\nTotal,1\nb,2", "job,p\na,1\nb,2\ntotal_cost.py,3"],
)
def test_a_job_that_only_resembles_a_total_is_kept(content):
    assert len(read(content)) == 3


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(300_000_001)
    with pytest.raises(lm.InputError, match=r"huge\.csv: it is larger than 300 MB"):
        lm.read(path, 2)


def test_the_limit_holds_for_a_stream_and_for_what_a_workbook_unpacks_to(monkeypatch):
    monkeypatch.setattr("lawlermoore._io.reading.files.MAX_FILE_BYTES", 10_000)
    monkeypatch.setattr("lawlermoore._io.reading.sheets.workbook.MAX_FILE_BYTES", 10_000)
    with pytest.raises(lm.InputError, match="larger than"):
        read("1\n" * 5001)
    with pytest.raises(lm.InputError, match="unpacks to more than"):
        read(SAVED["xlsx"])


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r'pip install "lawlermoore\[xlsx\]"'):
        read(SAVED["xlsx"])
