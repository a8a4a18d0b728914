"""JSON read strictly: every fault is reported with its line or its path."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Container
from difflib import get_close_matches
from typing import Any, TypeVar

from orsched.errors import InputError

T = TypeVar("T")
D = TypeVar("D")

Reader = Callable[[object, str], T]
"""Turns a JSON value into a `T`, given the value's path for its errors."""


class _PlacedError(InputError):
    """A fault that already names its path."""


class _Pairs(dict[str, object]):
    """An object that remembers a repeated key, of which JSON parsers keep only the last."""

    def __init__(self, pairs: list[tuple[str, object]]) -> None:
        super().__init__(pairs)
        self.repeated = None
        if len(self) < len(pairs):
            self.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]


class Fields:
    """The keys of one object. It notes which were asked for, so that the rest can be refused."""

    def __init__(self, value: object, path: str) -> None:
        if not isinstance(value, _Pairs):
            raise wrong(path, "an object", value)
        if value.repeated is not None:
            raise fault(path, f"the key {_shown(value.repeated)} is repeated")
        self.pairs = value
        self.path = path
        self.known: list[str] = []

    def need(self, key: str, read: Reader[T]) -> T:
        if key not in self.pairs:
            raise fault(self.path, f'the key "{key}" is missing')
        self.known.append(key)
        return read(self.pairs[key], f"{self.path}.{key}")

    def get(self, key: str, read: Reader[T], default: D) -> T | D:
        """`default` stands for a key that is absent or null."""
        self.known.append(key)
        value = self.pairs.get(key)
        return default if value is None else read(value, f"{self.path}.{key}")

    def unknown_keys(self) -> list[str]:
        return [key for key in self.pairs if key not in self.known]

    def refuse_the_rest(self) -> None:
        for key in self.unknown_keys():
            close = get_close_matches(key, self.known, 1)
            hint = f'did you mean "{close[0]}"?' if close else f"use {', '.join(self.known)}"
            raise fault(self.path, f"unknown key {_shown(key)}; {hint}")


def parse(document: str, source: str, read: Reader[T]) -> T:
    try:
        value = json.loads(document.removeprefix("\ufeff"), object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early" if cut_off else error.msg.removesuffix(" at")
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{source}: lists or objects are nested too deeply") from None
    except ValueError:
        raise InputError(f"{source}: a number has thousands of digits") from None
    try:
        return read(value, "$")
    except InputError as error:
        raise InputError(*(f"{source}, {message}" for message in error.messages)) from None


def record(build: Callable[[Fields], T], *, ignored: set[str] | None = None) -> Reader[T]:
    """The reader of an object. What the model refuses is reported at the object's path.

    Unknown keys are refused, unless there is a set of `ignored` ones to add them to.
    """

    def read(value: object, path: str) -> T:
        fields = Fields(value, path)
        try:
            built = build(fields)
        except _PlacedError:
            raise
        except InputError as error:
            raise fault(path, *error.messages) from None
        if ignored is None:
            fields.refuse_the_rest()
        else:
            ignored.update(fields.unknown_keys())
        return built

    return read


def list_of(read: Reader[T]) -> Reader[tuple[T, ...]]:
    def read_list(value: object, path: str) -> tuple[T, ...]:
        if not isinstance(value, list):
            raise wrong(path, "a list", value)
        return tuple(read(item, f"{path}[{index}]") for index, item in enumerate(value))

    return read_list


def mapping_of(read: Reader[T]) -> Reader[dict[str, T]]:
    return record(lambda fields: {key: fields.need(key, read) for key in fields.pairs})


def one_of(*choices: object) -> Reader[Any]:
    def read_choice(value: object, path: str) -> object:
        if not any(type(value) is type(choice) and value == choice for choice in choices):
            raise wrong(path, " or ".join(map(_shown, choices)), value)
        return value

    return read_choice


def text(value: object, path: str) -> str:
    if not isinstance(value, str):
        raise wrong(path, "text in quotes", value)
    return value


def whole(value: object, path: str) -> int:
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise wrong(path, "a whole number", value)


def whole_between(least: int, most: int, why: str = "") -> Reader[int]:
    def read_whole(value: object, path: str) -> int:
        if not least <= (found := whole(value, path)) <= most:
            wanted = f"a number from {least:,} to {most:,}"
            raise wrong(path, f"{wanted}, {why}" if why else wanted, value)
        return found

    return read_whole


def known(ids: Container[str], what: str) -> Reader[str]:
    """The reader of an id that must be among `ids`, which are `what`."""

    def read_id(value: object, path: str) -> str:
        if (id_ := text(value, path)) not in ids:
            raise fault(path, f"{_shown(id_)} is not among {what}")
        return id_

    return read_id


def number(value: object, path: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise wrong(path, "a number", value)
    return float(value)


def fault(path: str, *causes: str) -> InputError:
    return _PlacedError(*(f"at {path}: {cause}" for cause in causes))


def wrong(path: str, wanted: str, value: object) -> InputError:
    return fault(path, f"expected {wanted}, found {_shown(value)}")


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    shown = json.dumps(value)
    return shown if len(shown) <= 40 else f"{shown[:37]}..."
