"""`--machines` and `--max-jobs`, and machines as a command's user names them."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError

from lawlermoore._base.text import listed, shown
from lawlermoore._model.instance import Instance
from lawlermoore._values.machine_lists import MachineWords


def add_machines(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-m",
        "--machines",
        type=_count_or_path,
        metavar="M|FILE",
        help="how many there are, or a table of them (default: those that the files name)",
    )
    parser.add_argument("--max-jobs", type=_cap, metavar="K", help="the most jobs on any machine")


class MachineFinder:
    """Finds a machine by its name, or by its number from 1."""

    def __init__(self, instance: Instance) -> None:
        self._names, self._count = instance._machine_names(), instance.machines
        self._words = MachineWords(self._names)
        self._positions = {name: k for k, name in enumerate(self._names)}

    def position(self, text: str) -> int | None:
        found = self._words.one(text)
        if isinstance(found, int):
            return found - 1 if 1 <= found <= self._count else None
        return None if found is None else self._positions[found]

    @property
    def choices(self) -> str:
        names = [shown(name) for name in self._names if name]
        ways = [f"from 1 to {self._count}"] * (self._words.one("0") == 0)
        return ", or ".join(ways + [f"one of {listed(names)}"] * bool(names))


def _count_or_path(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        if text == "-" or os.path.exists(text):
            return text
    raise ArgumentTypeError(f"{shown(text)} is neither a whole number nor a file")


def _cap(text: str) -> int:
    if not (text.isdecimal() and len(text) < 20):
        raise ArgumentTypeError(f"{shown(text)} is no whole number of 0 or more")
    return int(text)
