"""Breaks as people write them: `30 min after 6 h, 12:00-14:00`."""

from __future__ import annotations

import re
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import as_minutes, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.table import as_yes
from orsched.formats.readers.planner.week import EVERY_DAY, Shift, parse_hours
from orsched.model import DAY

_FORM = re.compile(
    r"(?:an? )?(?P<length>.+?)(?: break)?,? (?:after|if over) (?P<after>.+?)"
    r"(?:(?:[,;] | \(| (?=between|from|\d+[:.h]?\d* ?(?:-|\u2013|to)))(?P<hours>.+?)\)?)?"
)
_BETWEEN = re.compile(r"between (\S+(?: [ap]m)?) and ")


class DailyBreak(NamedTuple):
    """A `Break` before it has a calendar. Without `hours`, it may be at any time."""

    minutes: int
    after: int
    hours: tuple[Shift, ...] = ()


NO_BREAK = DailyBreak(0, 0)


def as_break(value: Value) -> DailyBreak:
    text = as_text(value)[:200].lower()
    if text == "none" or as_yes(value) is False:
        return NO_BREAK
    wrong = InputError(
        f'{quoted(value)} is not a break: write it like "30 min after 6 h", or with its hours '
        'like "30 min after 6 h, 12:00-14:00"'
    )
    if (parts := _FORM.fullmatch(text)) is None:
        raise wrong
    try:
        minutes = round(as_minutes(parts["length"]))
        # Nobody means 6 minutes, or 360 hours.
        in_hours = (as_number(parts["after"], small=True) or 0) <= 24
        after = round(as_minutes(parts["after"], 60 if in_hours else 1))
        spans = _BETWEEN.sub(r"\1-", parts["hours"] or "").removeprefix("from ")
        hours = tuple(parse_hours(spans)) if spans else ()
    except InputError:
        raise wrong from None
    if not 1 <= minutes < DAY or after >= DAY or any(h.weekdays != EVERY_DAY for h in hours):
        raise wrong
    if any(shift.end - shift.start < minutes for shift in hours):
        raise InputError(f"{quoted(value)}: the break is longer than its hours: widen them")
    return DailyBreak(minutes, after, hours)
