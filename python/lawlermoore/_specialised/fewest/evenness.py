"""Chooses an even split among those on so many machines, with bounded work."""

from __future__ import annotations

import heapq

import numpy as np

from lawlermoore._base.types import TARDY, Assignment
from lawlermoore._lmcore.base import end_times, extremes
from lawlermoore._lmcore.lateness import Repair
from lawlermoore._lmcore.problem import Evaluator, Timeline
from lawlermoore._search.dealing import deal
from lawlermoore._search.nesting import within
from lawlermoore._search.run import Run
from lawlermoore._specialised.fewest.problem import Bins, Dated, Windows, compact, on_machines
from lawlermoore._specialised.makespan.evenness import evened, spread
from lawlermoore._specialised.makespan.search import search as search_makespan

_SCOPE = frozenset({"release_dates"})
_TRIES = 8  # of an earlier end for all machines


def even_out(run: Run) -> None:
    problem = run.problem
    if not 1 < run.upper < len(problem) or not problem.data.features <= _SCOPE:
        return
    work = 5_000_000 + min(300 * len(problem), 50_000_000)
    if isinstance(problem, Bins):
        _shorten(run, problem, work)
    elif isinstance(problem, Windows):
        run.offer(_dealt_again(run, problem), ties=True)
    elif isinstance(problem, Dated):
        _shorten_on_time(run, problem, work)


def _shorten(run: Run, bins: Bins, work: int) -> None:
    inner = Run(on_machines(bins.makespan, run.upper), run.control)
    inner.offer(run.assignment)
    run.offer(compact(inner.assignment), ties=True)
    if not inner.proven:
        with within(run.control, work):
            search_makespan(inner)
        run.offer(compact(inner.assignment), ties=True)
    spread(inner)
    run.offer(compact(inner.assignment), ties=True)


def _shorten_on_time(run: Run, dated: Dated, work: int) -> None:
    """Bisect for a deadline, beside the due dates, that local search can meet."""
    durations, deadlines, machines = dated.durations, dated.due_dates.copy(), run.upper
    repair = Repair(run.control, durations, deadlines, machines)
    best = _with_even_tail(run, dated)
    failed = (int(durations.sum()) - 1) // machines
    for tries in range(_TRIES):
        latest = extremes(end_times(durations, best, np.zeros(machines, np.int64)))[1]
        if latest - failed < 2:
            break
        aim, tried = (failed + latest) // 2 if tries else failed + 1, best.copy()
        np.minimum(dated.due_dates, aim, out=deadlines)
        repair.improve(tried, work // _TRIES)
        ends = end_times(durations, tried, np.zeros(machines, np.int64))
        if (ends <= np.minimum(dated.due_dates, latest)).all():
            best = tried
        if (ends > deadlines).any():
            failed = aim
    run.offer(compact(evened(run.control, durations, dated.due_dates, best, machines)), ties=True)


def _with_even_tail(run: Run, dated: Dated) -> Assignment:
    """Bisect for a job from which on each is on time on the machine that is then the lightest."""
    durations, best = dated.durations, run.assignment
    failed, cut = -1, len(dated)
    while cut - failed > 1 + len(dated) // 256:
        middle = (failed + cut) // 2 if failed >= 0 else 0
        head, loads = run.assignment[:middle], np.zeros(run.upper, np.int64)
        end_times(durations[:middle], head, loads)
        tail = deal(run.control, durations[middle:], loads, dated.due_dates[middle:])
        if (tail == TARDY).any():
            failed = middle
        else:
            cut, best = middle, np.concatenate([head, tail])
    return best


def _dealt_again(run: Run, windows: Windows) -> Assignment:
    """Keep each job's time, and give it to the machine with the least work among the free ones."""
    data, placement = windows.data, windows.placement(run.assignment)
    sequence = placement.jobs
    ends = Timeline(Evaluator(data, placement.machines), *run.assignment).ends
    starts = ends - data.durations
    jobs = sequence[np.lexsort((ends[sequence], starts[sequence]))]
    free = [(0, machine) for machine in range(placement.machines)]
    busy: list[tuple[int, int, int]] = []
    machines = []
    for start, end in zip(starts[jobs].tolist(), ends[jobs].tolist(), strict=True):
        run.control.poll(1500)
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1:])
        load, machine = heapq.heappop(free)
        heapq.heappush(busy, (end, load + end - start, machine))
        machines.append(machine)
    return np.array([jobs, compact(np.array(machines))], np.int32)
