import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lawlermoore as lm

TIMES = {"spec/a b.rb": 5.5, "spec/test_duration.rb": 4.25, "time": 3.0}


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return lm.read(io.BytesIO(data), 2, **options)


def jobs(instance):
    return dict(zip(instance.names, instance.durations.tolist(), strict=True))


def lines(form):
    return "".join(form.format(name=name, time=time) + "\n" for name, time in TIMES.items())


def suite(*cases, about='name="pytest"'):
    inside = "".join(f"<testcase {case}/>\n" for case in cases)
    return f"<testsuites><testsuite {about}>\n{inside}</testsuite></testsuites>"


PAIRS = {
    "csv": lines("{name},{time}"),
    "csv, number first": lines('{time},"{name}",'),
    "decimal commas": lines("{name};{time}").replace("5.5", "5,5").replace("4.25", "4,25")[:-3],
    "Excel's hint": "sep=,\n" + lines("{name},{time}"),
    "du": lines("{time}\t{name}"),
    "wc": lines("  {time} {name}"),
    "spaces": lines("{name}   {time}").replace("\n", "\r\n"),
    "colon and space": lines("{name}: {time}"),
    "parallel_tests": lines("{name}:{time}"),
    "parallel_tests with RSpec's remarks": "Run options: exclude {:a=>1, :b=>2}\n\n"
    + lines("\x1b[32mRandomized with seed 11\x1b[0m\n{name}:{time}\n"),
    "Knapsack": json.dumps(TIMES),
    "older pytest-split": json.dumps(list(TIMES.items())),
    "pairs, number first": json.dumps([(time, name) for name, time in TIMES.items()]),
    "UTF-16": lines("{name}\t{time}").encode("utf-16"),
}


@pytest.mark.parametrize("content", PAIRS.values(), ids=PAIRS)
def test_names_and_numbers_need_no_header(content):
    assert jobs(read(content)) == TIMES


def test_cypress_split_counts_in_milliseconds():
    instance = read('{"durations": [{"spec": "a.cy.js", "duration": 550}]}')
    assert (jobs(instance), instance.unit) == ({"a.cy.js": 550}, "ms")


REPORTS = {
    "pytest": (
        suite('classname="tests.test_a.TestB" name="test_c[1.5-a::b]" time="0.25"'),
        {"tests.test_a.TestB::test_c[1.5-a::b]": 0.25},
    ),
    "pytest, xunit1, with an inherited test": (
        suite(
            r'classname="t.test_a.TestB" name="test_c" file="t\test_a.py" time="1"',
            'classname="t.test_d.TestE" name="test_c" file="t/test_a.py" time="2"',
        ),
        {"t/test_a.py::TestB::test_c": 1, "t.test_d.TestE::test_c": 2},
    ),
    "Jest, with one title in two files": (
        suite(
            'classname=" adds" name=" adds" time="1" file="a.test.js"',
            'classname=" adds" name=" adds" time="2" file="b.test.js"',
            about='name="undefined"',
        ),
        {"a.test.js::adds": 1, "b.test.js::adds": 2},
    ),
    "Jest, without files": (
        suite('classname="Cart adds" name="Cart adds" time="1"', about='name="Cart"'),
        {"Cart::Cart adds": 1},
    ),
    "Surefire, with thousands and a rerun": (
        """<?xml version="1.0" encoding="ISO-8859-1"?>
        <testsuite name="com.shop.CartTest" time="1,236.5"><properties><property name="a"/>
        </properties><testcase name="süß" classname="com.shop.CartTest" time="1,234.5">
        <flakyFailure time="9"/><system-out><![CDATA[<testcase name="x"/>]]></system-out>
        </testcase><testcase name="off" classname="com.shop.CartTest"><skipped/></testcase>
        </testsuite>""".encode("latin-1"),
        {"com.shop.CartTest::süß": 1234.5, "com.shop.CartTest::off": 0},
    ),
    "go-junit-report, whose tests include their subtests": (
        suite(
            'classname="shop/cart" name="TestAdd" time="3"',
            'classname="shop/cart" name="TestAdd/one" time="1"',
            'classname="shop/cart" name="TestAdd/two/deep" time="2"',
            'classname="cart" name="TestParallel" time="0"',
            'classname="cart" name="TestParallel/one" time="4"',
            about='name="shop/cart"',
        ),
        {"shop/cart::TestAdd": 3, "shop/cart::TestParallel": 4},
    ),
    "Surefire, whose suite alone shows that a comma groups thousands": (
        suite('classname="t" name="a" time="1,234"', about='name="t" time="1,234.012"'),
        {"t::a": 1234},
    ),
    "decimal commas, in a suite with a point": (
        suite(
            'classname="t" name="a" time="1,234"',
            'classname="t" name="b" time="0,5"',
            about='name="t" time="1.734"',
        ),
        {"t::a": 1.234, "t::b": 0.5},
    ),
    "PHPUnit, with an inherited test that has a data provider": (
        """<testsuites><testsuite name="Shop\\CartTest" file="/ci/CartTest.php">
        <testsuite name="Shop\\CartTest::testAdd"><testcase name="testAdd #0" time="2"
        classname="Shop.CartTest" file="/ci/Base.php"/></testsuite></testsuite></testsuites>""",
        {"/ci/CartTest.php::Shop.CartTest::testAdd #0": 2},
    ),
    "Cypress, which names each file once": (
        """<testsuites><testsuite name="Root Suite" file="a.cy.js" tests="1">
        <testcase name="top" classname="top" time="1"/></testsuite>
        <testsuite name="outer" tests="0"/>
        <testsuite name="inner"><testcase name="x" time="2"/></testsuite>
        <testsuite name="All" file="b.cy.js" tests="0"/>
        <testsuite name="inner"><testcase name="x" time="3"/></testsuite>
        <testsuite name="Root Suite" tests="0"/>
        <testsuite name="inner"><testcase name="x" time="4"/></testsuite></testsuites>""",
        {"a.cy.js::top": 1, "a.cy.js::x": 2, "b.cy.js::x": 3, "inner::x": 4},
    ),
}


@pytest.mark.parametrize(("content", "expected"), REPORTS.values(), ids=REPORTS)
def test_junit_reports(content, expected):
    assert jobs(read(content)) == expected


def test_cases_of_one_name_are_jobs_of_their_own(tmp_path):
    report = suite(*['name="warms" time="30"'] * 2, 'name="cools" time="20"')
    assert lm.fewest_machines(read(report), 50).objective == 2
    assert read(suite('time="1"', 'time="2"')).durations.tolist() == [1, 2]
    (tmp_path / "1.xml").write_text(report)
    (tmp_path / "2.xml").write_text(suite('name="warms" time="50"', 'name="cools" time="25"'))
    assert lm.read(sorted(tmp_path.iterdir()), 1).durations.tolist() == [60, 25]


def test_several_files_count_a_repeated_test_once(tmp_path):
    files = [tmp_path / name for name in ("1.xml", "2.json", "3.csv", "4.csv")]
    files[0].write_text(suite('classname="t" name="a" time="1"', 'classname="t" name="b" time="5"'))
    files[1].write_text('{"t::a": 2, "t::b": 4}')
    files[2].write_text("test,time (ms)\nt::c,300")
    assert jobs(lm.read(files[:3], 2)) == {"t::a": 2, "t::b": 5, "t::c": 0.3}
    for content, message in [
        ("job,p\na,-1", r"^\S*4\.csv: row 2, column 'p' is '-1'"),
        ("job,p,due\na,1,2", "4.csv: only names and durations can be merged"),
        ("1\n2", "4.csv: its times have no names"),
    ]:
        files[3].write_text(content)
        with pytest.raises(lm.InputError, match=message):
            lm.read(files, 2)
    with pytest.raises(lm.InputError, match="list of files is empty"):
        lm.read([], 2)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("name,Duration (min)\na,1.1", {}, (66, "s")),
        ("name,Duration (min)\na,1.1", {"durations": "Duration (min)"}, (1.1, "min")),
        ("name,Duration (min)\na,1.1", {"unit": "min"}, (1.1, "min")),
        ("name,duration\na,1:30:00", {"unit": "h"}, (1.5, "h")),
        ("name,duration\na,1.1", {"unit": "h"}, (1.1, "h")),
    ],
)
def test_merged_times_keep_their_unit(tmp_path, content, options, expected):
    (tmp_path / "a.csv").write_text(content)
    instance = lm.read([tmp_path / "a.csv"] * 2, 1, **options)
    assert (instance.durations[0], instance.unit) == expected


REFUSED = [
    ('<!DOCTYPE t [<!ENTITY a "aa">]><testsuite name="&a;"/>', "DOCTYPE, which can declare ent"),
    ('<testsuite name="&a;"/>', "undefined entity"),
    ("<testsuite>" * 10**5, "nested more than 100 deep"),
    ('<testsuite>\n<testcase name="a', "line 2, column 1 is not valid XML.*cut short"),
    ('<?xml version="1.0"?><coverage/>', "no JUnit report: it begins with 'coverage'"),
    (suite('name="a" time="1"', 'name="b" time="slow"'), "line 3, column 'time .s.' is 'slow'"),
    (suite('name="a" time="1"', 'name="b" time=""'), "line 3, column 'time .s.' is empty"),
    (suite('name="a"', 'name="b"'), "line 2, column 'time .s.' is empty"),
    ('[["a", 1], ["b"]]', "item 2 is no pair"),
    ("a,1\nb,2\nc,3,4", "row 3 has 3 cells, but the first has a name and a number"),
    ("a,1\nb,2\nc,soon", "row 3, column 'duration' is 'soon'"),
    ("a,NaN\nb,2\nc,3", "row 1, column 'duration' is 'NaN'"),
    ("a.rb:1\nb.rb:2\nKilled", "row 3 has 1 cell"),
    (" 1 a.py\n 2 b.py\n 3 total", "totals row"),
    ("job,2027\na,1", "no headers"),
    ("Job 1\nJob 2", "no duration column"),
    ("5 min\n2 h", "no duration column"),
    ("a,b,size 1\nc,d,size 2", "no duration column"),
    ("3 4 x", "item 3"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[m for _, m in REFUSED])
def test_what_only_resembles_timings_is_refused(content, message):
    with pytest.raises(lm.InputError, match=message):
        read(content)


@settings(max_examples=150)
@given(st.sampled_from([*PAIRS.values(), *(c for c, _ in REPORTS.values())]), st.data())
def test_any_damage_gives_jobs_or_one_clear_error(content, data):
    content = content.encode() if isinstance(content, str) else content
    at = data.draw(st.integers(0, len(content)))
    try:
        instance = read(content[:at] + data.draw(st.binary(max_size=2)) + content[at + 3 :])
    except lm.InputError as error:
        assert str(error).isprintable()
    else:
        assert len(instance) <= 5
