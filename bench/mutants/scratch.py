"""Makes a copy of the project in which mutants are switched on at run time."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from mutants.generation import MOST_MUTANTS, Mutant

_COPIED = ("python", "lmcore", "tests", "bench", "docs", "examples")
_ALSO = ("setup.py", "pyproject.toml", "README.md", "LICENSE")
_RECORD = "copied.txt"  # tells the copies from what the build made
# GCC gives all modules of a process the same inline variables.
_HEADER = f"""#pragma once
extern "C" {{
inline char lm_chosen[{MOST_MUTANTS}] __attribute__((used));
inline char lm_reached[{MOST_MUTANTS}] __attribute__((used));
}}
#define lm_on(k) (lm_reached[k] = 1, lm_chosen[k])
"""
_DECLARATION = '\ncdef extern from "switch.h" nogil:\n    bint lm_on(int)\n'


def prepare(root: Path, folder: Path, mutants: list[Mutant]) -> None:
    """Bring the copy up to date and build it. The mutants are numbered from 1."""
    assert len(mutants) < MOST_MUTANTS
    paths = [path for name in _COPIED for path in (root / name).rglob("*.*")]
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in [*paths, *(root / name for name in _ALSO)]
        if path.is_file() and path.suffix not in (".so", ".pyc")
    }
    for name in {mutant.file for mutant in mutants}:
        own = {number: mutant for number, mutant in enumerate(mutants, 1) if mutant.file == name}
        files[name] = switched((root / name).read_text("utf-8"), own).encode()
    for name in files:
        if name.endswith("/module.pxd"):
            files[name] += _DECLARATION.encode()
    files["lmcore/switch.h"] = _HEADER.encode()
    files["setup.py"] = files["setup.py"].replace(b"os.cpu_count()", b"1")  # one process
    mirror(files, folder)
    build = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    subprocess.run(build, cwd=folder, check=True, stdout=sys.stderr)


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


def switched(source: str, mutants: dict[int, Mutant]) -> str:
    """Put each mutant beside its expression. Expressions may nest, but not cross."""
    openings, closings = defaultdict[int, str](str), defaultdict[int, str](str)
    for number, mutant in sorted(mutants.items(), key=lambda pair: -len(pair[1].old)):
        on = "__import__('mutants.switch').switch.on" if mutant.file.endswith(".py") else "lm_on"
        on += f"({number})"
        if isinstance(mutant.new, bool):  # the old expression may be of any type
            openings[mutant.start] += f"({on} or (" if mutant.new else f"(not {on} and ("
        else:
            openings[mutant.start] += f"(({mutant.new}) if {on} else ("
        closings[mutant.start + len(mutant.old)] += "))"
    for at in sorted({*openings, *closings}, reverse=True):
        source = source[:at] + closings[at] + openings[at] + source[at:]
    return source
