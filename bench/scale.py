"""Limits and schedules on large and odd shapes. Exits with status 1 if a check fails. Linux only.

Times are of the processor, on one worker, so a busy computer does not inflate them.
"""

import multiprocessing
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from itertools import product
from pathlib import Path

import numpy as np

import condition_lists
import lawlermoore as lm
import measure
import plants
import rules
from families import ALL_OBJECTIVES
from guest import Check, megabytes
from lawlermoore._lmcore.base import Control, Stopwatch
from shapes import LARGE, hidden_schedule, task_graph, vast_job

Checks = Iterator[Check]
Wanted = Callable[[str], object]


def limit_checks(shape: str, objective: str) -> list[Check]:
    started = time.process_time()
    instance, watch, firsts = LARGE[shape](), Stopwatch(), list[float]()
    built = time.process_time()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = megabytes("VmRSS")
    with ExitStack() as stack:

        def start(_: lm.Progress) -> None:
            if not firsts:
                firsts.append(time.process_time())
                stack.enter_context(watch)
                Control()  # begins a stretch

        lm.solve(instance, objective, work_limit=1, memory_limit=5e7, num_workers=1, callback=start)
        Control().poll()  # the last stretch builds the result
    name, growth = f"{shape}: {objective}", megabytes("VmHWM") - before
    return [
        (
            f"{name}: seconds to a schedule, after {built - started:.1f} to build",
            firsts[0] - built,
            2,
        ),
        (f"{name}: seconds from {watch.place.replace('lawlermoore.', '')}", watch.longest, 0.15),
        (f"{name}: seconds for a unit of work", time.process_time() - firsts[0], 3),
        (f"{name}: MB", growth, 50 + 16 * 8 * len(instance) / 1e6),
    ]


def limits(wanted: Wanted) -> Checks:
    for shape, objective in product(LARGE, plants.OBJECTIVES.values()):
        if wanted(f"{shape}: {objective}") and (objective != "setup_time" or "famil" in shape):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
                yield from child.submit(limit_checks, shape, objective).result()


def classic_rules(wanted: Wanted) -> Checks:
    lists = "shop-n2000-m10", "u100-n2000-m50", "shop-n20000-m40"
    for jobs, conditions in product(lists, ("", "release", *condition_lists.CONDITIONS)):
        if wanted(name := f"wt-{jobs}-s1+{conditions}".rstrip("+")):
            shop, schedules = condition_lists.make(name), {}
            instance = shop.instance()
            for rule, plan in rules.classic_plans(shop):
                with suppress(lm.InputError):
                    schedules[rule] = lm.Schedule(instance, plan)
            for objective in ALL_OBJECTIVES.values() if schedules else ():
                best, rule = min(
                    (lm.evaluate(instance, s, objective), r) for r, s in schedules.items()
                )
                value = lm.solve(instance, objective, work_limit=0.4, num_workers=1).objective
                yield f"{name}: {objective} beside {rule}", value, best


def vast_jobs(wanted: Wanted) -> Checks:
    objectives = "weighted_tardy", "tardy_work", "weighted_tardiness"
    for condition, objective in product(("", "release", "busy", "speeds", "caps"), objectives):
        if wanted(name := f"{condition}: {objective}"):
            result = lm.solve(vast_job(condition), objective, work_limit=0.4, num_workers=1)
            yield f"{name}: the vast job is tardy", result.schedule.tardy[0], 0


def graphs(wanted: Wanted) -> Checks:
    for machines, reach, spread in product((8, 64), (100, 10_000), (0, 1, 9)):
        if wanted(name := f"{machines} machines, links over {reach} jobs, spread {spread}"):
            times, links = task_graph(machines, reach, spread)
            instance = lm.Instance(times, machines, predecessors=links)
            result = lm.solve(instance, "makespan", work_limit=0.8, num_workers=1)
            yield f"{name}: beside HEFT", result.objective, rules.heft(times, links)


def has_no_schedule(instance: lm.Instance, objective: str, work: float) -> bool:
    def found(progress: lm.Progress) -> bool:
        return progress.objective < np.inf

    try:
        lm.solve(instance, objective, work_limit=work, num_workers=1, callback=found)
    except lm.NoScheduleError:
        return True
    return False


def deadlines(wanted: Wanted) -> Checks:
    for name in filter(wanted, plants.names(1, ("bottling",))):
        plant = plants.make(name)
        yield f"{name}: missed", has_no_schedule(plants.instance(plant), plant.objective, 0.5), 0
    for families in (1, 8):
        if wanted(name := f"hidden schedules with {families} families"):
            instances = (hidden_schedule(seed, families) for seed in range(20))
            missed = sum(has_no_schedule(one, "weighted_completion", 10) for one in instances)
            yield f"{name}: missed of 20", missed, 1


if __name__ == "__main__":
    only, broken = measure.parser(__doc__).parse_args().only, 0
    for group in limits, classic_rules, vast_jobs, graphs, deadlines:
        checks = group(lambda name: re.search(only, f"{group.__name__} {name}"))  # noqa: B023
        for what, value, most in checks:
            broken += value > most
            print(
                f"{what}\t{value:.3f}\tat most {most:.3f}",
                "\tBROKEN" * int(value > most),
                flush=True,
            )
    sys.exit(broken > 0)
