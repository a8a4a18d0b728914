"""One value that takes two columns: a given name and a surname, or hours and minutes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import CASES, HISTORY
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.table import Column, Table


def join_columns(table: Table) -> None:
    surnames = table.columns.get(surname_field(table))
    if "given name" in table.columns and surnames:
        _join(table, table.columns["given name"][0], surnames[0], _full_name)
    if "whole hours" in table.columns and "duration" in table.columns:
        hours = table.columns["whole hours"][0]
        _join(table, hours, table.columns["duration"][0], _hours_and_minutes)
        table.findings.note(ASSUMED, f'that "{hours.header}" adds to the minutes')


def surname_field(table: Table) -> str:
    return "surgeon" if table.kind in (CASES, HISTORY) else "name"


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
