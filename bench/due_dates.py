"""Kinds of due dates that real jobs have, to put in place of a family's own.

``with_due_dates(make(name), kind)`` fixes an instance completely.
"""

import zlib
from collections.abc import Callable

import numpy as np

from families import Case, Ints

# Each kind maps positions, spread evenly from 0 to 1, and the mean load to due dates.
Kind = Callable[[np.ndarray, int], np.ndarray]


def _periods(count: int) -> Kind:
    """The end of a day or a week. Together the periods hold 70% of the work."""
    return lambda position, load: np.ceil(position * count) * (0.7 * load // count)


KINDS: dict[str, Kind] = {
    "common": _periods(1),
    "five_dates": _periods(5),
    "twenty_dates": _periods(20),
    "loose": lambda position, load: (1.5 + position) * load,
    "missed": lambda position, load: -position * load,
    # Many jobs are due before they could end, even if they ran first.
    "short": lambda position, load: position**4 * 0.5 * load,
    "negative": lambda position, load: (position - 0.3) * load,
    # Half of the jobs have timestamps for due dates.
    "huge": lambda position, load: np.where(position < 0.5, 0.6 * load, 1e15) * position,
}


def with_due_dates(case: Case, kind: str) -> Case:
    """Return `case` with due dates of one of the KINDS."""
    rng = np.random.RandomState(zlib.crc32(kind.encode() + case.p.astype("<i8").tobytes()))
    position = 1 - rng.random_sample(len(case.p))
    due_dates: Ints = KINDS[kind](position, int(case.p.sum()) // case.machines).astype(np.int64)
    return case._replace(d=due_dates)
