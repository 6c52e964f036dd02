"""The steps of the search for tardy jobs, and how the two lanes share them."""

from __future__ import annotations

from functools import cache

from lawlermoore._engine.annealing import MOST_JOBS
from lawlermoore._engine.lanes import second_lane
from lawlermoore._engine.rounds import Step, on_merit, optional, run_rounds
from lawlermoore._engine.run import Run
from lawlermoore._objectives.tardy.core import Core
from lawlermoore._objectives.tardy.edges import Edges, Floor, GrowingEdges
from lawlermoore._objectives.tardy.mixes import Mixes
from lawlermoore._objectives.tardy.one_machine import search_one_machine
from lawlermoore._objectives.tardy.probing import Probing
from lawlermoore._objectives.tardy.schedules.annealing import Annealing, backwards
from lawlermoore._objectives.tardy.schedules.packing import PoolPacker, Trader
from lawlermoore._objectives.tardy.schedules.regroup import Regrouper
from lawlermoore._objectives.tardy.sifting import Sifting
from lawlermoore._objectives.tardy.tolls import Tolls
from lawlermoore._objectives.tardy.work.refitting import Refitter
from lawlermoore._objectives.tardy.work.waste import Waste

_GROWTH = 4
_REFILL_SHARE, _REFIT_SHARE, _SIFTING_SHARE = 6, 2, 3  # times the work of a round
_MANY_MACHINES = 13  # from here on, beams and their tree seldom end
_MANY_JOBS = 300  # from here on, the edges are priced apart
_QUICK_WORK = 20_000_000  # of a round; most instances end before the second lane has done much
_PRICING_WORK = 1_000_000  # a shorter round leaves out the pricing engine
_TOLL_WORK = 1000  # for each job; nor does a shorter round find tolls
_FIRST_ANNEALING = 1000  # work for each job, and for 15,000 more
_FIRST_REFIT = 5000  # work for each job, and for 600 more
_PERSISTENCE = 8  # times the annealing's work
_REGROUP_PART = 4  # it gets one part in so many of the annealing's work


def search(run: Run) -> None:
    root = Core.of(run.problem, run.control)
    if root.machines == 1:
        search_one_machine(run, root)
        return
    many = root.machines >= _MANY_MACHINES
    if run.heuristics and (root.is_work or many):
        run.offer(backwards(run.control, root))
    probing, regrouper = Probing(run, root), Regrouper(run, root)

    def improve(work: int) -> None:
        if run.heuristics and work < _QUICK_WORK:
            if root.is_work:
                Refitter(run, root).improve(_REFIT_SHARE * work)
            elif work > _PRICING_WORK:
                regrouper.improve(regrouper.refill(run.assignment, _REFILL_SHARE * work), work)

    def refit_at_length(work: int) -> None:
        if work >= _QUICK_WORK:
            Refitter(run, root).improve(2 * _REFIT_SHARE * work)

    def probe(work: int) -> None:
        probing.probe(min(work, max(work // 8, _QUICK_WORK)) if many else work)

    def follow(edges: Edges, work: int) -> None:
        if run.heuristics and root.is_work:
            regrouper.offer_refilled(edges.assignment(work), 4 * work)

    steps = [_priced(_toll_step(run, root, regrouper)), optional(improve), on_merit(run, probe)]
    if many or len(root.jobs) >= _MANY_JOBS:
        edges = GrowingEdges(run.control, run, root, Floor.of(root), follow)
        steps.insert(2 if many else 3, _priced(on_merit(run, edges.work_on)))
    if root.is_work and len(root.jobs) <= MOST_JOBS:
        steps.insert(2, _priced(on_merit(run, _waste_step(run, root))))
    if many or not run.heuristics:
        steps += _mixing_steps(run, root, regrouper)
    if many and run.heuristics:
        steps.append(probing.branch_if_cramped)
    elif root.is_work and run.heuristics:
        steps += [on_merit(run, probing.branch), optional(on_merit(run, refit_at_length))]
    else:
        steps.append(
            probing.branch if len(root.jobs) < _MANY_JOBS else on_merit(run, probing.branch)
        )
    with second_lane(run, _second_search):
        run_rounds(run, steps, probing.first_work, _GROWTH)


def _toll_step(run: Run, root: Core, regrouper: Regrouper) -> Step:
    """Tolls give a bound, a schedule and prices for the other steps; then they settle jobs."""
    sifting, count = Sifting(run, root), len(root.jobs)

    @cache
    def tolls() -> Tolls:
        found = Tolls(run.control, root)
        run.prove(found.bound)
        root.prices[:] = found.prices
        if run.heuristics and not run.proven and not root.is_work:
            start = backwards(run.control, root, shares=found.shares)
            regrouper.offer_refilled(start, 2 * _TOLL_WORK * count)
        return found

    def step(work: int) -> None:
        if count <= MOST_JOBS and work >= _TOLL_WORK * count:
            found = tolls()
            if not root.is_work:  # where all jobs are worth the same, tolls settle none
                sifting.work_on(found, _SIFTING_SHARE * work)

    return step


def _waste_step(run: Run, root: Core) -> Step:
    """Fill all machines as well as possible, or those of the longest jobs and then the others."""
    tools = cache(lambda: (Waste(run, root), Refitter(run, root)))

    def step(work: int) -> None:
        waste, refitter = tools()
        if whole := waste.of_all_machines(4 * work):
            refitter.complete(whole, waste.date, work)
        elif (some := waste.beside_anchors(work)) and run.heuristics:
            refitter.improve_around(some, 4 * work)

    return step


def _second_search(run: Run) -> None:
    """Local search; and on few machines, where that is soon done, the pricing engine."""
    root = Core.of(run.problem, run.control)
    regrouper, count = Regrouper(run, root), len(root.jobs)
    if root.is_work:
        Refitter(run, root).improve(_FIRST_REFIT * (600 + count))
    else:
        regrouper.refill(run.assignment, 2**56)
    annealing = Annealing(run, root.pool(run.control).time_prices()) if count <= MOST_JOBS else None

    def anneal(work: int) -> None:
        start = root.without_late(run.assignment)
        start = annealing.improve(start, work) if annealing else start
        regrouper.improve(regrouper.refill(start, work), work // _REGROUP_PART)

    def refit(work: int) -> None:
        Refitter(run, root).improve(_REFIT_SHARE * work)

    few = root.machines < _MANY_MACHINES
    steps = [on_merit(run, anneal) if (count < _MANY_JOBS if few else root.is_work) else anneal]
    if root.is_work:
        steps.append(on_merit(run, refit) if few else refit)
    else:
        steps.append(on_merit(run, Trader(run, root).improve))
        if count >= _MANY_JOBS:
            packer = PoolPacker(run, root)
            steps.append(optional(on_merit(run, packer.improve)))
            steps.append(optional(lambda work: packer.persist(_PERSISTENCE * work)))
    if few:
        mixing = _mixing_steps(run, root, regrouper)
        steps += mixing[:-1] + [on_merit(run, tree) for tree in mixing[-1:]]
    elif not root.is_work:
        steps.append(optional(Mixes(run, root, regrouper).peel))
    run_rounds(run, steps * 2, _FIRST_ANNEALING * (15_000 + count), 2)


def _mixing_steps(run: Run, root: Core, regrouper: Regrouper) -> list[Step]:
    return [_priced(step) for step in Mixes(run, root, regrouper).steps()]


def _priced(step: Step) -> Step:
    return optional(lambda work: step(work) if work >= _PRICING_WORK else None)
