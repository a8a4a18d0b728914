"""Guesses what a table of hours is for: blocks, people's own hours or leave, and in which week."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text, is_date
from orsched.formats.readers.grid import Row
from orsched.formats.readers.planner.closures import approval
from orsched.formats.readers.planner.column_contents import KnownNames, doubt_about
from orsched.formats.readers.planner.columns import HOURS, LEAVE, OWN_HOURS, ROTA, match, words
from orsched.formats.readers.planner.guess_columns import keep_if_understood, understands
from orsched.formats.readers.planner.headers import is_leave, title_of, titled
from orsched.formats.readers.planner.hospital import kind_within
from orsched.formats.readers.planner.hours import is_about_surgeons
from orsched.formats.readers.planner.names import key
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.people import has_title
from orsched.formats.readers.planner.recurrence import as_weeks, names_weeks
from orsched.formats.readers.planner.table import Column, Table, as_yes
from orsched.formats.readers.planner.week_columns import guess_week_columns
from orsched.messages import Choice, Finding

_STATES = {"closed", "available"}
_SUBJECTS = {"who", "room", "surgeon", "specialty", "reserved"}
_TIMES = {"start", "end", "times", "session", "duration", "open minutes", "weekdays"}
_WEEK_IN_A_TITLE = re.compile(rf"\b{languages.pattern('week')}[ _-]*(?:[a-h]|\d)\b(?![/.-]\d)")


def guess_hours(table: Table, others: Sequence[Table], options: Options) -> Finding | None:
    """Returns the question to ask, if its dates may as well be leave as working days."""
    _separate_approval(table, options)
    _dismiss_session_details(table)
    fields, is_stated = table.columns.keys(), bool(options.kind_of(table.grid))
    if not _STATES & fields and table.variant is None:
        _find_reasons(table)
        away = is_leave(table.grid) or re.match("leave|away|absent", table.headed("from"))
        table.variant = LEAVE if away and not _STATES & fields else None
    if table.variant == LEAVE:
        _dismiss_holiday_names(table, others)
        _complete_leave(table, others, options)
    else:
        guess_week_columns(table)
    if table.variant is None and _are_own_hours(table):
        table.variant = OWN_HOURS
    if is_stated or table.variant == LEAVE or not _has_only_dates(table):
        return None
    return Finding(
        table.grid.place(),
        "nothing says whether these are days away or days at work",
        *(
            "if they are leave, ",
            Choice("tables", table.grid.name, LEAVE),
            "; if they are at work, ",
        ),
        Choice("tables", table.grid.name, table.variant or HOURS.lower()),
    )


def guess_weeks(tables: Sequence[Table]) -> None:
    """From the names of sheets, and from titles. A lone `Week 1` says nothing of a cycle."""
    named = {t: week for t in tables if t.kind in (HOURS, ROTA) and (week := _week_named(t))}
    for table, week in named.items():
        has_more = any(row.filled == 1 and names_weeks(str(row.cells[-1])) for row in table.rows)
        if week[-1].isalpha() or has_more or len(set(named.values())) > 1:
            table.week = week


def names_a_week(row: Row) -> bool:
    return _WEEK_IN_A_TITLE.search(_title(row).lower()) is not None


def _title(row: Row) -> str:
    return " ".join(str(cell) for cell in row.cells if cell)


def _week_named(table: Table) -> str | None:
    titles = map(_title, table.remarks[::-1])
    corner = [str(table.header.at(0))] if table.kind == ROTA else []
    for title in (*corner, *titles, table.grid.sheet or PurePath(table.grid.source).stem):
        plain = languages.unaccented(title).lower().replace("_", " ")
        if len(found := _WEEK_IN_A_TITLE.findall(plain)) == 1 and as_weeks(found[0]):
            is_one = not re.search(r"^ ?(?:[/&,+-]|and|to) ?\w\b", plain.partition(found[0])[2])
            return f"week {found[0][-1].upper()}" if is_one else None
    return None


def _separate_approval(table: Table, options: Options) -> None:
    """In a table of leave, "Status" says whether it was granted."""
    if "approval" not in options.columns:
        keep_if_understood(table, "approval", approval)
    if "status" in table.headed("closed") and "approval" not in table.columns:
        column = table.columns["closed"][0]
        texts = [str(cell) for cell in table.values(column)]
        is_plain = any(
            languages.means(t, "approved") and not languages.means(t, "open") for t in texts
        )
        if (is_leave(table.grid) or is_plain) and understands(table, column, approval):
            table.columns["approval"] = table.columns.pop("closed")


def _dismiss_session_details(table: Table) -> None:
    """Beside a start and an end, a session's length, name and number say nothing more."""
    for column in table.unused() if {"start", "end"} <= table.columns.keys() else ():
        found, parts = match(column.header, HOURS), words(column.header)
        is_number = parts[-1:] in (["id"], ["no"]) and parts[:-1] in ([], ["session"], ["block"])
        if is_number or (found and found.field in ("duration", "session", "times", "open minutes")):
            table.dismissed.add(column.position)


def _find_reasons(table: Table) -> None:
    """A column of nothing but `Annual leave` and its like says which rows are closed."""

    def is_reason(cell: object) -> bool:
        text = str(cell).lower()
        is_brief = len(text.split()) <= 3 and not re.search(
            r"cover|\b(no|not|except|after)\b", text
        )
        return is_brief and languages.mentions(text, "leave", "closed", "public holiday")

    for column in (c for c in table.unused() if c.position not in table.dismissed):
        if is_leave(table.grid):
            if re.fullmatch(
                "(leave |absence )?(reason|type)|description|holiday", column.header.lower()
            ):
                table.dismissed.add(column.position)
        elif (cells := table.values(column)) and all(map(is_reason, cells)):
            marked = [record for record in table if record.row.at(column.position) is not None]
            is_timed = any(record.has(f) for record in marked for f in ("weekdays", "start"))
            if not is_timed and (len(marked) == len(table.rows) or not _has_only_dates(table)):
                table.columns["closed"] = [column]
                return


def _dismiss_holiday_names(table: Table, others: Sequence[Table]) -> None:
    if table.headed("who") != "name":
        return
    names = [
        as_text(cell) for cell in table.values(table.columns["who"][0]) if isinstance(cell, str)
    ]
    known = {
        key(str(cell))
        for other in others
        if other is not table
        for field in ("surgeon", "staff", "name", "room", "equipment")
        for column in other.columns.get(field, ())
        for cell in other.values(column)
    }
    are_holidays = any(
        languages.mentions(t, "public holiday") for t in (title_of(table.grid), *names)
    )
    if are_holidays and not any(key(n) in known or has_title(n) or kind_within(n) for n in names):
        table.dismiss("who")


def _complete_leave(table: Table, others: Sequence[Table], options: Options) -> None:
    """Leave that names nobody closes every theatre, so the cells count under any header."""
    known = KnownNames(others)
    for column in (c for c in table.unused() if c.position not in table.dismissed):
        if (doubt := doubt_about(table, column, known)) is None:
            continue
        field = {"people": "who", "rooms": "room"}.get(doubt.contents)
        if field and not _SUBJECTS & table.columns.keys() and field not in options.columns:
            table.columns[field] = [column]
        # Yes and no may answer any question.
        is_worded = all(as_yes(cell) is None for cell in table.values(column))
        if is_worded and "approval" not in options.columns and understands(table, column, approval):
            table.columns.setdefault("approval", [column])


def _are_own_hours(table: Table) -> bool:
    if not is_about_surgeons(table):
        return False
    if "open minutes" in table.columns:
        return True
    if titled(table.grid, "block", "session", "theat", "list"):
        return False
    if is_leave(table.grid) or titled(table.grid, "surgeon", "staff", "consultant", "availab"):
        return True
    return not {"date", "specialty"} & table.columns.keys()


def _has_only_dates(table: Table) -> bool:
    """Of people, with no word on whether they are there."""
    if not (table.variant == OWN_HOURS or is_about_surgeons(table) or "who" in table.columns):
        return False
    if titled(table.grid, "availab", "hours", "work", "duty", "rota") or "avail" in table.headed(
        "from"
    ):
        return False

    def is_timed(column: Column, field: str) -> bool:
        cells = table.values(column)
        return (
            not all(map(is_date, cells)) if field in ("start", "end", "weekdays") else bool(cells)
        )

    said = ((c, f) for f in _TIMES | _STATES for c in table.columns.get(f, ()))
    return bool(table.rows) and not any(is_timed(*pair) for pair in said)
