"""Tables as planners keep them: clock times, cycle times, priorities and finished orders."""

import io
from datetime import date, datetime, time, timedelta, timezone

import pandas as pd
import pytest

import lawlermoore as lm

CLINIC = "Patient,Duration (min),Arrival,Due\nP1,60,09:00,11:00\nP2,75,09:00,11:00"
MORNING = "2027-03-01 08:00"


def read(text, machines=1, **options):
    return lm.read(io.StringIO(text), machines, **options)


@pytest.mark.parametrize(
    "start", [None, "2027-03-01", MORNING, datetime(2027, 3, 1, 9, tzinfo=timezone.utc)]
)
@pytest.mark.parametrize("nine", ["09:00", "9:00", "9:00 AM", "09:00:00"])
def test_nine_o_clock_is_not_nine_minutes(start, nine):
    instance = read(CLINIC.replace("09:00", nine), start=start)
    assert instance.names == ("P1", "P2")
    assert lm.solve(instance, "weighted_tardiness").objective == 15


def test_times_of_day_are_on_the_day_of_the_start():
    frame = {"minutes": [1, 1, 1], "release": [time(9), "1:30 pm", None]}
    assert lm.Instance.from_frame(frame, 1, start=MORNING).release_dates.tolist() == [60, 330, 0]


@pytest.mark.parametrize("text", ["minutes,due (min)\n3,10:00", "minutes,due\n3:30,10:00"])
def test_minutes_and_seconds_stay_so_where_the_table_says_it(text):
    assert read(text).due_dates.tolist() == [10]


@pytest.mark.parametrize(
    ("cells", "form", "due"), [("09:00\n1,25:30", "h:mm", [540, 1530]), ("25:30", "m:ss", [25.5])]
)
def test_more_than_24_hours_give_a_warning_among_minutes(cells, form, due):
    with pytest.warns(lm.InputWarning, match=f"'25:30': it is read as {form}"):
        assert read(f"minutes,due\n1,{cells}").due_dates.tolist() == due


@pytest.mark.parametrize(
    "text", ["p,due (h)\n1,10:00", "p,due\n1,10:00\n1,2027-03-02 09:00", "p,due\n1,10:00\n1,36:00"]
)
def test_a_time_of_day_that_may_be_on_another_day_is_refused(text):
    with pytest.raises(lm.InputError, match=r"row 2.*'10:00': it could be a time of day"):
        read(text, start=MORNING, unit="h")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("Order,Shots,Cycle time (s)\nK1,1000,30\nK2,200,45", [30_000, 9000]),
        ("Qty,Run time per unit (s)\n3,0.1", [0.3]),
        ("Order qty;Time (min/pc)\n2,5;2", [300]),
        ("pieces,cycle_time\n1000,0:00:01.5", [1500]),
    ],
)
def test_a_cycle_time_is_multiplied_by_the_quantity(text, seconds):
    instance = read(text)
    assert (instance.durations * {"s": 1, "min": 60}[instance.unit]).tolist() == seconds


@pytest.mark.parametrize(
    "headers", ["Cycle time (s),Lids,Note", "Cycle time,Qty,Shots", "Cycle time (h),Qty,Note"]
)
def test_a_cycle_time_without_a_clear_quantity_gives_a_warning(headers):
    with pytest.warns(lm.InputWarning, match="not multiplied"):
        assert read(f"{headers}\n30,1000,").durations.tolist() == [30]


def test_a_cycle_time_may_be_the_whole_duration():
    assert read("job,cycle time\na,30").durations.tolist() == [30]
    assert read("Lids,cycle time\n5,30", durations="cycle time").durations.tolist() == [30]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycle time,qty\n1,2\n1,", "row 3, column 'qty' is empty"),
        ("cycle time,qty\n1,-2", "row 2, column 'qty' is '-2'"),
        ("job,cycle time,qty\na,1,2\nb,1,3\nTotal,,5", "totals row"),
        ("job,Processing (units/h)\na,500", "a rate needs quantities"),
    ],
)
def test_what_gives_no_duration_is_refused(text, message):
    with pytest.raises(lm.InputError, match=message):
        read(text)


def test_a_header_that_shows_how_times_are_written_is_no_rate():
    assert read("Time (min/sec)\n0:01:30").durations.tolist() == [90]


def test_an_order_book():
    text = "PO No.,spec,Hours,ETA,mold,Status\n4401,red,3,5,F7,open\n4402,red,2,4,F9,done"
    with pytest.warns(lm.InputWarning) as caught:
        instance = read(text)
    assert (instance.names, instance.durations.tolist()) == (("4401",), [3])
    assert [str(warning.message).split("'")[1] for warning in caught] == ["ETA", "Status", "mold"]


@pytest.mark.parametrize(
    ("headers", "names"), [("Item,Order ref", "12"), ("spec,PO", "12"), ("job,id", "aa")]
)
def test_a_vague_column_of_names_yields_to_one_that_does_not_repeat(headers, names):
    assert read(f"{headers},p\na,1,1\na,2,1").names == tuple(names)


def test_an_order_s_number_wins_over_its_spec():
    assert read("spec,PO No.,p\nred,4401,1").names == ("4401",)


def test_the_keys_of_json_stay_the_names():
    assert read('{"a": {"p": 1, "patient": "Ada"}}').names == ("a",)


@pytest.mark.parametrize(("header", "marks"), [("State", ["Closed", ""]), ("Done", [True, False])])
def test_rows_that_are_done_are_left_out_and_the_others_keep_their_places(header, marks):
    frame = pd.DataFrame({"p": [None, 2], "allowed": [1, 0], header: marks})
    with pytest.warns(lm.InputWarning, match="1 job as done, and so left out"):
        instance = lm.Instance.from_frame(frame, 2)
    assert (instance.durations.tolist(), instance.allowed) == ([2], ((0,),))
    with pytest.raises(lm.InputError, match="row 1, column 'p' is -2"):
        lm.Instance.from_frame(frame.assign(p=[1, -2]), 2)


@pytest.mark.parametrize("other", ["completed", "failed"])
def test_a_record_of_past_runs_keeps_its_rows(other):
    with pytest.warns(lm.InputWarning, match="all are scheduled"):
        assert len(read(f"p,status\n1,completed\n2,{other}")) == 2


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        *((cell, "times or dates") for cell in ("9:30", "2h", "03/04/2027", "5:00 PM")),
        *((cell, "times or dates") for cell in (date(2027, 3, 1), timedelta(1), time(9))),
        *((cell, "predecessors") for cell in ("cut", "cut; other", ["cut"])),
        ("old", "the machines"),
    ],
)
def test_the_values_betray_a_condition_under_any_header(cell, kind):
    frame = {"job": ["cut", "fold"], "p": [1, 2], "Xyz": [None, cell]}
    with pytest.warns(lm.InputWarning, match=f"'Xyz' looks like {kind}"):
        lm.Instance.from_frame(frame, [lm.Machine("old")])


def test_small_numbers_are_not_taken_for_the_names_of_jobs():
    assert len(read("job,p,Colours\n1,5,2\n2,5,1")) == 2  # any warning fails a test


def test_the_lowest_priority_may_be_the_most_urgent():
    frame = {"p": [1, 1, 1], "priority": [1, 2, 3]}
    assert lm.Instance.from_frame(frame, 1).weights.tolist() == [1, 2, 3]
    assert lm.Instance.from_frame(frame, 1, most_urgent="lowest").weights.tolist() == [3, 2, 1]
    assert read("p,prio\n1,0\n1,2", most_urgent="lowest").weights.tolist() == [3, 1]
    with pytest.raises(lm.InputError, match="most_urgent must be"):
        read("p\n1", most_urgent=1)


def test_other_lists_in_json_are_mentioned():
    with pytest.warns(lm.InputWarning, match="entry 'changeovers' looks like setup times"):
        read('{"jobs": [{"p": 1}], "changeovers": [[0]], "tags": ["x"]}')
