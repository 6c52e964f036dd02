"""Checks, sums up and plots the records of a comparison."""

import math
import statistics
from pathlib import Path
from typing import NamedTuple

from families import OBJECTIVES
from peers.running import OURS, Record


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
        ours, seconds = self.records[OURS], self.proof_time(OURS)
        losses = []
        if (best := self.best_peer()) and (seconds is None or seconds > best[0]):
            mine = f"takes {_duration(seconds)}" if seconds else "has no proof"
            losses.append(f"{best[1]} proves it in {_duration(best[0])}, and {OURS} {mine}")
        for solver, (_, _, objective, bound) in self.records.items():
            if objective is not None and (ours.objective is None or objective < ours.objective):
                losses.append(f"{solver} finds {objective}, and {OURS} {ours.objective}")
            if bound is not None and (ours.bound is None or bound > ours.bound):
                losses.append(f"{solver} has the bound {bound}, and {OURS} {ours.bound}")
        return [f"{self.name}: {loss}" for loss in losses]


def describe(record: Record) -> str:
    if record.status == "optimal":
        return _duration(record.seconds)
    if record.status == "feasible":
        return f"{'?' if record.bound is None else record.bound}..{record.objective}"
    return "no schedule" if record.status == "unknown" else record.status


def markdown(contests: list[Contest], conditions: str) -> str:
    solvers = list(contests[0].records)
    summary = [["Objective", "Instances", *solvers, "Proven by a peer", "Speed-up on those"]]
    groups = {
        title: [contest for contest in contests if contest.name.startswith(f"{prefix}-")]
        for prefix, title in OBJECTIVES.items()
    }
    for title, group in (groups | {"all": contests}).items():
        ratios = [ratio for contest in group if (ratio := contest.speedup())]
        proven = [sum(bool(contest.proof_time(solver)) for contest in group) for solver in solvers]
        mean = _factor(statistics.geometric_mean(ratios) if ratios else None)
        if group:
            summary.append([title, *map(str, [len(group), *proven, len(ratios)]), mean])
    details = [["Instance", *solvers, "Speed-up"]] + [
        [contest.name, *map(describe, contest.records.values()), _factor(contest.speedup())]
        for contest in contests
    ]
    leads = [contest.lead() for contest in contests]
    sections = [
        conditions,
        "Instances proven, and the geometric mean of the speed-up over the best peer on each:",
        _table(summary),
        f"Where no peer has a proof, the schedule of {OURS} is better on {leads.count(1)}, "
        f"as good on {leads.count(0)} and worse on {leads.count(-1)}.",
        "Time to a proof, or else bound..objective:",
        _table(details),
        _bullets("Losses", [loss for contest in contests for loss in contest.losses()]),
        _bullets("Contradictions", [c for contest in contests for c in contest.contradictions()]),
    ]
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
