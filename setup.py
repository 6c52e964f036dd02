"""Compiles each lmcore/NAME.pyx into lawlermoore._lmcore.NAME."""

import filecmp
import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = "lawlermoore._lmcore"
SOURCES = Path("lmcore")
BUILD = Path("build")
# One copy of Cython's memoryview support serves all modules.
SUPPORT = f"{PACKAGE}._support"

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}

if sys.platform == "win32":
    COMPILE_FLAGS = ["/O2", "/std:c++17", "/fp:precise"]
    LINK_FLAGS = []
else:
    # Fused multiply-adds round differently, so schedules would depend on the processor.
    COMPILE_FLAGS = ["-O3", "-g0", "-std=c++17", "-ffp-contract=off", "-pthread"]
    LINK_FLAGS = ["-pthread"]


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
        [Extension(SUPPORT, [str(BUILD / "_support.c")])]
        + [extension(f"{PACKAGE}.{path.stem}", path) for path in sorted(SOURCES.glob("*.pyx"))],
        build_dir=str(BUILD / "cython"),
        include_path=[str(stage_declarations())],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SUPPORT,
    ),
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)
