"""Judges one seed."""

import traceback
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from referee.case import is_legal
from referee.families import PLAIN_FAMILIES
from referee.fleet_families import FLEET_FAMILIES
from referee.opinions import Opinion, opinions

FAMILIES = PLAIN_FAMILIES | FLEET_FAMILIES


class Verdict(NamedTuple):
    family: str
    objective: str
    opinions: list[Opinion]
    complaint: str  # empty if all agree


def judge(seed: int, families: Sequence[str], objectives: Sequence[str], work: int) -> Verdict:
    """`work` is for each solve; one seed in five gets ten times as much."""
    picker = Random(f"pick {seed}")  # apart, so that naming the picks repeats the instance
    family, objective = picker.choice(families), picker.choice(objectives)
    rng = Random(f"{seed} {family} {objective}")
    puzzle = FAMILIES[family](rng, objective)
    while not is_legal(puzzle.case):
        puzzle = FAMILIES[family](rng, objective)
    found: list[Opinion] = []
    try:
        found.extend(opinions(rng, puzzle, objective, work * rng.choice([1, 1, 1, 1, 10])))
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
