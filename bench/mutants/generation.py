"""Derives mutants from the syntax tree of each statement, in Python and in Cython."""

import ast
import io
import re
import tokenize
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

MOST_MUTANTS = 100_000

_OFF_BY_ONE: dict[type[ast.cmpop], str] = {ast.Lt: "<=", ast.LtE: "<", ast.Gt: ">=", ast.GtE: ">"}
_FUNCTION = re.compile(r"(def|cp?def)\b(?! (class|struct|enum|extern)\b)[^=]*\(.*:$", re.S)
_EXPRESSION = re.compile(r"(?:if|elif|while) (.*):$|(?:return |[^(=]* [-+|&]?= )(.*)", re.S)


class Mutant(NamedTuple):
    """`new` takes the place of `old`. A truth value stands for one part of a condition."""

    file: str
    line: int
    start: int
    old: str
    new: str | bool

    def __str__(self) -> str:
        return " ".join(f"{self.file}:{self.line} «{self.old} → {self.new}»".split())


def mutants_of(file: str, source: str) -> list[Mutant]:
    """Drop a condition or a part of it, a min or a max, or be off by one."""
    plain = source if file.endswith(".py") else _as_python(source)
    mutants = []
    for start, stop in _statements(plain):
        if (match := _EXPRESSION.match(plain, start, stop)) and match[0].isascii():
            first, last = match.span(match.lastindex or 0)
            changes = _changes(plain[first:last], source[first:last], is_condition=bool(match[1]))
            for at, old, new in changes:
                line = source.count("\n", 0, first + at) + 1
                mutants.append(Mutant(file, line, first + at, old, new))
    return mutants


def _as_python(source: str) -> str:
    """Turn casts and addresses into signs, and blank out suffixes. No character moves."""
    source = re.sub(r"<\w[\w *]*\??>|(?<=[ (])&(?=[\w(])", lambda m: "+".ljust(len(m[0])), source)
    return re.sub(r"(?<=[\dA-F])U?LL\b|(?<=except)\?", lambda m: " " * len(m[0]), source)


def _statements(source: str) -> Iterator[tuple[int, int]]:
    """Yield where each logical line within a function starts and stops."""
    offsets = [0, 0, *accumulate(map(len, io.StringIO(source)))]
    line: list[tokenize.TokenInfo] = []
    function = None  # the column of the header
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.NEWLINE and line:
            (row, column), (last_row, last_column) = line[0].start, line[-1].end
            start, stop, line = offsets[row] + column, offsets[last_row] + last_column, []
            if function is not None and column > function:
                yield start, stop
            else:
                function = column if _FUNCTION.match(source, start, stop) else None
        elif token.string.strip() and token.type != tokenize.COMMENT:
            line.append(token)


def _changes(plain: str, text: str, *, is_condition: bool) -> Iterator[tuple[int, str, str | bool]]:
    try:
        root = ast.parse(f"({plain})", mode="eval").body
    except SyntaxError:  # Cython's own syntax
        return
    offsets = [
        0,
        *(offset - 1 for offset in accumulate(map(len, io.StringIO(f"({plain}")), initial=0)),
    ]

    def place(node: ast.expr) -> tuple[int, str]:
        assert node.end_lineno and node.end_col_offset
        start = offsets[node.lineno] + node.col_offset
        return start, text[start : offsets[node.end_lineno] + node.end_col_offset]

    conditions = [(root, False)] if is_condition else []
    for node, truth in conditions:
        if isinstance(node, ast.BoolOp):
            conditions += [(part, isinstance(node.op, ast.And)) for part in node.values]
        elif not isinstance(node, ast.Constant):
            yield *place(node), truth
    for part in ast.walk(root):
        match part:
            case ast.Compare(left, [op], [right]) if type(op) in _OFF_BY_ONE:
                sign = _OFF_BY_ONE[type(op)]
                yield *place(part), f"({place(left)[1]}) {sign} ({place(right)[1]})"
            case ast.BinOp(left, ast.Add() | ast.Sub(), ast.Constant(1)):
                yield *place(part), place(left)[1]
            case ast.Call(ast.Name("min" | "max"), [left, _], []):
                if not isinstance(left, ast.Starred):
                    yield *place(part), place(left)[1]
