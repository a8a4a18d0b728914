"""Files of settings that people write by hand. A key that is not known is an error."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from datetime import date, datetime
from difflib import get_close_matches
from os import PathLike, fspath
from typing import Any, TypeVar

from orsched.errors import InputError
from orsched.formats.readers.text import decode, read_bytes
from orsched.messages import Finding

T = TypeVar("T")
_TYPE_NAMES = {
    str: "a text in quotes",
    int: "a whole number",
    bool: "true or false",
    date: "a date like 2027-01-04",
    list: "a list in square brackets",
    dict: "a table",
}


class Section:
    """One table of such a file. With `keys` None, it may have any."""

    def __init__(self, stored: object, place: str, keys: Sequence[str] | None) -> None:
        self.place = place
        if not isinstance(stored, dict):
            raise self.fault("this has the wrong form", "write it as a table")
        self.stored: dict[str, Any] = stored
        for key in stored if keys is not None else ():
            self.check(key, keys or (), "key")

    @classmethod
    def of_file(cls, path: str | PathLike[str], keys: Sequence[str]) -> Section:
        source = fspath(path)
        return cls(parse_toml(decode(read_bytes(path), source), source), source, keys)

    def require_format(self, name: str, version: int) -> None:
        if (self.get("format", str), self.get("version", int)) != (name, version):
            raise self.fault(f'this must begin with format = "{name}" and version = {version}')

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.stored.get(key)
        is_lookalike = isinstance(value, bool | datetime) and type(value) is not kind
        if value is not None and (not isinstance(value, kind) or is_lookalike):
            raise self.fault(f"{key} must be {_TYPE_NAMES[kind]}")
        return value

    def required(self, key: str, kind: type[T]) -> T:
        if not (value := self.get(key, kind)):
            raise self.fault(f"{key} is missing")
        return value

    def texts(self, key: str) -> list[str]:
        values = self.get(key, list) or []
        if not all(isinstance(value, str) and value.strip() for value in values):
            raise self.fault(f"{key} must be a list of texts in quotes")
        return values

    def part(self, key: str, keys: Sequence[str] | None) -> Section:
        """Empty if it is not there."""
        return Section(self.stored.get(key, {}), f"{self.place}, {key}", keys)

    def check(self, word: object, known: Sequence[str], noun: str) -> str:
        if word not in known:
            close = get_close_matches(str(word), known, 1)
            remedy = f'is it "{close[0]}"?' if close else f"use one of {', '.join(known)}"
            raise self.fault(f'"{word}" is no {noun} here', remedy)
        return str(word)

    def fault(self, cause: str, remedy: str = "") -> InputError:
        return InputError(Finding(self.place, cause, remedy))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(Finding(source, f"this is no valid TOML: {error}")) from None
