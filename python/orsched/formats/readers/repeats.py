"""A long list has each date and each duration many times over. This reads each of them once."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

_MOST_REMEMBERED = 4096
_Parser = TypeVar("_Parser", bound=Callable[..., object])


def once_for_each_text(parse: _Parser) -> _Parser:
    """For a function of a cell whose result never changes and cannot be changed.

    Only text is remembered: other cells can be equal and yet differ, as two zones' times do.
    """
    remembered = lru_cache(_MOST_REMEMBERED)(parse)

    @wraps(parse)
    def read(value: object, *args: Any, **options: Any) -> object:
        return (remembered if type(value) is str else parse)(value, *args, **options)

    return cast(_Parser, read)
