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


def elements(content: bytes, wanted: str) -> list[dict[str, str]]:
    """Return the attributes of each element of that name."""
    found = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if local_name(name) == wanted:
            found.append(without_prefixes(attributes))

    parse(content, start)
    return found


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def without_prefixes(attributes: dict[str, str]) -> dict[str, str]:
    return {local_name(name): value for name, value in attributes.items()}


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares XML entities, which could expand without bound")
