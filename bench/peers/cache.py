"""Keeps the peers' records in a file, so that only this library need be run again."""

import json
from pathlib import Path

from peers.running import OURS, Record


class Cache:
    """One JSON object a line. A record counts only for the same limit and number of cores."""

    def __init__(self, path: Path | None, limit: float, cores: int) -> None:
        self._path, self._terms = path, {"limit": limit, "cores": cores}
        lines = path.read_text("utf-8").splitlines() if path and path.exists() else []
        rows = [row for row in map(json.loads, lines) if self._terms.items() <= row.items()]
        self.records = {(row["name"], row["solver"]): Record(*row["record"]) for row in rows}
        self.versions: dict[str, str] = {row["solver"]: row["version"] for row in rows}

    def add(self, name: str, solver: str, version: str, record: Record) -> None:
        if self._path and solver != OURS and record.status != "crashed":
            row = {"name": name, "solver": solver, "version": version, "record": record}
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps(row | self._terms), file=file)
