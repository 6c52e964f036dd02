"""The steps of the search for tardy jobs, and how the two members share them."""

from __future__ import annotations

from collections.abc import Callable

from lawlermoore._base.lazy import lazy
from lawlermoore._search.annealing import MOST_JOBS
from lawlermoore._search.portfolio import portfolio
from lawlermoore._search.rounds import Step, on_merit, optional, run_rounds
from lawlermoore._search.run import Run
from lawlermoore._specialised.tardy.core import Core
from lawlermoore._specialised.tardy.edges import Edges, Floor, GrowingEdges
from lawlermoore._specialised.tardy.mixes import Mixes
from lawlermoore._specialised.tardy.one_machine import search_one_machine
from lawlermoore._specialised.tardy.probing import Probing
from lawlermoore._specialised.tardy.schedules.annealing import Annealing, backwards
from lawlermoore._specialised.tardy.schedules.packing import PoolPacker, Trader
from lawlermoore._specialised.tardy.schedules.regroup import Regrouper
from lawlermoore._specialised.tardy.sifting import Sifting
from lawlermoore._specialised.tardy.tolls import Tolls
from lawlermoore._specialised.tardy.work.refitting import Refitter
from lawlermoore._specialised.tardy.work.waste import Waste

_GROWTH = 4
_REFILL_SHARE, _REFIT_SHARE, _SIFTING_SHARE = 6, 2, 3  # times the work of a round
_MANY_MACHINES = 13  # from here on, beams and their tree seldom end
_MANY_JOBS = 300  # from here on, the edges are priced apart
_QUICK_WORK = 20_000_000  # of a round; most instances end before the second member has done much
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
    tools = _Tools(run, root)
    if run.heuristics and (root.is_work or tools.many_machines):
        run.offer(backwards(run.control, root))
    if not run.proven:
        steps = _work_steps(tools) if root.is_work else _weight_steps(tools)
        with portfolio(run, _second_search):
            run_rounds(run, steps, tools.probing.first_work, _GROWTH)


class _Tools:
    """What the steps of one member share. Most searches end before they need all of it."""

    def __init__(self, run: Run, root: Core) -> None:
        self.run, self.root, self.regrouper = run, root, Regrouper(run, root)
        self.many_machines = root.machines >= _MANY_MACHINES
        self.many_jobs = len(root.jobs) >= _MANY_JOBS

    @lazy
    def probing(self) -> Probing:
        return Probing(self.run, self.root)

    @lazy
    def sifting(self) -> Sifting:
        return Sifting(self.run, self.root)

    @lazy
    def waste(self) -> Waste:
        return Waste(self.run, self.root)

    @lazy
    def refitter(self) -> Refitter:
        return Refitter(self.run, self.root)

    @lazy
    def _tolls(self) -> Tolls:
        """They give a bound, a schedule, and prices for the other steps."""
        run, root = self.run, self.root
        tolls = Tolls(run.control, root)
        run.prove(tolls.bound)
        root.prices[:] = tolls.prices
        if run.heuristics and not run.proven and not root.is_work:
            start = backwards(run.control, root, shares=tolls.shares)
            self.regrouper.offer_refilled(start, 2 * _TOLL_WORK * len(root.jobs))
        return tolls

    def tolls_within(self, work: int) -> Tolls | None:
        count = len(self.root.jobs)
        return self._tolls if count <= MOST_JOBS and work >= _TOLL_WORK * count else None

    def refit(self, work: int) -> None:
        """A new refitter forgets where the last was stuck."""
        Refitter(self.run, self.root).improve(work)

    def probing_steps(self, follow: Callable[[Edges, int], None] | None = None) -> list[Step]:
        """On many machines the edges and the engine matter more than beams."""
        run, root, many = self.run, self.root, self.many_machines

        def probe(work: int) -> None:
            self.probing.probe(min(work, max(work // 8, _QUICK_WORK)) if many else work)

        steps = [on_merit(run, probe)]
        if many or self.many_jobs:
            edges = GrowingEdges(run.control, run, root, Floor.of(root), follow)
            steps.insert(0 if many else 1, _priced(on_merit(run, edges.work_on)))
        if many or not run.heuristics:
            steps += self.mixing_steps()
        return steps

    def mixing_steps(self) -> list[Step]:
        return [_priced(step) for step in Mixes(self.run, self.root, self.regrouper).steps()]

    def branching_step(self, *, sparing: bool) -> Step:
        if self.many_machines and self.run.heuristics:
            return self.probing.branch_if_cramped
        return on_merit(self.run, self.probing.branch) if sparing else self.probing.branch


def _weight_steps(tools: _Tools) -> list[Step]:
    run, regrouper = tools.run, tools.regrouper

    def sift(work: int) -> None:
        if tolls := tools.tolls_within(work):
            tools.sifting.work_on(tolls, _SIFTING_SHARE * work)

    def regroup(work: int) -> None:
        if run.heuristics and _PRICING_WORK < work < _QUICK_WORK:
            regrouper.improve(regrouper.refill(run.assignment, _REFILL_SHARE * work), work)

    branch = tools.branching_step(sparing=tools.many_jobs)
    return [_priced(sift), optional(regroup), *tools.probing_steps(), branch]


def _work_steps(tools: _Tools) -> list[Step]:
    """All jobs are worth the same, so tolls settle none; the question is how well they fit."""
    run = tools.run

    def find_tolls(work: int) -> None:
        tools.tolls_within(work)

    def refit_briefly(work: int) -> None:
        if run.heuristics and work < _QUICK_WORK:
            tools.refit(_REFIT_SHARE * work)

    def refit_at_length(work: int) -> None:
        if work >= _QUICK_WORK:
            tools.refit(2 * _REFIT_SHARE * work)

    def fill(work: int) -> None:
        """Fill all machines as well as possible, or those of the longest jobs and then the rest."""
        waste, refitter = tools.waste, tools.refitter
        if whole := waste.of_all_machines(4 * work):
            refitter.complete(whole, waste.date, work)
        elif (some := waste.beside_anchors(work)) and run.heuristics:
            refitter.improve_around(some, 4 * work)

    def follow(edges: Edges, work: int) -> None:
        tools.regrouper.offer_refilled(edges.assignment(work), 4 * work)

    steps = [_priced(find_tolls), optional(refit_briefly)]
    if len(tools.root.jobs) <= MOST_JOBS:
        steps.append(_priced(on_merit(run, fill)))
    steps += tools.probing_steps(follow if run.heuristics else None)
    steps.append(tools.branching_step(sparing=run.heuristics or tools.many_jobs))
    if run.heuristics and not tools.many_machines:
        steps.append(optional(on_merit(run, refit_at_length)))
    return steps


def _second_search(run: Run) -> None:
    """Local search; and on few machines, where that is soon done, the pricing engine."""
    root = Core.of(run.problem, run.control)
    tools, count = _Tools(run, root), len(root.jobs)
    regrouper, few = tools.regrouper, not tools.many_machines
    if root.is_work:
        tools.refit(_FIRST_REFIT * (600 + count))
    else:
        regrouper.refill(run.assignment, 2**56)
    annealing = Annealing(run, root.pool(run.control).time_prices()) if count <= MOST_JOBS else None

    def anneal(work: int) -> None:
        start = root.without_late(run.assignment)
        start = annealing.improve(start, work) if annealing else start
        regrouper.improve(regrouper.refill(start, work), work // _REGROUP_PART)

    def refit(work: int) -> None:
        tools.refit(_REFIT_SHARE * work)

    steps = [on_merit(run, anneal) if (not tools.many_jobs if few else root.is_work) else anneal]
    if root.is_work:
        steps.append(on_merit(run, refit) if few else refit)
    else:
        steps.append(on_merit(run, Trader(run, root).improve))
        if tools.many_jobs:
            packer = PoolPacker(run, root)
            steps.append(optional(on_merit(run, packer.improve)))
            steps.append(optional(lambda work: packer.persist(_PERSISTENCE * work)))
    if few:
        mixing = tools.mixing_steps()
        steps += mixing[:-1] + [on_merit(run, tree) for tree in mixing[-1:]]
    elif not root.is_work:
        steps.append(optional(Mixes(run, root, regrouper).subgradient_dive))
    run_rounds(run, steps * 2, _FIRST_ANNEALING * (15_000 + count), 2)


def _priced(step: Step) -> Step:
    return optional(lambda work: step(work) if work >= _PRICING_WORK else None)
