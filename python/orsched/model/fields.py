"""Checks that turn what a user passed into a field's one stored form."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral, Real
from typing import TypeVar

from orsched.errors import InputError

T = TypeVar("T")

MAX_MINUTE = 30 * 365 * 24 * 60
"""Thirty years. The decoder keeps a time in 24 bits."""

MAX_SEED = 2**64 - 1


def store(frozen: object, **fields: object) -> None:
    """Set fields of a frozen dataclass from its `__post_init__`."""
    for field, value in fields.items():
        object.__setattr__(frozen, field, value)


def whole(value: object, what: str, least: int = 0, most: int = MAX_MINUTE) -> int:
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
            raise InputError(f"{what} must be a whole number, not {value!r}")
        # A float cannot hold every NumPy integer.
        value = int(value) if isinstance(value, Integral) else int(float(value))
    if value < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    if value > most:
        raise InputError(f"{what} must be at most {most}, not {value}")
    return value


def amount(value: object, what: str, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, not {value!r}")
    if value < 0:
        raise InputError(f"{what} cannot be negative, but is {value}")
    if not value <= most:
        raise InputError(f"{what} must be at most {most:,.0f}, not {value}")
    return float(value)


def limit(value: object, what: str) -> float | None:
    """A share such as 0.15, if there is one."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"{what} must be above 0 and at most 1, as in 0.15 for 15%, not {value!r}")
    return float(value)


def checked_seed(value: object) -> int:
    return whole(value, "the seed", most=MAX_SEED)


def name(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be text that is not blank, not {value!r}")
    return value


def optional_name(value: object, what: str) -> str | None:
    return None if value is None else name(value, what)


def listed(values: object, what: str) -> tuple[object, ...]:
    if type(values) in (tuple, list):  # Nearly all are, and the tests below are slow.
        return tuple(values)  # type: ignore[arg-type]
    if isinstance(values, str | bytes | dict) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {values!r}")
    # A set's order changes from run to run, and results must not.
    return tuple(sorted(values, key=repr) if isinstance(values, set | frozenset) else values)


def names(values: object, what: str) -> tuple[str, ...]:
    """A lone string is one name, not a list of letters."""
    given = (values,) if isinstance(values, str) else listed(values, what)
    return tuple([name(value, f"each of {what}") for value in given]) if given else ()


def distinct_names(values: object, what: str) -> tuple[str, ...]:
    given = names(values, what)
    return tuple(dict.fromkeys(given)) if len(given) > 1 else given


def instances(values: object, kind: type[T], what: str) -> tuple[T, ...]:
    checked = []
    for value in listed(values, what):
        if not isinstance(value, kind):
            raise InputError(f"each of {what} must be a {kind.__name__}, not {value!r}")
        checked.append(value)
    return tuple(checked)
