"""Weighted completion with "auto": public files, seeded families and large values."""

import argparse
from collections.abc import Iterator

import measure
import public
from families import Case

FAMILY_ROWS = """
    u100-n30-m4 u100-n100-m2 u100-n100-m4 u100-n100-m8 u100-n100-m16 u20-n100-m4 u20-n400-m4
    u100-n400-m4 u100-n400-m8 u100-n400-m30 u20-n1000-m3 u100-n1000-m4 u100-n1000-m8 wide-n150-m12
    corr-n50-m5 high-n50-m5 high-n100-m8 long-n100-m3 wide-n10000-m3 u20-n1000000-m2
    wide-n100000-m2 u20-n10000-m3 u10-n1000-m4 long-n10000-m3
"""
LARGE_VALUES = """
    huge-n100-m4 huge-n100-m16 huge-n100-m50 huge-n1000-m4 huge-n1000-m50 huge-n1000-m200
    huge-n10000-m50 u20-n1000000-m50 huge-n1000000-m50
"""


def seeded(rows: str, seed: int) -> Iterator[tuple[str, Case]]:
    return measure.seeded([f"wct-{row}" for row in rows.split()], [seed])


def public_files(arguments: argparse.Namespace) -> None:
    optima = public.known_optima(arguments.data / "optima.tsv")
    for folder in ("bulbul_sen", "kowalczyk_leus"):
        paths = sorted((arguments.data / folder).iterdir())
        cases = ((f"{folder}/{path.name}", public.completion_file(path)) for path in paths)
        measure.run_group(arguments, folder, cases, optima=optima)


def second_worker(seed: int) -> None:
    for name, case in seeded("wide-n1000-m20 u20-n5000-m4 wide-n150-m12 huge-n100-m12", seed):
        one, two = (
            min(measure.timed_solve(case, num_workers=workers, time_limit=10)[1] for _ in range(2))
            for workers in (1, 2)
        )
        print(f"=> {name}: {one:.2f} s on one worker, {one / two:.2f}x faster on two")


if __name__ == "__main__":
    options = measure.parser(__doc__).parse_args()
    if options.data:
        public_files(options)
    measure.run_group(options, "families", seeded(FAMILY_ROWS, options.seed))
    if options.only in "workers":
        second_worker(options.seed)
    options.baseline = None
    measure.run_group(options, "large values", seeded(LARGE_VALUES, options.seed), seconds=5)
