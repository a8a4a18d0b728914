"""Checks on the parameters of the random-key methods."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Real
from typing import TypeVar

from orsched.errors import InputError
from orsched.model.fields import listed

T = TypeVar("T")


def number(value: object, what: str, least: float = 0, most: float = 1) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{what} must be {allowed}, not {value}")
    return float(value)


def interval(values: object, what: str) -> tuple[float, float]:
    ends = [number(value, f"each end of {what}") for value in listed(values, what)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{what} must be two numbers, the lower first, not {values!r}")
    return ends[0], ends[1]


def choices(values: object, what: str, check: Callable[[object, str], T]) -> tuple[T, ...]:
    """A lone number is the only choice."""
    given = [values] if isinstance(values, Real) else listed(values, what)
    if not given:
        raise InputError(f"{what} must hold at least one value")
    return tuple(dict.fromkeys(check(value, f"each of {what}") for value in given))


def unless_none(
    check: Callable[..., object], value: object, *rest: object, **options: object
) -> object:
    return None if value is None else check(value, *rest, **options)
