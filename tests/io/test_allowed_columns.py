import io

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lawlermoore as lm

PRESSES = [lm.Machine("Press 1"), lm.Machine("b"), lm.Machine("c, old")]


def read(text, machines=PRESSES, **options):
    return lm.read(io.StringIO(text), machines, **options)


@pytest.mark.parametrize(
    ("cell", "machines"),
    [
        *((cell, None) for cell in ("", "any", "*", "1 2 3")),
        *(
            (cell, (0, 1))
            for cell in ("Press 1, b", "b;Press 1;", "b|1", "['Press 1', 'b']", "1/b")
        ),
        ("c, old", (2,)),
        ("c, old; b", (1, 2)),
        ("2.0", (1,)),
    ],
)
def test_a_cell_lists_machines(cell, machines):
    assert read(f'job,p,Eligible machines\nx,1,"{cell}"\ny,1,b').allowed == (machines, (1,))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("Press 2", "row 2, column 'allowed' is 'Press 2': there is no machine 'Press 2'"),
        ("0", "count from 1 to 3"),
        ("[]", "no machine could run"),
    ],
)
def test_a_bad_cell_is_refused(cell, message):
    with pytest.raises(lm.InputError, match=message):
        read(f"p,allowed\n1,{cell}")


def test_names_that_are_numbers_are_never_positions():
    machines = [lm.Machine("2"), lm.Machine("7")]
    assert read('[{"p": 1, "allowed": [2]}, {"p": 1, "allowed": 7}]', machines).allowed == (
        (0,),
        (1,),
    )
    with pytest.raises(lm.InputError, match="no machine '1'"):
        read("p,allowed\n1,1", machines)


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("cells", [[["b"], None], ["b", None], [1, None], [[1], [0, 1, 2]]])
def test_a_frame_holds_lists_names_or_positions(make, cells):
    frame = make({"p": [1, 2], "allowed": cells})
    assert lm.Instance.from_frame(frame, PRESSES).allowed == ((1,), None)


def test_a_machine_column_pins_only_on_request():
    text = "p,Machine\n1,b\n2,"
    with pytest.warns(lm.InputWarning, match='pass allowed="Machine"'):
        assert read(text).allowed is None
    assert read(text, allowed=False).allowed is None
    assert read(text, allowed="Machine").allowed == ((1,), None)


@pytest.mark.parametrize("text", ["p,eligible\n1,yes\n2,no", "p,allowed (h)\n1,2"])
def test_a_column_about_something_else_only_gives_a_warning(text):
    with pytest.warns(lm.InputWarning, match="is ignored"):
        assert read(text).allowed is None


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_shows_the_machines_and_can_pin_them(library):
    machines = [lm.Machine("a", available_from=2), lm.Machine("b", speed=2), lm.Machine()]
    frame = lm.Schedule(lm.Instance([4, 1, 1], machines), [[1], [0], [2]]).to_frame(library)
    assert list(frame["machine_name"])[:2] == ["b", "a"]
    assert [list(frame[key]) for key in ("available_from", "speed")] == [[0, 2, 0], [2, 1, 1]]
    for header, last in ("machine", (2,)), ("machine_name", None):
        assert lm.Instance.from_frame(frame, machines, allowed=header).allowed == ((1,), (0,), last)


def test_an_earlier_schedule_pins_by_name_where_it_has_names():
    text = "machine,machine_name,start,end,duration\n1,'=a,0,1,1\n2,b,0,1,1\n3,,0,1,1"
    machines = [lm.Machine("b"), lm.Machine("=a"), lm.Machine()]
    assert read(text, machines, allowed="machine").allowed == ((1,), (0,), (2,))
