"""Files that are refused for what they are, and JSON that pandas wrote."""

import io
import json

import openpyxl
import pandas as pd
import polars as pl
import pytest

import lawlermoore as lm


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return lm.read(io.BytesIO(data), 2, **options)


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
@pytest.mark.parametrize("names", [["a", "b"], ["time", "b"], [101, 7]])
@pytest.mark.parametrize("more", [{}, {"due": [4, 9]}])
def test_the_index_of_a_frame_names_the_jobs_in_its_json(orient, names, more):
    frame = pd.DataFrame({"job": names, "duration": [3, 5], **more}).set_index("job")
    instance = read(frame.to_json(orient=orient))
    assert (instance.names, instance.durations.tolist()) == (tuple(map(str, names)), [3, 5])


@pytest.mark.parametrize("orient", ["columns", "split"])
def test_an_index_that_only_counts_names_nothing(orient):
    assert read(pd.DataFrame({"duration": [3, 5]}).to_json(orient=orient)).names is None


@pytest.mark.parametrize("rows", [0, 2])
@pytest.mark.parametrize(("writer", "name"), [("write_parquet", "Parquet"), ("write_ipc", "Arrow")])
def test_a_binary_frame_is_called_by_its_name(writer, name, rows):
    file = io.BytesIO()
    getattr(pl.DataFrame({"duration": [3, 5]}).head(rows), writer)(file)
    with pytest.raises(lm.InputError, match=f"it is (an )?{name}.*load it as a frame"):
        read(file.getvalue())


@pytest.mark.parametrize(
    "content",
    ["```csv\njob,p\na,1\n```\n", 'Here:\r\n```json\r\n{"a": 1}\r\n```', "~~~\n1\n2\n~~~"],
)
def test_a_markdown_fence_is_named(content):
    with pytest.raises(lm.InputError, match=r"line [12] opens a Markdown fence"):
        read(content)


def test_a_fence_inside_a_cell_is_only_text():
    assert len(read('job,p,note\na,1,"see\n```\ncode\n```\n"\n')) == 1


@pytest.mark.parametrize(
    ("form", "row"), [("job,p\n{},1", 2), ('job,p\na,1\n"{}",1', 3), ("{},p\na,1", 1)]
)
def test_a_very_long_cell_is_named(form, row):
    assert read(form.format("x" * 131_072)).durations[0] == 1
    with pytest.raises(lm.InputError, match=f"row {row} has a cell of more than 131,072 char"):
        read(form.format("x" * 200_000))


def test_a_note_beside_the_headers_does_not_hide_them():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["Nr", "Kesto", None, "Koneita =", 2], [1, 4], [2, 3], [3, 2]]:
        book.active.append(row)
    book.save(file)
    with pytest.raises(lm.InputError, match="no duration column among 'Nr', 'Kesto'"):
        read(file.getvalue())
    assert lm.solve(read(file.getvalue(), durations="Kesto"), "makespan").objective == 5


WIDE = {
    "csv": lambda keys: ",".join(keys) + "\n" + ",".join("1" * len(keys)),
    "csv, durations last": lambda keys: ",".join(keys[::-1]) + "\n" + ",".join("1" * len(keys)),
    "json columns": lambda keys: json.dumps({key: [1] for key in keys}),
    "json records": lambda keys: json.dumps([dict.fromkeys(keys, 1)]),
}


@pytest.mark.parametrize("write", WIDE.values(), ids=WIDE)
def test_the_limit_on_columns(write):
    keys = ["duration", *(f"x{k}" for k in range(16_384))]
    with pytest.raises(lm.InputError, match="more than 16,384 columns, which is the limit"):
        read(write(keys))


def test_as_many_columns_as_a_spreadsheet_has_are_read():
    assert len(read("job,duration" + "," * 16_382 + "\na,1" + "," * 16_382)) == 1


def test_one_line_of_numbers_may_be_longer():
    assert len(read(",".join("7" * 20_000))) == 20_000
