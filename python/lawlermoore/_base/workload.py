"""All that the algorithms know of an instance."""

from __future__ import annotations

from typing import NamedTuple

from lawlermoore._base.types import Ints


class Workload(NamedTuple):
    """The jobs as integer columns in input order, within the limits, and the machines."""

    machines: int
    durations: Ints
    weights: Ints
    due_dates: Ints | None = None
    name_order: Ints | None = None  # the jobs sorted by name, which breaks ties in every order

    @property
    def jobs(self) -> int:
        return len(self.durations)
