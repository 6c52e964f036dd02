"""Shows the speed of "auto" on makespan."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import measure
import public
from families import Case, Ints
from measure import named

KNOWN_OPTIMA = {
    "cmax-u100-n50-m5-s1": 513,
    "cmax-high-n53-m5-s1": 1028,
    "cmax-long-n30-m4-s1": 467587,
    "cmax-long-n1000-m8-s1": 6177694,
    "cmax-long-n60000-m12-s1": 248785724,
    "cmax-wide-n1000000-m64-s1": 789742,
}
FEW = [(40, 2), (39, 2), (25, 3), (25, 4), (25, 5), (24, 5)]
MANY = [(200, 2), (837, 8), (6431, 64), (100_500, 1000), (1_000_000, 64), (1_003_333, 10_000)]


def case_of(durations: Ints, machines: int) -> Case:
    return Case("makespan", machines, durations, np.ones_like(durations), np.zeros_like(durations))


def large_numbers(shapes: Iterable[tuple[int, int]], seed: int) -> Iterator[tuple[str, Case]]:
    """Durations up to 10**12: from a wide range, from a narrow one, and with a long tail."""
    rng = np.random.RandomState(seed)
    for jobs, machines in shapes:
        kinds = {
            "wide": rng.randint(1, 10**12, jobs, dtype=np.int64),
            "narrow": rng.randint(9 * 10**11, 10**12, jobs, dtype=np.int64),
            "tailed": rng.lognormal(22, 1.5, jobs).clip(1, 10**12).astype(np.int64),
        }
        for kind, durations in kinds.items():
            yield f"{kind}-n{jobs}-m{machines}", case_of(durations, machines)


def suite_durations(path: Path) -> Iterator[tuple[str, Case]]:
    seconds = np.array(list(json.loads(path.read_text()).values()))
    for machines in (4, 12, 64):
        yield (
            f"microseconds-m{machines}",
            case_of((1e6 * seconds).round().astype(np.int64), machines),
        )


def main() -> None:
    arguments = measure.parser(__doc__).parse_args()
    seed, data = arguments.seed, arguments.data

    measure.run_group(arguments, "known optima", named(KNOWN_OPTIMA), optima=KNOWN_OPTIMA)
    others = (f"{name[:-1]}{seed + k}" for name in KNOWN_OPTIMA for k in (1, 2))
    measure.run_group(arguments, "other seeds", named(others))
    if data:
        files = sorted(data.glob("makespan/*/*.txt"))
        cases = ((path.relative_to(data).as_posix(), public.makespan_file(path)) for path in files)
        optima = public.known_optima(data / "optima.tsv")
        measure.run_group(arguments, "public files", cases, optima=optima)
        suite = suite_durations(data / "hypha" / ".test_durations")
        measure.run_group(arguments, "a test suite, in 0.1 s", suite, seconds=0.1)

    arguments.baseline = None  # what follows has targets of its own
    measure.run_group(arguments, "four jobs a machine", named([f"cmax-long-n100-m25-s{seed}"]))
    measure.run_group(arguments, "few large numbers", large_numbers(FEW, seed))
    measure.run_group(arguments, "many large numbers, in 1 s", large_numbers(MANY, seed), seconds=1)


if __name__ == "__main__":
    main()
