"""Prints a digest of many results, which must be the same on every platform."""

import zlib
from contextlib import suppress

import lawlermoore as lm
from families import OBJECTIVES, make
from measure import instance_of

SHAPES = ["u20-n12-m3", "u20-n150-m2", "wide-n60-m4", "corr-n100-m12", "high-n400-m40"]
SHAPES += ["long-n200-m1", "long-n50-m5", "huge-n40-m3", "huge-n150-m30"]
WORK = 0.05  # so that many runs are cut short, where any difference in the path shows

if __name__ == "__main__":
    for name in (f"{code}-{shape}-s1" for code in OBJECTIVES for shape in SHAPES):
        case = make(name)
        for method, workers in (("auto", 1), ("search", 2), ("balanced", 2)):
            with suppress(lm.TableTooLargeError):
                result = lm.solve(
                    instance_of(case),
                    case.objective,
                    method=method,
                    work_limit=WORK,
                    memory_limit=10**8,
                    num_workers=workers,
                )
                schedule = repr([jobs.tolist() for jobs in result.schedule.partition])
                values = result.objective, result.lower_bound, result.stats["work"]
                print(name, method, result.status, *values, zlib.crc32(schedule.encode()))
