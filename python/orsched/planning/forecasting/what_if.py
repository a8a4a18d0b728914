"""Reads a change to the future, such as `add Sat 08:00-13:00 for Urology`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from math import inf

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime
from orsched.formats.readers.planner.names import key, with_guess
from orsched.formats.readers.planner.week import as_weekdays, parse_hours
from orsched.formats.readers.referrals import Kind, ListNames
from orsched.model import OPERATING_ROOM, Problem

FORMS = {
    "add": ("add Sat 08:00-13:00 in Theatre 1 for Urology", "add 6 sessions for Urology"),
    "drop": ("drop Fri in Theatre 2",),
    "give": ("give Fri 13:00-17:00 in Theatre 2 to Urology",),
    "close": ("close Theatre 3 from 2027-02-01 until 2027-02-28",),
    "referrals": ("referrals +10% for Urology",),
}
# The words that may follow each verb, and those of them that must.
_PARTS = {
    "add": (("in", "for"), ()),
    "drop": (("in",), ("in",)),
    "give": (("in", "to"), ("in", "to")),
    "close": ((), ()),
    "referrals": (("for",), ()),
}
_MOST_SESSIONS, _MOST_MORE = 2_000, 4


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """It holds from day `first` to day `last`, counted from the start.

    Each of `hours` is a day of the plan's weeks, from 0 to 6, with two minutes of that day.
    """

    text: str
    verb: str
    who: Kind
    room: str | None = None
    hours: tuple[tuple[int, int, int], ...] = ()
    sessions: int = 0
    factor: float = 1
    first: int = 0
    last: float = inf


def parse_what_if(text: object, problem: Problem, date_order: str | None = None) -> WhatIf:
    if not isinstance(text, str):
        raise InputError(f'a what-if is text, such as "{FORMS["drop"][0]}", not {text!r}')
    text = " ".join(text.split())
    try:
        return _parse(text, problem, date_order)
    except InputError as error:
        raise InputError(f'what if "{text}": {error}') from None


def as_day(value: object, problem: Problem, date_order: str | None, *, is_end: bool) -> int:
    """The day of a date, counted from the start, or the first or last day of `week 5`."""
    if isinstance(value, str) and (week := re.fullmatch(r"week ([1-9]\d{0,3})", value.lower())):
        return 7 * int(week[1]) - (1 if is_end else 7)
    if problem.clock is None:
        raise InputError(f'the problem has no dates, so write "week 5" in place of "{value}"')
    moment = as_datetime(value if isinstance(value, date) else str(value), date_order)
    return (moment.date() - problem.clock.start.date()).days


def _parse(text: str, problem: Problem, date_order: str | None) -> WhatIf:
    verb, subject, parts = _split(text, problem)
    if verb not in FORMS:
        forms = "; ".join(form for own in FORMS.values() for form in own)
        raise InputError(f"begin with one of {', '.join(FORMS)}, as in: {forms}")
    wrong = InputError("write it like " + " or ".join(f'"{form}"' for form in FORMS[verb]))
    if verb != "give" and "to" in parts and "until" not in parts:
        parts["until"] = parts.pop("to")
    allowed, needed = _PARTS[verb]
    if not subject or not {*needed} <= parts.keys() <= {*allowed, "from", "until"}:
        raise wrong
    first = as_day(parts["from"], problem, date_order, is_end=False) if "from" in parts else 0
    last = as_day(parts["until"], problem, date_order, is_end=True) if "until" in parts else inf
    if last < max(first, 0):
        raise InputError("it ends before it begins, or before the forecast does")
    named, room = (
        parts.get("for") or parts.get("to"),
        subject if verb == "close" else parts.get("in"),
    )
    hours: tuple[tuple[int, int, int], ...] = ()
    sessions, factor = 0, 1.0
    if verb == "referrals":
        if not (share := re.fullmatch(r"([+-]) ?(\d{1,3}(?:\.\d+)?) ?%", subject)):
            raise wrong
        factor = 1 + float(share[1] + share[2]) / 100
        if not 0 <= factor <= 1 + _MOST_MORE:
            raise InputError(f"the change must be from -100% to +{_MOST_MORE:.0%}")
    elif verb == "add" and (count := re.fullmatch(r"(\d{1,9}) sessions?", subject.lower())):
        if room or not 1 <= (sessions := int(count[1])) <= _MOST_SESSIONS:
            raise InputError(f"add 1 to {_MOST_SESSIONS:,} sessions, and name no theatre for them")
    else:
        hours = _hours("daily" if verb == "close" else subject, problem, timed=verb == "add")
    return WhatIf(
        text=text,
        verb=verb,
        who=ListNames(problem).owner(named) if named else Kind(),
        room=room and _theatre(room, problem),
        hours=hours,
        sessions=sessions,
        factor=factor,
        first=max(first, 0),
        last=last,
    )


def _split(text: str, problem: Problem) -> tuple[str, str, dict[str, str]]:
    """The verb, what follows it, and what follows each other word. Names may hold such words."""
    names = {room.id for room in problem.rooms} | {person.id for person in problem.people}
    names |= {surgery.specialty for surgery in problem.surgeries if surgery.specialty}
    known = [re.escape(" ".join(name.split())) for name in sorted(names, key=len, reverse=True)]
    verb, _, rest = text.partition(" ")
    pieces: list[list[str]] = [[]]
    for word in re.findall(rf"(?i)(?:{'|'.join(known)})(?!\S)|\S+", rest):
        is_weekday = word.lower() == "to" and len(pieces) == 1 and verb.lower() != "close"
        if word.lower() in ("in", "for", "to", "from", "until") and not is_weekday:
            pieces.append([word.lower()])
        elif word:
            pieces[-1].append(word)
    parts = {word: " ".join(rest) for word, *rest in pieces[1:]}
    if len(parts) < len(pieces) - 1 or not all(parts.values()):
        raise InputError('"in", "for", "to", "from" and "until" each come once, before their value')
    return verb.lower(), " ".join(pieces[0]), parts


def _hours(text: str, problem: Problem, *, timed: bool) -> tuple[tuple[int, int, int], ...]:
    first = problem.weekday_of(0)
    if weekdays := as_weekdays(text):
        if timed:
            raise InputError(f'give the hours too, as in "{text} 08:00-13:00"')
        shifts = [(weekdays, 0, 24 * 60)]
    else:
        shifts = [*parse_hours(text)]
    return tuple(((day - first) % 7, start, end) for days, start, end in shifts for day in days)


def _theatre(text: str, problem: Problem) -> str:
    theatres = {key(room.id): room.id for room in problem.rooms if room.kind == OPERATING_ROOM}
    if key(text) not in theatres:
        raise InputError(f"there is no theatre {with_guess(text, list(theatres.values()))}")
    return theatres[key(text)]
