"""Judges one seed."""

import traceback
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from referee import fewest
from referee.case import FEWEST, LATENESS, TARDINESS, Puzzle, as_shop, is_legal
from referee.families import PLAIN_FAMILIES
from referee.fleet_families import FLEET_FAMILIES
from referee.opinions import Opinion, opinions
from referee.timed_families import TIMED_FAMILIES

FAMILIES = PLAIN_FAMILIES | FLEET_FAMILIES | TIMED_FAMILIES


class Verdict(NamedTuple):
    family: str
    objective: str
    opinions: list[Opinion]
    complaint: str  # empty if all agree


def _drawn(rng: Random, family: str, objective: str) -> Puzzle:
    if objective == FEWEST:
        return fewest.posed(rng, FAMILIES[family](rng, LATENESS))
    puzzle = FAMILIES[family](rng, objective)
    return puzzle._replace(case=as_shop(puzzle.case)) if objective == TARDINESS else puzzle


def judge(seed: int, families: Sequence[str], objectives: Sequence[str], work: int) -> Verdict:
    """`work` is for each solve; one seed in five gets ten times as much."""
    picker = Random(f"pick {seed}")  # apart, so that naming the picks repeats the instance
    family, objective = picker.choice(families), picker.choice(objectives)
    rng = Random(f"{seed} {family} {objective}")
    puzzle = _drawn(rng, family, objective)
    while not is_legal(puzzle.case):
        puzzle = _drawn(rng, family, objective)
    found: list[Opinion] = []
    try:
        each = work * rng.choice([1, 1, 1, 1, 10])
        if objective == FEWEST:
            found.extend(fewest.opinions(rng, puzzle, each))
        else:
            found.extend(opinions(rng, puzzle, objective, each))
    except Exception:
        complaint = traceback.format_exc()
    else:
        accuser, (low, _) = max(found, key=lambda opinion: opinion[1].low)
        witness, (_, high) = min(found, key=lambda opinion: opinion[1].high)
        complaint = f"{accuser!r} proves {low}, but {witness!r} finds {high}" if low > high else ""
    if complaint:
        again = f"--first-seed {seed} --instances 1 --family {family} --objective {objective}"
        complaint += f"\n  {puzzle.case}\n  repeat with {again} --work {work}"
    return Verdict(family, objective, found, complaint)
