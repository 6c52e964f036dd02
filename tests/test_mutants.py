"""The mutants that bench/guards.py derives from source text."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not (ROOT / "bench").exists(), reason="needs the benchmarks")

KERNEL = """
cdef enum:
    LAST = SIZE - 1

cdef i64 bound(Row* row, i64 cutoff) except? -1 nogil:
    cdef i64 most = min(cutoff, <i64>1 << 62)
    if row and total(&row.load) < most - 1:  # a > b
        return 1ULL
"""


@pytest.fixture(autouse=True)
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")


def test_a_kernel_is_mutated_through_its_casts_and_only_within_functions():
    mutants = import_module("mutants.generation").mutants_of("bound.pyx", KERNEL)
    assert {(mutant.line, mutant.old, mutant.new) for mutant in mutants} == {
        (6, "min(cutoff, <i64>1 << 62)", "cutoff"),
        (7, "row", True),
        (7, "total(&row.load) < most - 1", True),
        (7, "total(&row.load) < most - 1", "(total(&row.load)) <= (most - 1)"),
        (7, "most - 1", "most"),
    }


def test_the_searches_still_parse_with_all_their_mutants_switched_in():
    generation, scratch = import_module("mutants.generation"), import_module("mutants.scratch")
    count = 0
    for path in (ROOT / "python" / "lawlermoore" / "_search").rglob("*.py"):
        source = path.read_text("utf-8")
        mutants = generation.mutants_of(path.name, source)
        ast.parse(scratch.switched(source, dict(enumerate(mutants, 1))))
        count += len(mutants)
    assert count > 100
