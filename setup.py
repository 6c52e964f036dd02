"""Compiles each lmcore/NAME.pyx into lawlermoore._lmcore.NAME.

With LAWLERMOORE_CHECKED=1 the kernels check their indices, and are built with the address and
undefined-behaviour sanitizers; .ci/sanitize runs the tests that way.
"""

import filecmp
import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = "lawlermoore._lmcore"
SOURCES = Path("lmcore")
CHECKED = os.environ.get("LAWLERMOORE_CHECKED") == "1"
BUILD = Path("build", "checked") if CHECKED else Path("build")
# One copy of Cython's memoryview support serves all modules. It also enters sys.modules under
# its bare name, which therefore must not be a common one.
SUPPORT = "_lawlermoore_support"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "auto_pickle": False,
}

NO_DEBUG_INFO = [] if sys.platform == "win32" else ["-g0"]
if sys.platform == "win32":
    COMPILE_FLAGS = ["/O2", "/std:c++17", "/fp:precise"]
    LINK_FLAGS = []
else:
    # Fused multiply-adds round differently, so schedules would depend on the processor.
    COMPILE_FLAGS = ["-O3", "-std=c++17", "-ffp-contract=off", "-pthread", *NO_DEBUG_INFO]
    LINK_FLAGS = ["-pthread"]
    if CHECKED:
        SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow"]
        COMPILE_FLAGS += [*SANITIZERS, "-fno-sanitize-recover=all", "-fno-wrapv", "-O1", "-g1"]
        LINK_FLAGS += SANITIZERS


def stage_declarations() -> Path:
    """Copy the .pxd files to their dotted path, which is where Cython looks for them."""
    root = BUILD / "pxd"
    folder = root.joinpath(*PACKAGE.split("."))
    folder.mkdir(parents=True, exist_ok=True)
    for source in SOURCES.glob("*.pxd"):
        copy = folder / source.name
        if not (copy.exists() and filecmp.cmp(source, copy, shallow=False)):
            shutil.copy(source, copy)
    return root


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [str(source)],
        language="c++",
        include_dirs=[str(SOURCES)],
        depends=[str(header) for header in sorted(SOURCES.glob("*.h"))],
        extra_compile_args=COMPILE_FLAGS,
        extra_link_args=LINK_FLAGS,
    )


setup(
    ext_modules=cythonize(
        [
            Extension(
                f"{PACKAGE}.{SUPPORT}", [f"{BUILD / SUPPORT}.c"], extra_compile_args=NO_DEBUG_INFO
            )
        ]
        + [extension(f"{PACKAGE}.{path.stem}", path) for path in sorted(SOURCES.glob("*.pyx"))],
        build_dir=str(BUILD / "cython"),
        include_path=[str(stage_declarations())],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=f"{PACKAGE}.{SUPPORT}",
    ),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count() or 1}},
)
