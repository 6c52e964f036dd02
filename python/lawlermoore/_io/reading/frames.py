"""pandas and Polars frames, Arrow tables, and mappings of headers to columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lawlermoore._base.errors import InputError, InputTypeError
from lawlermoore._base.text import shown
from lawlermoore._io.reading.listing import Listing
from lawlermoore._values.columns import Cells, cells_of, frame_library


def frame_listing(frame: Any) -> Listing:
    library, last_row = frame_library(frame), None
    if library == "polars" and hasattr(frame, "collect"):
        frame = frame.collect()
    if library == "pandas" and hasattr(frame, "columns"):
        headers, columns = list(frame.columns), [column for _, column in frame.items()]
        if frame.index.nlevels == 1 and (frame.index.name or frame.index.inferred_type == "string"):
            headers.append(frame.index.name or "label")
            columns.append(frame.index)
        last_row = [*frame.iloc[-1], frame.index[-1]] if len(frame) else None
    elif library == "polars" and hasattr(frame, "columns"):
        headers, columns = frame.columns, frame.get_columns()
        last_row = frame.row(-1) if len(frame) else None
    elif hasattr(frame, "column_names"):
        headers, columns = frame.column_names, [frame[name] for name in frame.column_names]
    elif isinstance(frame, Mapping):
        headers, columns = list(frame), list(frame.values())
    else:
        raise InputTypeError(
            "frame must be a pandas or Polars frame, or a mapping of headers to columns, "
            f"not {type(frame).__name__}"
        )
    texts = [str(header).strip() for header in headers]
    lengths: dict[int, str] = {}

    def cells(position: int) -> Cells:
        title = f"column {shown(texts[position])}"
        values = cells_of(title, columns[position])
        lengths.setdefault(len(values), f"{title} has {len(values)} entries")
        if len(lengths) > 1:
            raise InputError(", but ".join(lengths.values()))
        return values

    return Listing(texts, cells, lambda job: f"row {job}", last_row, frame_library=library)
