"""Any bytes give an instance or one clear error."""

import csv
import io
import json
import warnings
from fractions import Fraction

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm

HEADERS = st.sampled_from(["job", "p", "Time (min)", "w", "due", "due (h)", "jobs", "", "x"])
CELLS = st.one_of(
    st.sampled_from(["0", "1", "-1", "2.5", "2,5", "1,234", "1.234", "0.12345678901234"]),
    st.sampled_from(["1e9", "1e400", "1e-400", "9" * 20, "nan", ".", "e", "-", "²", "٣"]),
    st.sampled_from(["1:30", "1:30:00", "3 days", "2027-03-04", "03/04/2027", "0000-01-01"]),
    st.sampled_from(["9999-12-31 23:59Z", "", "Total", '"', "\n", "\r"]),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "start": st.sampled_from(["2027-03-01", "0001-01-01 08:00", "2027-03-01T08:00+01:00"]),
        "unit": st.sampled_from(["ns", "h", "wk"]),
        "resolution": st.sampled_from([1e-18, 0.001, 7, 1e18]),
        "working_hours": st.sampled_from(["Mon-Fri 8-16", "Sun 22-06"]),
        "decimal": st.sampled_from(".,"),
    },
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | CELLS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(HEADERS, inner, max_size=3),
    max_leaves=8,
)


def check(data, options):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lm.InputWarning)
            instance = lm.read(io.BytesIO(data), 2, **options)
    except lm.InputError as error:
        assert str(error).isprintable()
        assert 10 < len(str(error)) < 1200
        return
    assert lm.evaluate(instance, [range(len(instance))], "makespan") >= 0
    assert sum(instance._data.durations.tolist()) < 2**62
    assert instance._data.weights.min(initial=0) >= 0


@st.composite
def tables(draw):
    headers = ["p", *draw(st.lists(HEADERS, max_size=3, unique=True))]
    cells = st.sampled_from(["3", *draw(st.lists(CELLS, min_size=1, max_size=3))])
    row = st.lists(cells, min_size=len(headers), max_size=len(headers))
    delimiter = draw(st.sampled_from(",;\t"))
    return "\n".join(map(delimiter.join, [headers, *draw(st.lists(row, max_size=4))])).encode()


@settings(max_examples=200)
@given(st.binary(max_size=40) | st.text(max_size=20).map(str.encode), OPTIONS)
def test_any_bytes(data, options):
    check(data, options)


@settings(max_examples=400)
@given(tables(), OPTIONS)
def test_any_table(data, options):
    check(data, options)


@settings(max_examples=300)
@given(JSON, OPTIONS)
def test_any_json(document, options):
    check(json.dumps(document).encode(), options)


def small_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["job", "p"])
    book.active.append(["a", 1.5])
    book.save(file)
    return file.getvalue()


WORKBOOK = small_workbook()


@settings(max_examples=60)
@given(st.floats(0, 1), st.binary(max_size=3))
def test_any_damage_to_a_workbook(where, patch):
    at = int(where * len(WORKBOOK))
    check(WORKBOOK[:at] + patch + WORKBOOK[at + 2 :], {})


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(
            st.text('ab,;"\t\n é', max_size=5), st.integers(0, 10**7), st.sampled_from([1, 100])
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_a_spreadsheet_writes_is_read_back(jobs, delimiter, mark, encoding):
    rows = [(f"<{name}>", str(n / scale).replace(".", mark)) for name, n, scale in jobs]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("Job", "Duration"), *rows])
    instance = lm.read(io.BytesIO(text.getvalue().encode(encoding)), 2)
    assert list(instance.names) == [name for name, _ in rows]
    durations = [Fraction(int(p), instance._units.time_scale) for p in instance._data.durations]
    assert durations == [Fraction(n, scale) for _, n, scale in jobs]
