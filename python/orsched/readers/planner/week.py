"""Weekdays and opening times as people write them: `Mon-Fri 08:00-16:00`."""

from __future__ import annotations

import re
from typing import NamedTuple

from orsched.errors import InputError
from orsched.model import DAY
from orsched.readers.cells import as_text, as_time, quoted
from orsched.readers.grid import Value

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = frozenset(range(7))

_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "all", "alldays", "always"), "mon-sun"),
    **dict.fromkeys(("weekday", "weekdays", "workdays", "m-f"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
}
_TO = r" ?(?:[-\u2010-\u2015]|\bto\b|\bthrough\b|\.\.) ?"
_TIME = r"\d[\d:.h]*(?: ?[ap]\.?m\b\.?)?"
_TIMES = re.compile(f"({_TIME}){_TO}({_TIME})")


class Shift(NamedTuple):
    """Minutes on the wall clock from midnight. A night shift ends past 1,440."""

    weekdays: frozenset[int]
    start: int
    end: int


def as_weekdays(value: Value) -> frozenset[int] | None:
    """Monday is 0. None if the cell is something else."""
    text = re.sub(_TO, "-", as_text(value)[:200].lower())
    text = _GROUPS.get(text.replace(" ", ""), text).removeprefix("every ")
    days: set[int] = set()
    for part in re.findall(r"[^ ,;/&+:]+", text.replace(" and ", " ").replace(".", "")):
        ends = [_weekday(word) for word in _GROUPS.get(part, part).split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return None
        days.update((first + n) % 7 for n in range((last - first) % 7 + 1))
    return frozenset(days) or None


def as_times(value: Value) -> tuple[int, int]:
    """Both ends of `08:00-16:00`."""
    if not (times := _TIMES.fullmatch(as_text(value)[:100].lower())):
        raise InputError(f"{quoted(value)} is not a span of time: write it like 08:00-16:00")
    return overnight(as_time(times[1]), as_time(times[2]))


def overnight(start: int, end: int) -> tuple[int, int]:
    """An end that is not after the start falls on the next day."""
    start %= DAY
    return start, end if end > start else end + DAY


def parse_hours(text: str) -> list[Shift]:
    """`Mon-Thu 08:00-12:00, 13:00-17:00; Fri 08:00-12:00`. Times without days hold every day."""
    wrong = InputError(
        f'--hours: {quoted(text)} is not like "Mon-Fri 08:00-16:00; Sat 08:00-12:00"'
    )
    *pieces, rest = _TIMES.split(as_text(text)[:2000].lower().replace("24/7", "00:00-24:00"))
    if not pieces or rest.strip(" ,;"):
        raise wrong
    shifts = []
    weekdays: frozenset[int] | None = EVERY_DAY
    for days, start, end in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
        weekdays = as_weekdays(days) if days.strip(" ,;&") not in ("", "and") else weekdays
        if weekdays is None:
            raise wrong
        try:
            shifts.append(Shift(weekdays, *overnight(as_time(start), as_time(end))))
        except InputError as error:
            raise InputError(f"--hours: {error}") from None
        if ":" not in end and "h" not in end and DAY < shifts[-1].end < shifts[-1].start + DAY:
            raise InputError(f"--hours: {start}-{end} may or may not be a night: write 09:00-17:00")
    return shifts


def _weekday(word: str) -> int | None:
    stems = (word, word.removesuffix("s"))
    days = (n for n, day in enumerate(DAY_NAMES) for s in stems if len(s) > 1 and day.startswith(s))
    return next(days, None)
