"""XML, read as a stream so that a large sheet builds no tree."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

Start = Callable[[str, dict[str, str]], None]
Text = Callable[[str], None]


def parse(content: bytes, start: Start, end: Text | None = None, text: Text | None = None) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse_entity
    parser.Parse(content, True)


def elements(content: bytes, wanted: str, inside: str | None = None) -> list[dict[str, str]]:
    """Return the attributes of each element of that name, perhaps only those `inside` another."""
    found = []
    path: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if local_name(name) == wanted and (inside is None or inside in path):
            found.append({local_name(key): value for key, value in attributes.items()})
        path.append(local_name(name))

    def end(_: str) -> None:
        path.pop()

    parse(content, start, end)
    return found


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares XML entities, which could expand without bound")
