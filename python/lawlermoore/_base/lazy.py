"""Attributes that are worked out on first use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class lazy(Generic[_T]):
    """Like functools.cached_property, which before Python 3.12 holds one lock for all instances.

    A member that waits for another under that lock would wait for ever.
    """

    def __init__(self, make: Callable[[Any], _T]) -> None:
        self._make = make

    def __get__(self, owner: Any, _: type | None = None) -> _T:
        value = owner.__dict__[self._make.__name__] = self._make(owner)
        return value
