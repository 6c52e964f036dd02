"""Checks, sums up and plots the records of a comparison."""

import math
import statistics
from pathlib import Path
from typing import NamedTuple

from families import ALL_OBJECTIVES
from peers.running import OURS, Record, machines_differ

LEAST_PROVEN = 8  # by some peer, for each objective
SLOW_PEER = 0.1  # seconds; the floors on the speed-up are for instances that take the best so long
EACH_FLOOR, OVERALL_FLOOR = 100, 300  # the first is for identical machines


class Contest(NamedTuple):
    """All solvers on one instance."""

    name: str
    limit: float
    records: dict[str, Record]

    def proof_time(self, solver: str) -> float | None:
        record = self.records[solver]
        return (
            record.seconds if record.status == "optimal" and record.seconds <= self.limit else None
        )

    def best_peer(self) -> tuple[float, str] | None:
        times = {solver: self.proof_time(solver) for solver in self.records if solver != OURS}
        return min(((time, solver) for solver, time in times.items() if time), default=None)

    def speedup(self) -> float | None:
        """Against the fastest peer that has a proof. Without one of ours, the limit is our time."""
        best = self.best_peer()
        return best[0] / (self.proof_time(OURS) or self.limit) if best else None

    def lead(self) -> int | None:
        """Where no peer has a proof: 1 if our schedule is the best, 0 if it ties, else -1."""
        if self.best_peer():
            return None
        values = {
            solver: math.inf if record.objective is None else record.objective
            for solver, record in self.records.items()
        }
        ours, theirs = values.pop(OURS), min(values.values())
        return (ours < theirs) - (ours > theirs)

    def contradictions(self) -> list[str]:
        """No bound may exceed any schedule. It follows that all proven optima agree."""
        return [
            f"{self.name}: {prover} proves {proof.bound}, but {finder} finds {found.objective}"
            for prover, proof in self.records.items()
            for finder, found in self.records.items()
            if proof.bound is not None
            and found.objective is not None
            and proof.bound > found.objective
        ]

    def losses(self) -> list[str]:
        seconds, losses = self.proof_time(OURS), []
        if (best := self.best_peer()) and (seconds is None or seconds > best[0]):
            mine = f"takes {_duration(seconds)}" if seconds else "has no proof"
            losses.append(f"{best[1]} proves it in {_duration(best[0])}, and {OURS} {mine}")
        return [f"{self.name}: {loss}" for loss in losses + self.worse_values()]

    def worse_values(self) -> list[str]:
        ours, losses = self.records[OURS], []
        for solver, (_, _, objective, bound) in self.records.items():
            if objective is not None and (ours.objective is None or objective < ours.objective):
                losses.append(f"{solver} finds {objective}, and {OURS} {ours.objective}")
            if bound is not None and (ours.bound is None or bound > ours.bound):
                losses.append(f"{solver} has the bound {bound}, and {OURS} {ours.bound}")
        return losses


def describe(record: Record) -> str:
    if record.status == "optimal":
        return _duration(record.seconds)
    if record.status == "feasible":
        return f"{'?' if record.bound is None else record.bound}..{record.objective}"
    return "no schedule" if record.status == "unknown" else record.status


def always_crashing(contests: list[Contest]) -> list[str]:
    """Return the solvers that never ran to an end. Such a peer would lose every contest."""
    return [
        solver
        for solver in contests[0].records
        if {contest.records[solver].status for contest in contests} - {"no model"} == {"crashed"}
    ]


def speedups(contests: list[Contest], least_seconds: float = 0) -> list[float]:
    slow = (c for c in contests if (best := c.best_peer()) and best[0] >= least_seconds)
    return [ratio for contest in slow if (ratio := contest.speedup())]


def floors(contests: list[Contest]) -> list[tuple[str, bool]]:
    """Return each floor with what was reached, and whether that meets it."""

    def speed(title: str, group: list[Contest], floor: int) -> tuple[str, bool]:
        ratios = speedups(group, SLOW_PEER)
        mean = statistics.geometric_mean(ratios) if ratios else 0
        return f"{title}: {_factor(mean)} on {len(ratios)} (floor: {_factor(floor)})", mean >= floor

    slower = sum(ratio < 1 for ratio in speedups(contests))
    lines = [(f"slower than a peer on {slower} (floor: none)", not slower)]
    for title, group in _by_objective(contests).items():
        count = len(speedups(group))
        text = f"{title}: some peer proves {count} (floor: {LEAST_PROVEN})"
        lines.append((text, count >= LEAST_PROVEN))
        identical = [contest for contest in group if not machines_differ(contest.name)]
        lines.append(speed(f"{title} on identical machines", identical, EACH_FLOOR))
    return [*lines, speed("all", contests, OVERALL_FLOOR)]


def _by_objective(contests: list[Contest]) -> dict[str, list[Contest]]:
    groups = {
        title: [contest for contest in contests if contest.name.startswith(f"{prefix}-")]
        for prefix, title in ALL_OBJECTIVES.items()
    }
    return {title: group for title, group in groups.items() if group}


def _summary(contests: list[Contest]) -> list[list[str]]:
    solvers = list(contests[0].records)
    groups = _by_objective(contests) | {
        "identical machines": [c for c in contests if not machines_differ(c.name)],
        "machines that differ": [c for c in contests if machines_differ(c.name)],
        "all": contests,
    }
    rows = [["", "Instances", *solvers, "Some peer", "Speed-up", "Median", "Range"]]
    for title, group in groups.items():
        proven = [sum(bool(contest.proof_time(solver)) for contest in group) for solver in solvers]
        figures = [""] * 3
        if ratios := speedups(group):
            means = statistics.geometric_mean(ratios), statistics.median(ratios)
            figures = [*map(_factor, means), f"{_factor(min(ratios))} to {_factor(max(ratios))}"]
        if group:
            rows.append([title, *map(str, [len(group), *proven, len(ratios)]), *figures])
    return rows


def markdown(contests: list[Contest], conditions: str, with_floors: bool = False) -> str:
    solvers = list(contests[0].records)
    details = [["Instance", *solvers, "Speed-up"]] + [
        [contest.name, *map(describe, contest.records.values()), _factor(contest.speedup())]
        for contest in contests
    ]
    leads = [contest.lead() for contest in contests]
    sections = [
        conditions,
        "Instances proven, and the speed-up over the best peer where one has a proof: its "
        "geometric mean, its median and its range.",
        _table(_summary(contests)),
        f"Where no peer has a proof, the schedule of {OURS} is better on {leads.count(1)}, "
        f"as good on {leads.count(0)} and worse on {leads.count(-1)}.",
        "Time to a proof, or else bound..objective:",
        _table(details),
        _bullets("Losses", [loss for contest in contests for loss in contest.losses()]),
        _bullets("Contradictions", [c for contest in contests for c in contest.contradictions()]),
    ]
    if with_floors:
        title = f"Floors; speed-ups count where the best peer takes {SLOW_PEER} s or more"
        lines = [text + " MISSED" * (not met) for text, met in floors(contests)]
        sections.append(_bullets(title, lines))
    return "\n\n".join(sections) + "\n"


def plot(contests: list[Contest], path: Path) -> None:
    """Draw how many instances each solver has proven by each time."""
    from matplotlib.figure import Figure  # not at the top, where every child would import it
    from matplotlib.ticker import MaxNLocator

    limit = contests[0].limit
    times = {
        solver: sorted(time for contest in contests if (time := contest.proof_time(solver)))
        for solver in contests[0].records
    }
    first = min((time for proofs in times.values() for time in proofs), default=limit / 10) / 2
    figure = Figure((8, 4.5), dpi=150, layout="constrained")
    ax = figure.add_subplot()
    for solver, proofs in times.items():
        counts = [*range(len(proofs) + 1), len(proofs)]
        label, width = f"{solver} ({len(proofs)})", 2.5 if solver == OURS else 1.5
        ax.step([first, *proofs, limit], counts, where="post", label=label, linewidth=width)
    ax.set(xscale="log", xlim=(first, limit), ylim=(0, len(contests) + 0.5))
    ax.set(xlabel="Seconds for each instance", ylabel=f"Instances proven, of {len(contests)}")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.3)
    ax.legend(loc="upper left", frameon=False)
    figure.savefig(path)


def _duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _factor(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:,.{0 if ratio >= 10 else 2}f}\N{MULTIPLICATION SIGN}"


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * width for width in widths]
    return "\n".join(
        f"| {' | '.join(map(str.ljust, row, widths))} |" for row in [rows[0], rule, *rows[1:]]
    )


def _bullets(title: str, lines: list[str]) -> str:
    return (
        f"{title}:\n\n" + "\n".join(f"- {line}" for line in lines) if lines else f"{title}: none."
    )
