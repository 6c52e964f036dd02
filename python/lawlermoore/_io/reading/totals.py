"""Spots a row of totals, which would otherwise be scheduled as the longest job."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import compress, count

from lawlermoore._base.errors import InputError
from lawlermoore._io.reading.listing import Row, header_texts
from lawlermoore._values.columns import Column, Names
from lawlermoore._values.quantities import quantities_of

_WORD = r"(?:(?:grand |sub[- ]?)?totals?|sum|summe|gesamt\w*|totaal|totale|somme|suma)"
_LABEL = re.compile(rf"{_WORD}(?![\w./-])", re.IGNORECASE)
ONLY_LABEL = re.compile(rf"{_WORD}\W*", re.IGNORECASE)
_AVERAGE = re.compile(r"(?:average|avg|mean)\W*", re.IGNORECASE)
_TOLERANCE = 0.01  # a spreadsheet adds up digits that it does not show


def refuse_totals(durations: Column, names: Names | None, last_row: Row, unit: str | None) -> None:
    """Refuse a row that is both labelled and valued like a total. Either alone may be a job."""
    last = len(durations.cells) - 1
    labelled = list(compress(count(), map(_LABEL.match, names or ())))
    texts = header_texts(last_row)
    unnamed = names is not None and not names[last] and all(names[:last])
    closing = any(map(_LABEL.match, texts)) or (unnamed and last > 1)
    averaged = any(map(_AVERAGE.fullmatch, texts))
    if last < 1 or not (labelled or closing or averaged):
        return
    values = quantities_of(durations, durations.unit or unit).numbers.approximate()
    above = values.cumsum() - values

    def suspects() -> Iterator[int]:
        for job in labelled + [last] * closing:
            others = above[last] + values[last] - values[job]
            if values[job] and (_near(values[job], above[job]) or _near(values[job], others)):
                yield job
        if any(map(ONLY_LABEL.fullmatch, texts)) and values[last] > values[:last].max():
            yield last  # a total that is out of date
        if averaged and _near(values[last], above[last] / last):
            yield last

    job = next(suspects(), None)
    if job is not None:
        raise InputError(
            f"{durations.quote(job)}: this looks like a totals row; "
            "delete the row, or give it another name if it is a job"
        )


def _near(value: float, target: float) -> bool:
    return math.isclose(value, target, rel_tol=_TOLERANCE)
