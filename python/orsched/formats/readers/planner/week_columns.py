"""Hours with a column for each week, such as `Wk1`, whose cells are ticks or owners."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Row
from orsched.formats.readers.planner.periods import WEEK_FIELDS
from orsched.formats.readers.planner.recurrence import as_weeks, names_weeks
from orsched.formats.readers.planner.table import Column, Table, as_yes, is_blank


def is_a_week(column: Column) -> bool:
    """`Week A/B` is not: its cells say which."""
    weeks = as_weeks(column.header) if names_weeks(column.header) else None
    return weeks is not None and len(weeks.of_cycle | weeks.of_month) == 1


def guess_week_columns(table: Table) -> None:
    """What the user says of one of them holds for all."""
    field = "week of month" if "week of month" in table.columns else "week of cycle"
    stated = table.columns.get(field, [])
    found = [*stated, *(c for c in table.unused() if c.position not in table.silenced)]
    if all(map(is_a_week, stated)) and len(weeks := list(filter(is_a_week, found))) > 1:
        table.columns[field] = sorted(weeks)


def by_week(table: Table) -> Iterator[Table]:
    """The table as it would be with one row for each session of each week."""
    weeks = [(f, c) for f in WEEK_FIELDS for c in table.columns.get(f, ()) if is_a_week(c)]
    if not weeks:
        yield table
        return
    in_weeks = {column for _, column in weeks}
    others = {f: own for f, own in table.columns.items() if in_weeks.isdisjoint(own)}
    for field, column in weeks:
        ticked: list[Row] = []
        owned: list[Row] = []
        for row in (row for row in table.rows if not is_blank(row.at(column.position))):
            said = as_yes(text := as_text(row.at(column.position)))
            if said or languages.means(text, "open"):
                ticked.append(row)
            elif said is None and not languages.means(text, "closed", "no session", "leave"):
                owned.append(row)
        week = column.header + (" of the month" if field == "week of month" else "")
        yield replace(table, week=week, rows=ticked, columns=others)
        yield replace(table, week=week, rows=owned, columns=others | {"reserved": [column]})
