"""Rows of cases that no longer wait: cancelled, done, removed or suspended."""

from __future__ import annotations

import re
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers.cells import as_datetime, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner import languages
from orsched.formats.readers.planner.columns import CASES, translated, unaccented
from orsched.formats.readers.planner.table import Column, Record, Table, as_yes, is_blank

_SUBJECT = r"(?:(?:patient|pt|case|op|operation|surgery|procedure|hospital|already)\W+)*"
_CANCELLED = (
    r"cancel+(?:ed|ation)?|canx|cx|remov(?:ed|al)|suspen(?:ded|sion)|deceased|withdrawn|"
    + languages.CANCELLED
)
_DONE = re.compile(
    rf"{_SUBJECT}(?:done|completed?|performed|operated|treated|finished|{languages.DONE})"
    # Not "Completed pre-op" or "Treated as urgent".
    r"(?= *$| *[-,:(\d]| (?:on|by|at|in|elsewhere|privately|em|el|le|am|il)\b)"
)
_DEAD = re.compile(
    rf"{_SUBJECT}(?:{_CANCELLED}|(?:on )?hold|paused|inactive|deferred|died|dead|rip|declined|"
    r"refused|discharged|closed|deleted|duplicate|void(?:ed)?|transferred|unfit|not (?:fit|ready)|"
    r"no longer|not (?:required|needed|wanted)|off (?:the )?list)\b"
)
# "Cancelled, to be rebooked" still waits.
_AGAIN = re.compile(
    r"re-?(?:book|list|schedul|instat)|lifted|from (?:suspension|hold)|\bended|\bnot done|\?"
)
_WAITING = re.compile(
    r"(?:a?wait|on (?:the )?(?:waiting )?list|listed|ready|fit|booked|scheduled|planned|confirmed|"
    rf"pending|new|open|live|active|tci|to be|to do|unscheduled|"
    rf"not (?:yet|done|booked)|{languages.WAITING})"
)
_ONLY_CANCELLED = re.compile(rf"\W*{_SUBJECT}(?:{_CANCELLED})\W*")
_MENTIONED = re.compile(r"\b(?:cancell?ed|suspended|deceased|removed from)\b", re.IGNORECASE)
_MEANS_WAITING = re.compile("active|fit|ready")
_MEANS_DEAD = re.compile("cancel|remov|suspen|done|complet")
_OVERWRITTEN = ("procedure", "surgeon", "rooms", "priority", "duration")


def drop_dead_rows(table: Table) -> None:
    if table.kind != CASES:
        return
    columns = [c for c in table.columns.get("status", ()) if not _counts_times(table, c)]
    statuses = {column.position for column in table.columns.get("status", ())}
    kept = []
    for record in table:
        why = next(filter(None, (_why_dead(record, column) for column in columns)), None)
        others = (cell for n, cell in enumerate(record.row.cells) if n not in statuses)
        texts = " | ".join(cell for cell in others if isinstance(cell, str))
        if why is None and _MENTIONED.search(texts):
            cells = (record.raw(field) for field in _OVERWRITTEN)
            if any(isinstance(c, str) and _ONLY_CANCELLED.fullmatch(c.lower()) for c in cells):
                why = "cancelled"
            else:
                record.warn("rows were planned, though a cell speaks of cancelling or suspending")
        if why is None:
            kept.append(record.row)
        else:
            table.warn("rows were left out for their status", f"row {record.row.number} ({why})")
            table.dead.append(record.row)
    table.rows = kept


def is_done(record: Record) -> bool:
    """Whether a dead row is one whose operation took place."""
    return any(
        _DONE.match(_plain(text))
        for column in record.table.columns.get("status", ())
        if _why_dead(record, column)
        for text in (column.header, str(record.row.at(column.position)))
    )


def is_cancelled(record: Record) -> bool:
    """Whether a row of a case log is one whose operation did not take place."""
    reasons = (_why_dead(record, column) for column in record.table.columns.get("status", ()))
    return any(why and re.search(rf"\b({_CANCELLED})", _plain(why)) for why in reasons)


def _why_dead(record: Record, column: Column) -> str | None:
    value = record.row.at(column.position)
    if is_blank(value):
        return None
    header = _plain(translated(column.header) or column.header)
    try:
        text, ticked = _plain(as_text(value)), _is_date(value) or as_yes(value)
    except InputError as error:
        record.table.findings.errors.append(f"{record.table.place(record.row, column)}: {error}")
        return None
    if _MEANS_WAITING.match(header) and ticked is not None:
        return None if ticked else f"{column.header}: no"
    if "status" not in header and (_MEANS_DEAD.search(header) or _DEAD.match(header)):
        return None if ticked is False else column.header
    if (_DEAD.match(text) or _DONE.match(text)) and not _AGAIN.search(text):
        return as_text(value)[:40]
    if not _WAITING.match(text):
        place = record.table.place(None, column)
        record.table.findings.warn(f"{place}: these statuses were taken to wait", quoted(value))
    return None


def _counts_times(table: Table, column: Column) -> bool:
    """Under "Cancelled", a 2 is how often the case was cancelled before."""
    cells = {str(row.at(column.position)).removesuffix(".0") for row in table.rows}
    counts = "status" not in column.header.lower() and bool(cells & {*"23456789"})
    if counts:
        table.warn(f'"{column.header}" holds counts, so no row was left out for it')
    return counts


def _is_date(value: Value) -> bool:
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            return bool(as_datetime(value, order))
    return False


def _plain(text: str) -> str:
    return re.sub(r"^[\W\d]+", "", unaccented(text[:200]).lower())
