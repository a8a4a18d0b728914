"""One value that takes two columns: a given name and a surname, or hours and minutes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers.cells import as_number, as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import CASES, match, words
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.table import Column, Table


def join_columns(table: Table) -> None:
    surnames = table.columns.get("surgeon" if table.kind == CASES else "name")
    if "given name" in table.columns and surnames:
        _join(table, table.columns["given name"][0], surnames[0], _full_name)
    elif "given name" in table.columns:
        table.columns["surgeon" if table.kind == CASES else "name"] = table.columns.pop(
            "given name"
        )
    if table.kind == CASES and (hours := _hours_beside_minutes(table)):
        table.columns["whole hours"] = [hours]
        _join(table, hours, table.columns["duration"][0], _hours_and_minutes)
        table.findings.note(ASSUMED, f'that "{hours.header}" adds to the minutes')


def _join(
    table: Table, first: Column, second: Column, joined: Callable[[Value, Value], Value]
) -> None:
    for index, row in enumerate(table.rows):
        cells = [row.at(n) for n in range(max(len(row.cells), second.position + 1))]
        with suppress(InputError):  # Reported when the cell is read.
            cells[second.position] = joined(row.at(first.position), row.at(second.position))
            if first.position < len(cells):
                cells[first.position] = None
            table.rows[index] = row._replace(cells=tuple(cells))


def _full_name(given: Value, surname: Value) -> Value:
    return f"{as_text(given)} {as_text(surname)}".strip() or None


def _hours_and_minutes(hours: Value, minutes: Value) -> Value:
    if hours is None:
        return minutes
    return f"{as_text(hours)} h {as_text(minutes) or 0} min"


def _hours_beside_minutes(table: Table) -> Column | None:
    """A column headed just `Hours`, unless it gives the same durations in another unit."""
    minutes = table.columns.get("duration", [None])[0]
    if minutes is None or len(words(minutes.header)) > 1 or minutes.unit != 1:
        return None
    for position, header in enumerate(table.header.cells):
        found = match(header, CASES) if isinstance(header, str) else None
        if found and (found.field, found.unit) == ("duration", 60):
            with suppress(InputError):
                pairs = [
                    [as_number(row.at(n), small=True) or 0 for n in (position, minutes.position)]
                    for row in table.rows
                ]
                if any(abs(60 * hours - rest) > 3 for hours, rest in pairs if hours):
                    return Column(position, str(header), 60)
    return None
