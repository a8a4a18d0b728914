"""Columns and cells that give the minutes of a day, in place of a start and an end."""

from __future__ import annotations

import re
from collections.abc import Iterable

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import UNITS, as_minutes, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.columns import words
from orsched.model import DAY

_SHORT_SESSION = 180
_NO_TIME = re.compile(rf"off|x|no|{languages.pattern('closed', 'leave')}")


def as_open_minutes(value: Value, header: str) -> int:
    if _NO_TIME.fullmatch(unaccented(as_text(value)).lower()):
        return 0
    unit = next((UNITS[word] for word in words(header) if UNITS.get(word) in (1, 60)), None)
    if unit is None and 0 < (as_number(value, small=True) or 0) <= 24:
        raise InputError(f'{quoted(value)} may be hours or minutes: write it like "8 h" or 480')
    minutes = round(as_minutes(value, unit or 1))
    if minutes > DAY:
        raise InputError(f"{quoted(value)} is more than the 24 hours of a day: correct it")
    return minutes


def are_open_minutes(cells: Iterable[Value]) -> bool:
    """Of a rota, in which a number such as 2 or 101 is a theatre or a surgeon."""
    minutes: list[int] = []
    others = 0
    for cell in cells:
        try:
            minutes += filter(None, [as_open_minutes(cell, "")])
        except InputError:
            others += 1
    round_ones = sum(each % 5 == 0 for each in minutes)
    return max(minutes, default=0) >= _SHORT_SESSION and 2 * round_ones > len(minutes) + others
