"""Shows the speed of "auto" on maximum lateness."""

import tracemalloc
from collections.abc import Iterable, Iterator

import measure
import public
from due_dates import KINDS, with_due_dates
from families import Case, make

KNOWN_OPTIMA = {
    "lmax-u100-n50-m3-s1": 14,
    "lmax-u100-n100-m5-s1": 17,
    "lmax-u100-n100-m5-s2": 20,
    "lmax-u100-n1000-m4-s1": 22,
    "lmax-u100-n1000-m4-s2": 23,
    "lmax-u20-n10000-m3-s1": 6,
    "lmax-u100-n100000-m3-s1": 30,
    "lmax-u20-n1000000-m2-s1": 7,
    "lmax-u20-n1000000-m4-s1": 8,
}


def named(names: Iterable[str]) -> Iterator[tuple[str, Case]]:
    return ((name, make(name)) for name in names)


def seeded(shapes: Iterable[str], seeds: Iterable[int]) -> Iterator[tuple[str, Case]]:
    return named(f"lmax-{shape}-s{seed}" for shape in shapes for seed in seeds)


def of_each_kind(shapes: Iterable[str], seed: int) -> Iterator[tuple[str, Case]]:
    for name, case in seeded(shapes, [seed]):
        for kind in KINDS:
            yield f"{name}/{kind}", with_due_dates(case, kind)


def show_memory(name: str) -> None:
    """Print the peak of NumPy's arrays plus the peak of the kernels' own memory."""
    case = make(name)
    tracemalloc.start()
    result, _ = measure.timed_solve(case)
    peak = tracemalloc.get_traced_memory()[1] + int(result.stats["peak_memory"])
    tracemalloc.stop()
    print(f"=> memory: {name} takes at most {peak / 1e6:.0f} MB\n")


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    arguments = parser.parse_args()
    seed = arguments.seed
    ten, three = range(seed, seed + 10), range(seed, seed + 3)

    measure.run_group(arguments, "known optima", named(KNOWN_OPTIMA), optima=KNOWN_OPTIMA)
    if arguments.only in "memory":
        show_memory("lmax-u20-n1000000-m4-s1")
    groups = {
        "ten seeds": seeded(["u100-n100-m5", "u100-n1000-m4"], ten),
        "eight machines": seeded(["u100-n200-m8"], ten),
        "kinds of due dates": of_each_kind(["u100-n200-m4", "u100-n100000-m8"], seed),
        "many machines, tight": seeded(["u100-n400-m16", "u100-n1000-m50"], three),
        "many machines, kinds": of_each_kind(["u100-n200-m40", "u100-n100000-m1000"], seed),
        "large numbers, tight": seeded(["long-n100-m4", "huge-n1000-m3"], three),
        "large numbers, kinds": of_each_kind(["huge-n30-m3", "huge-n400-m8"], seed),
    }
    for title, cases in groups.items():
        measure.run_group(arguments, title, cases)
    for machines in (1, 2, 4) if arguments.data else ():
        files = public.orlib_file(arguments.data / "orlib" / "wt100.txt", "max_lateness", machines)
        cases = ((f"wt100-{k}-m{machines}", case) for k, case in enumerate(files, 1))
        measure.run_group(arguments, f"orlib, m = {machines}", cases, seconds=5)


if __name__ == "__main__":
    main()
