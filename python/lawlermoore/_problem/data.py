"""All that the algorithms know of an instance."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lawlermoore._base.types import Ints


class Fleet(NamedTuple):
    """What sets the machines apart. Machine i ends a load L at starts[i] + paces[i] * L.

    Starts and due dates are in that unit of time, and no machine can end at 2**62 or later.
    Some schedule exists.
    """

    starts: Ints
    paces: Ints
    caps: Ints  # the most jobs on each machine; the number of jobs if it has no cap
    # Job j may run on machine i if permits[groups[j], i]. The rows are distinct and sorted.
    groups: Ints
    permits: NDArray[np.bool_]


class ProblemData(NamedTuple):
    """The jobs as integer columns in input order, within the limits, and the machines."""

    machines: int
    durations: Ints
    weights: Ints
    due_dates: Ints | None = None
    name_order: Ints | None = None  # the jobs sorted by name, which breaks ties in every order
    fleet: Fleet | None = None
    # In the unit of the due dates. All are 0 or more, not all 0, and no job can end at 2**62.
    release_dates: Ints | None = None

    @property
    def jobs(self) -> int:
        return len(self.durations)


def aligned(value: Any) -> Any:
    """Copy the arrays that lie at odd addresses, as Dask unpickles them. Kernels assume none do."""
    if isinstance(value, ProblemData | Fleet):
        return type(value)(*map(aligned, value))
    return value.copy() if isinstance(value, np.ndarray) and not value.flags.aligned else value
