"""Makes a copy of the project in which mutants are switched on at run time."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from mutants.entries import NUMBERS, Mutant

_COPIED = ("python", "lmcore", "tests", "bench", "docs", "examples")
_ALSO = ("setup.py", "pyproject.toml", "README.md", "LICENSE")
_RECORD = "copied.txt"  # tells the copies from what the build made
# GCC gives all modules of a process the same inline variables.
_HEADER = f"""#pragma once
extern "C" {{
inline char lm_chosen[{NUMBERS}] __attribute__((used));
inline char lm_reached[{NUMBERS}] __attribute__((used));
}}
#define lm_on(k) (lm_reached[k] = 1, lm_chosen[k])
"""
_DECLARATION = '\ncdef extern from "switch.h" nogil:\n    bint lm_on(int)\n'


def prepare(root: Path, folder: Path, mutants: list[Mutant]) -> list[Mutant]:
    """Bring the copy up to date and build it. Return the entries that are stale."""
    assert len({mutant.number for mutant in mutants}) == len(mutants), "two share a number"
    paths = [path for name in _COPIED for path in (root / name).rglob("*.*")]
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in [*paths, *(root / name for name in _ALSO)]
        if path.is_file() and path.suffix not in (".so", ".pyc")
    }
    stale = [m for m in mutants if m.place(files.get(m.file, b"").decode()) is None]
    for name in {mutant.file for mutant in mutants} & set(files):
        own = [mutant for mutant in mutants if mutant.file == name and mutant not in stale]
        files[name] = switched(files[name].decode(), own).encode()
    for name in files:
        if name.endswith("/module.pxd"):
            files[name] += _DECLARATION.encode()
    files["lmcore/switch.h"] = _HEADER.encode()
    files["setup.py"] = files["setup.py"].replace(b"os.cpu_count()", b"1")  # one process
    mirror(files, folder)
    build = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    subprocess.run(build, cwd=folder, check=True, stdout=sys.stderr)
    return stale


def mirror(files: dict[str, bytes], folder: Path) -> None:
    """Write the files that differ, and delete those that only an earlier call wrote."""
    record = folder / _RECORD
    for name in record.read_text("utf-8").splitlines() if record.exists() else ():
        if name not in files:
            (folder / name).unlink(missing_ok=True)
    for name, content in {_RECORD: "\n".join(files).encode(), **files}.items():
        path = folder / name
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def switched(source: str, mutants: list[Mutant]) -> str:
    """Put each mutant beside its expression. Expressions may nest, but not cross."""
    openings, closings = defaultdict[int, str](str), defaultdict[int, str](str)
    for mutant in sorted(mutants, key=lambda mutant: -len(mutant.old)):
        on = "__import__('mutants.switch').switch.on" if mutant.file.endswith(".py") else "lm_on"
        start = mutant.place(source)
        assert start is not None
        openings[start] += f"(({mutant.new}) if {on}({mutant.number}) else ("
        closings[start + len(mutant.old)] += "))"
    for at in sorted({*openings, *closings}, reverse=True):
        source = source[:at] + closings[at] + openings[at] + source[at:]
    return source
