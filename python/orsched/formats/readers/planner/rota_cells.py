"""What the labels and the cells of a rota say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_datetime, as_text
from orsched.formats.readers.grid import Row, Unreadable, Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.recurrence import as_weekdays_in_weeks, split_off_weeks
from orsched.formats.readers.planner.table import Column, as_yes
from orsched.formats.readers.planner.week import DAY_NAMES, SESSION, WEEKS, WHOLE_DAY, as_weekdays

Labels = dict[str, Value]

_DATE = re.compile(
    r"\d{4}[-/]\d\d[-/]\d\d|\b\d\d?[/.]\d\d?[/.]\d\d|\b\d\d?[ -][a-z]{3,9}[ -]\d\d", re.I
)
_SHUT = re.compile(
    r"(no (list|session)|not (used|in use|staffed)|unstaffed|unfunded|fallow|off|"
    rf"maintenance|audit|teaching|cancell?ed|(bank |public )?holiday|"
    rf"{languages.pattern('closed')})\b"
)
_AWAY = re.compile(r"\b(leave|a/l|s/l|away|sick|holiday|cancell?ed|closed|off)\W*$")
_NOT_WEEKLY = re.compile(r"\b(alt(ernate)?|odd|even|fortnightly|monthly|(weeks?|wks?) ?\d)\b")
_FOR_ALL = ("free", "available", "unallocated", "unassigned", "shared", "all specialties")
# Wednesday is X in Spain, and Thursday R in the United States.
_LETTERS = {"miercoles": "x", "thursday": "r"}


class RotaSession(NamedTuple):
    when: Value
    text: Value
    """What else the cell says. None if it only opens or closes the session."""
    closed: bool = False
    weeks: str | None = None


def with_english_weekdays(header: Row) -> Row:
    """`M, T, W, T, F` and `Mo, Di, Mi` are weekdays only as a series."""
    cells = list(header.cells)
    parts = {n: label_text(cell).partition(" ") for n, cell in enumerate(cells) if cell and n}
    short = {n: unaccented(part[0]).lower().rstrip(".") for n, part in parts.items()}
    short = {n: word for n, word in short.items() if word.isalpha() and len(word) <= 3}
    for week in WEEKS if len(short) > 2 else ():
        days, day, before = {}, -1, ("", "")
        for n, word in short.items():
            if word != before[0] or parts[n][2] == before[1]:  # Else the same day's other half.
                named = (d for d in range(day + 1, 7) if _begins(week[d], word))
                day = next(named, 7)
            days[n], before = day, (word, parts[n][2])
        if day < 7:
            for n, day in days.items():
                cells[n] = f"{DAY_NAMES[day].title()} {parts[n][2]}".strip()
            break
    return header._replace(cells=tuple(cells))


def read_label(value: Value, noun: str = "weekdays") -> Labels:
    """What `Mon AM` says; or with another `noun`, what `Theatre 1 (pm)` does."""
    if isinstance(value, date):
        return {"weekdays": value}
    text, labels = label_text(value), Labels()
    if not _DATE.fullmatch(text) and (session := _session_in(text)):
        labels["session"], text = session
    if noun != "weekdays":
        return labels | {noun: value if isinstance(value, Unreadable) else text}
    first, *rest = text.split() or [""]
    is_weekly = (as_weekdays(text) and text.lower() != "all") or as_weekdays_in_weeks(text)
    if _DATE.search(text) or is_weekly:
        return labels | {"weekdays": text}
    if rest and rest[0][0].isdigit() and (weekdays := as_weekdays(first)):
        return labels | {"weekdays": _in_its_year(text, weekdays)}
    return {}


def are_days(columns: Sequence[Column]) -> bool:
    """Only beside other days is "Sex" the Portuguese for Friday."""
    return any(column.header.lower() != "sex" for column in columns)


def read_sessions(value: Value, labels: Labels, *, cross_opens: bool) -> Iterator[RotaSession]:
    """Those in a cell such as `AM: Urology / PM: ENT`. Among names, a cross closes."""
    whole = labels.get("session") or WHOLE_DAY
    if not isinstance(value, str):
        ticked = None if isinstance(value, Unreadable) else as_yes(value)
        yield RotaSession(whole, value if ticked is None else None, ticked is False)
        return
    value = re.sub(r"(?i)(?<=m) only", "", value[:1000])
    # In "weeks 1, 3", the comma does not end a session.
    pieces = [
        p.strip() for p in re.split(r"[\n;]|(?:,| ?/)(?! ?(?:\d|\d\w\w|[A-H])\b(?![:.-]\d))", value)
    ]
    pieces = list(filter(None, pieces))
    if not all(_session_in(piece) or split_off_weeks(piece)[1] for piece in pieces):
        pieces = [value.replace("\n", "; ")]
    for piece in pieces:
        text, weeks = split_off_weeks(piece)
        session, text = _session_in(text) or (str(whole), text if weeks or pieces[1:] else value)
        text, weeks = (text, weeks) if weeks or text == value else split_off_weeks(text)
        plain, ticked = unaccented(text).lower(), as_yes(text)
        if _NOT_WEEKLY.search(plain):
            raise InputError(
                'this does not say in which weeks it is held: write it like "Urology (week A)" or '
                '"Urology (1st and 3rd of the month)"'
            )
        crossed = plain == "x" and not cross_opens
        if _SHUT.match(plain) or _AWAY.search(plain) or ticked is False or crossed:
            yield RotaSession(session, None, True, weeks)
        else:
            owner = None if ticked or plain in ("", *_FOR_ALL) else text
            yield RotaSession(session, owner, False, weeks)


def label_text(value: Value) -> str:
    return "" if isinstance(value, Unreadable) else as_text(value)[:200]


def _begins(day: str, word: str) -> bool:
    return day.startswith(word) or _LETTERS.get(day) == word


def _in_its_year(text: str, weekdays: frozenset[int]) -> Value:
    """The weekday of `Mon 4 Jan` tells which of the years around this one is meant."""
    for offset in (0, 1, -1, 2, -2):
        with suppress(InputError):
            day = as_datetime(f"{text} {date.today().year + offset}")
            if day.weekday() in weekdays:
                return day
    return text  # The reader of hours says what it lacks.


def _session_in(text: str) -> tuple[str, str] | None:
    """The half of the day or the times at either end of `text`, and the rest of it."""
    at_end = (found for found in SESSION.finditer(text) if not text[found.end() :].strip(" )"))
    if (found := SESSION.match(text) or next(at_end, None)) is None:
        return None
    return found[0], (text[: found.start()] + text[found.end() :]).strip(" :;-()")
