"""Shares such as a limit on the risk, and how uncertain a duration is said to be."""

from __future__ import annotations

import re
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import as_minutes, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.table import Record
from orsched.model import DAY

_MOST_SPREAD = 2
_EITHER_WAY = re.compile(r"^(\u00b1|\+/?-) ?")


class Spread(NamedTuple):
    """A standard deviation, of which one part is 0."""

    share: float = 0
    minutes: float = 0

    def of(self, mean: float) -> float:
        return self.share * mean + self.minutes


def as_share(value: Value) -> float | None:
    """`15%` and `0.15` are the same. None if it is neither."""
    text = as_text(value)
    if text.endswith("%") and (number := as_number(text[:-1].strip(), small=True)) is not None:
        return round(number / 100, 12)
    return as_number(value, small=True)


def as_limit(value: object, example: str) -> float:
    share = as_share(value) if isinstance(value, str | int | float) else None
    if share is None or not 0 < share <= 1:
        raise InputError(f" must be above 0 and at most 1 (100%), such as {example}, not {value}")
    return share


def as_spread(value: Value, unit: float | None = None, *, in_percent: bool = False) -> Spread:
    """Without a unit, a number under 1 is a share: that is how a sheet holds 25%."""
    value = _EITHER_WAY.sub("", value) if isinstance(value, str) else value
    number, is_percent = as_share(value), as_text(value).endswith("%")
    if number is not None and number < 0:
        raise InputError(f"{quoted(value)} is negative: write a spread such as 25% or 20 min")
    if number is not None and (is_percent or in_percent or (unit is None and number < 1)):
        spread = Spread(share=number / 100 if number >= 1 and not is_percent else number)
    elif number is None and not re.search(r"\d", as_text(value)):
        raise InputError(f"{quoted(value)} is no spread: write it as 25% or as 20 min")
    else:
        spread = Spread(minutes=as_minutes(value, unit or 1))
    if spread.share > _MOST_SPREAD or spread.minutes > DAY:
        raise InputError(f"{quoted(value)} is too wide: write a spread such as 25% or 20 min")
    return spread


def spread_option(value: object) -> Spread:
    """A flag has no header to give a number its unit."""
    if not isinstance(value, str | int | float) or isinstance(value, bool):
        raise InputError(f"{value!r} is no spread: write it as 25% or as 20 min")
    if (as_number(value, small=True) or 0) >= 1:
        raise InputError(f"{value} may be a percentage or minutes: write {value}% or {value}min")
    return as_spread(value)


def read_spread(record: Record) -> Spread | None:
    def spread(value: Value) -> Spread:
        column = record.table.columns["spread"][0]
        in_percent = re.search("%|per ?cent", column.header.lower()) is not None
        found = as_spread(value, column.unit, in_percent=in_percent)
        if found.minutes and column.unit is None and as_number(value, small=True):
            record.table.warn(
                f'numbers under "{column.header}" were read as minutes; for percentages, end the '
                'header with "(%)"'
            )
        return found

    return record.get("spread", spread)
