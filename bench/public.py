"""Readers for public benchmark files, which are not part of this project."""

from pathlib import Path

import numpy as np

from families import Case, Ints


def _numbers(path: Path) -> Ints:
    words = path.read_text().split()
    return np.array([int(word) for word in words if word.isdigit()], np.int64)


def completion_file(path: Path) -> Case:
    """Read a file of Bülbül and Şen, or of Kowalczyk and Leus. Its name holds the machines."""
    name = path.stem.split("-") if "-" in path.stem else path.stem.split("_")
    p, w = _numbers(path)[1:].reshape(-1, 2).T
    return Case("weighted_completion", int(name[2]), p, w, np.zeros_like(p))


def makespan_file(path: Path) -> Case:
    """Read a file of Akram, Maas, Sanders and Schreiber."""
    numbers = _numbers(path)
    p = numbers[2 : 2 + numbers[0]]
    return Case("makespan", int(numbers[1]), p, np.ones_like(p), np.zeros_like(p))


def knapsack_file(path: Path) -> tuple[Case, int]:
    """Read a file of Pisinger as tardy jobs, with its published optimum."""
    numbers = _numbers(path)
    w, p = numbers[2 : 2 + 2 * numbers[0]].reshape(-1, 2).T
    profit = int((path.parent / "optimum" / path.name).read_text())
    return Case("weighted_tardy", 1, p, w, np.full_like(p, numbers[1])), int(w.sum()) - profit


def orlib_file(path: Path, objective: str, machines: int) -> list[Case]:
    """Read the 125 instances of an OR-Library file, with due dates divided among the machines."""
    blocks = _numbers(path).reshape(125, 3, -1)
    return [Case(objective, machines, p, w, d // machines) for p, w, d in blocks]


def known_optima(path: Path) -> dict[str, int]:
    """Read a table of tab-separated rows: a name, then the optimum in one of two columns."""
    optima = {}
    for line in path.read_text().splitlines():
        name, *values = line.split("\t")
        known = [value for value in values[:2] if value.isdigit()]
        if known:
            optima[name] = int(known[0])
    return optima
