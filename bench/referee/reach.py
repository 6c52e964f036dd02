"""Tells which functions of the algorithms a run has not called, and so has not checked."""

import inspect
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FrameType

import lawlermoore as lm

_FOLDERS = "_search", "_general", "_specialised"
Place = tuple[str, int]  # a file, and the first line of a function


@contextmanager
def recording(called: set[Place]) -> Iterator[None]:
    def note(frame: FrameType, *_: object) -> None:
        called.add((frame.f_code.co_filename, frame.f_code.co_firstlineno))

    sys.settrace(note)  # it returns no tracer for lines, so it sees only calls
    threading.settrace(note)
    try:
        yield
    finally:
        sys.settrace(None)
        threading.settrace(None)


def unreached(called: set[Place]) -> Iterator[str]:
    root = Path(lm.__file__).parent
    for path in sorted(p for f in _FOLDERS for p in root.glob(f"{f}/**/*.py")):
        for code in _functions(compile(path.read_bytes(), str(path), "exec")):
            if (str(path), code.co_firstlineno) not in called:
                yield f"{path.relative_to(root)}: {code.co_name}"


def _functions(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            if inner.co_flags & inspect.CO_NEWLOCALS and not inner.co_name.startswith("<"):
                yield inner
            yield from _functions(inner)
