"""Shows the speed of "auto" on maximum lateness."""

import measure
import public
from measure import named, of_each_kind, seeded, show_memory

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


def main() -> None:
    arguments = measure.parser(__doc__).parse_args()
    seed = arguments.seed
    ten, three = range(seed, seed + 10), range(seed, seed + 3)

    measure.run_group(arguments, "known optima", named(KNOWN_OPTIMA), optima=KNOWN_OPTIMA)
    if arguments.only in "memory":
        show_memory("lmax-u20-n1000000-m4-s1")
    groups = {
        "ten seeds": seeded(["lmax-u100-n100-m5", "lmax-u100-n1000-m4"], ten),
        "eight machines": seeded(["lmax-u100-n200-m8"], ten),
        "kinds of due dates": of_each_kind(["lmax-u100-n200-m4", "lmax-u100-n100000-m8"], seed),
        "many machines, tight": seeded(["lmax-u100-n400-m16", "lmax-u100-n1000-m50"], three),
        "many machines, kinds": of_each_kind(
            ["lmax-u100-n200-m40", "lmax-u100-n100000-m1000"], seed
        ),
        "large numbers, tight": seeded(["lmax-long-n100-m4", "lmax-huge-n1000-m3"], three),
        "large numbers, kinds": of_each_kind(["lmax-huge-n30-m3", "lmax-huge-n400-m8"], seed),
    }
    for title, cases in groups.items():
        measure.run_group(arguments, title, cases)
    for machines in (1, 2, 4) if arguments.data else ():
        files = public.orlib_file(arguments.data / "orlib" / "wt100.txt", "max_lateness", machines)
        cases = ((f"wt100-{k}-m{machines}", case) for k, case in enumerate(files, 1))
        measure.run_group(arguments, f"orlib, m = {machines}", cases, seconds=5)


if __name__ == "__main__":
    main()
