"""The cheapest proof that there is no schedule: more work than some machines have time for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lawlermoore._base.limits import NO_DUE_DATE, VALUE_LIMIT
from lawlermoore._base.types import Ints
from lawlermoore._general.reach import Reach
from lawlermoore._problem.data import ProblemData, Uptime

_MOST_LISTS = 16  # of allowed machines; the most common ones are tried


class Overload(NamedTuple):
    """The jobs need so much time on the machines, which have less between the two times."""

    jobs: Ints
    machines: Ints
    since: int
    until: int
    needed: int
    available: int


def overloads(data: ProblemData, since: int = 0) -> Iterator[Overload | None]:
    """Yield a verdict on each of some sets of machines, for the jobs released from `since` on."""
    if data.deadlines is None:
        return
    reach = Reach(data)
    dated = data.deadlines != NO_DUE_DATE
    if data.release_dates is not None:
        dated &= data.release_dates >= since
    everywhere = np.ones((1, reach.machines), bool)
    groups, permits = data.allowed or (np.zeros(data.jobs, np.int64), everywhere)
    common = [
        permits[group] for group, _ in Counter(groups[dated].tolist()).most_common(_MOST_LISTS)
    ]
    for chosen in common + [everywhere[0]] * (data.allowed is not None):
        jobs = np.flatnonzero(dated & np.logical_not(permits[:, ~chosen].any(axis=1))[groups])
        jobs = jobs[data.deadlines[jobs].argsort(kind="stable")]
        machines, deadlines = np.flatnonzero(chosen), data.deadlines[jobs]
        times = _shortest(data, machines)[jobs]
        available = _time_between(data, machines, since, deadlines)
        if not (short := np.flatnonzero(times.cumsum() > available)).size:
            yield None
            continue
        last = int(short[0])
        longest = np.argsort(-times[: last + 1], kind="stable")
        needed = times[longest].cumsum()
        count = int(needed.searchsorted(available[last], "right"))
        amounts = deadlines[last], needed[count], available[last]
        yield Overload(np.sort(jobs[longest[: count + 1]]), machines, since, *map(int, amounts))


def _shortest(data: ProblemData, machines: Ints) -> Ints:
    if data.times is not None:
        return np.asarray(data.times.table[np.unique(data.times.row_of[machines])].min(axis=0))
    return data.durations * (1 if data.paces is None else int(data.paces[machines].min()))


def _time_between(data: ProblemData, machines: Ints, since: int, untils: Ints) -> Ints:
    starts = 0 * machines if data.starts is None else data.starts[machines]
    kinds = 0 * machines if data.calendars is None else data.calendars.uptime_of[machines]
    available = np.zeros_like(untils)
    for (start, kind), count in Counter(zip(starts.tolist(), kinds.tolist(), strict=True)).items():
        times = np.append(0, untils).clip(max(start, since))
        if data.calendars is not None:
            times = _worked_by(data.calendars.uptimes[kind], times)
        # No work adds up to the limit, so stopping there changes no verdict.
        available += count * np.minimum(times[1:] - times[0], (VALUE_LIMIT - available) // count)
    return available


def _worked_by(uptime: Uptime, times: Ints) -> Ints:
    opens, closes, repeated, period = uptime
    lengths, periods = closes - opens, 0 * times
    if repeated:
        periods = np.maximum(times - opens[-repeated], 0) // period
    times = times - periods * period
    at = np.maximum(opens.searchsorted(times, "right") - 1, 0)
    begun = (times - opens[at]).clip(0, lengths[at])
    return np.asarray(
        (lengths.cumsum() - lengths)[at] + begun + periods * lengths[-repeated:].sum()
    )
