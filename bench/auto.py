"""Times "auto" beside the table and the search, on instances where both stand a chance."""

import math
import sys

import lawlermoore as lm
import measure
from families import OBJECTIVES, make

SHAPES = """
    u10-n100-m4 u10-n1000-m4 u10-n30000-m3 u20-n100-m3 u20-n1000-m2 u20-n1000-m3 u20-n10000-m3
    u20-n100000-m2 mid-n3000-m3 wide-n30-m3 wide-n1000-m2 wide-n20000-m2 high-n60-m3 high-n3000-m2
    corr-n3000-m2 long-n25-m2 long-n3000-m3 u20-n20000-m1 wide-n2000-m1
"""
LONGEST = 4


def seconds_to_proof(name: str, method: str) -> float:
    try:
        result, seconds = measure.timed_solve(make(name), method=method, time_limit=LONGEST)
    except lm.TableTooLargeError:
        return math.inf
    if seconds < 1:
        seconds = min(seconds, measure.timed_solve(make(name), method=method)[1])
    return seconds if result.status == "optimal" else math.inf


if __name__ == "__main__":
    only, slow = measure.parser(__doc__).parse_args().only, 0
    for name in (f"{code}-{shape}-s1" for code in OBJECTIVES for shape in SHAPES.split()):
        if only in name:
            auto, table, search = (
                seconds_to_proof(name, m) for m in ("auto", "balanced", "search")
            )
            too_slow = min(auto, LONGEST) > 2 * min(table, search) + 0.05
            slow += too_slow
            times = f"auto {auto:.3f}\ttable {table:.3f}\tsearch {search:.3f}"
            print(f"{name}\t{times}\t{'TOO SLOW' * too_slow}", flush=True)
    sys.exit(slow > 0)
