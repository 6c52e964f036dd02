"""Seeded shops, and ways to make one from another. The referee in bench/ uses them too."""

from fractions import Fraction
from itertools import combinations
from random import Random

from fleet_oracle import Shop
from oracle import Case

CONDITIONS = ("busy", "speeds", "caps", "allowed")
COMBINATIONS = [some for size in range(1, 5) for some in combinations(CONDITIONS, size)]
RELEASED = [("release", *some) for some in [(), (), (), *COMBINATIONS]]
_SPEEDS = [(1, 2), (1, 2, 3), (0.5, 0.75, 1, 1.25, 1.5), (1, 1.1), (0.1, 1, 7), (Fraction(1, 3), 1)]
_JOB_COLUMNS, _MACHINE_COLUMNS = (*Shop._fields[:4], "r"), Shop._fields[4:7]


def plain(case):
    """Return an oracle.Case as a Shop."""
    m = case.machines
    return Shop(case.p, case.w, case.d, [None] * len(case.p), [0] * m, [1] * m, [None] * m)


def with_conditions(rng, case, conditions):
    """Set the machines of an oracle.Case apart. Some schedule exists."""
    shop, m = plain(case), case.machines
    kinds = rng.choice([m, m, rng.randint(1, m)])
    kind_of = rng.sample([machine % kinds for machine in range(m)], m)

    def by_kind(values):
        return [values[kind] for kind in kind_of]

    # The conditions are drawn around a hidden schedule: an even one, or one that skips machines.
    open_machines = rng.sample(range(m), rng.choice([m, m, rng.randint(1, m)]))
    homes = [open_machines[job % len(open_machines)] for job in range(len(case.p))]
    homes = rng.choice([rng.sample(homes, len(homes)), rng.choices(open_machines, k=len(homes))])
    if "busy" in conditions:
        latest = sum(case.p) // m * rng.choice([1, 1, 3, 9]) // 3 + 1
        starts = [rng.choice([0, 1, 1, 1]) * rng.randint(0, latest) for _ in range(kinds)]
        shop = shop._replace(starts=by_kind(starts))
    if "speeds" in conditions:
        shop = shop._replace(speeds=by_kind(rng.choices(rng.choice(_SPEEDS), k=kinds)))
    if "caps" in conditions:
        spares = rng.choice([[0], [0, 1], [0, 0, 2, None]])
        caps = [
            None if spare is None else spare + max(homes.count(i) for i in _all(kind_of, kind))
            for kind, spare in enumerate(rng.choices(spares, k=kinds))
        ]
        shop = shop._replace(caps=by_kind(caps))
    if "allowed" in conditions:
        skills = [{kind for kind in range(kinds) if rng.random() < 0.4} for _ in range(3)]
        free, pinned = rng.choice([0, 0.5, 0.8]), rng.choice([0, 0, 0.2])

        def allowed(home):
            if rng.random() < pinned:
                return [home]
            skill = rng.choice(skills) | {kind_of[home]}
            return None if rng.random() < free else [i for i in range(m) if kind_of[i] in skill]

        shop = shop._replace(allowed=list(map(allowed, homes)))
    if "release" in conditions:
        shop = _with_releases(rng, shop)
    return shop


def _with_releases(rng, shop):
    """From a few moments or from many; in time for the due dates, or not."""
    latest = sum(shop.p) // shop.machines * rng.choice([1, 2, 2, 4]) // 3 + 1
    moments = [0, *(rng.randint(0, latest) for _ in range(rng.choice([1, 3, 50])))]
    moments = moments[rng.random() < 0.3 :]
    jobs = list(zip(shop.p, shop.w, shop.d, strict=True))
    drawn = {job: rng.choice(moments) for job in jobs}
    r = [drawn[job] if rng.random() < 0.8 else rng.choice(moments) for job in jobs]
    if rng.random() < 0.6:
        r = [min(x, max(d - p, 0)) for x, (p, _, d) in zip(r, jobs, strict=True)]
    return shop._replace(r=r)


def _all(kind_of, kind):
    return [machine for machine, other in enumerate(kind_of) if other == kind]


def any_schedule(rng, shop):
    """Return a random schedule, by augmenting paths."""
    partition = [[] for _ in shop.starts]

    def seat(job, tried):
        for machine in rng.sample(range(shop.machines), shop.machines):
            if machine not in tried and shop.permits(job, machine):
                tried.add(machine)
                jobs = partition[machine]
                if len(jobs) == shop.caps[machine]:
                    moved = next((other for other in jobs if seat(other, tried)), None)
                    if moved is None:
                        continue
                    jobs.remove(moved)
                jobs.append(job)
                return True
        return False

    assert all(seat(job, set()) for job in rng.sample(range(len(shop.p)), len(shop.p)))
    return partition


def reordered(shop, jobs=None, machines=None):
    """Return the same shop with its jobs, or its machines, listed in this order."""

    def columns(names, order):
        return {
            name: [getattr(shop, name)[k] for k in order]
            for name in names
            if order and getattr(shop, name)
        }

    if machines:
        allowed = [some and [machines.index(i) for i in some] for some in shop.allowed]
        shop = shop._replace(allowed=allowed)
    return shop._replace(**columns(_JOB_COLUMNS, jobs), **columns(_MACHINE_COLUMNS, machines))


def side_by_side(first, second):
    """Return two shops as one, in which no job may use a machine of the other."""

    def fenced(shop, shift):
        allowed = [[shift + i for i in some or range(shop.machines)] for some in shop.allowed]
        return shop._replace(allowed=allowed)

    both = Shop(*map(list.__add__, fenced(first, 0)[:-1], fenced(second, first.machines)[:-1]))
    if first.r or second.r:
        both = both._replace(r=(first.r or [0] * len(first.p)) + (second.r or [0] * len(second.p)))
    return both


def small_shop(seed, conditions, jobs=None, machines=None):
    """Few jobs, rich in ties, zeros, identical jobs, missing due dates and decimals."""
    rng = Random(f"{seed} {conditions}")
    jobs = rng.choice([1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7]) if jobs is None else jobs
    machines = machines or rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 5])
    top, least = rng.choice([2, 5, 12, 40]), rng.choice([0, 1, 1])
    horizon = max(top * jobs // machines * 2 // 3, 1)
    rows = [
        (rng.randint(least, top), rng.randint(least, top), rng.randint(-2, horizon))
        for _ in range(jobs)
    ]
    if rng.random() < 0.3:
        rows = rng.choices(rows[:3], k=jobs)
    p, w, d = ([row[k] for row in rows] for k in range(3))
    shop = with_conditions(rng, Case(machines, p, w, d), conditions)
    if rng.random() < 0.25:  # the first keeps its due date, as max_lateness needs one
        shop = shop._replace(d=[None if j and rng.random() < 0.4 else x for j, x in enumerate(d)])
    if rng.random() < 0.2:
        column = rng.choice(["p", "w", "d", "starts"])
        shop = shop._replace(**{column: [x and x * 7 / 10 for x in getattr(shop, column)]})
    return shop
