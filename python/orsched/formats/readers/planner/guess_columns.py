"""The part of the guess that looks at a column's cells, where its header leaves a doubt."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

from orsched.errors import InputError
from orsched.formats.readers.cells import as_number, is_date
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.closures import open_or_closed
from orsched.formats.readers.planner.columns import CASES, REPEATABLE, match, words
from orsched.formats.readers.planner.joined_columns import surname_field
from orsched.formats.readers.planner.list_order import drop_positions
from orsched.formats.readers.planner.table import Column, Table
from orsched.formats.readers.planner.targets import CATEGORY


def guess_columns(table: Table, chosen: Mapping[str, str]) -> None:
    """`chosen` are the fields whose headers the user named."""
    if "given name" in table.columns and surname_field(table) not in table.columns:
        table.columns[surname_field(table)] = table.columns.pop("given name")
    if table.kind == CASES:
        _choose_listing(table, chosen)
        _choose_category(table, chosen)
        _pair_hours_and_minutes(table)
        drop_positions(table)
    if "in use" not in chosen:
        header = table.headed("in use")
        keep_if_understood(table, "in use", lambda cell: open_or_closed(cell, header, "in use"))
    for field, (first, *others) in list(table.columns.items()):
        if others and field not in REPEATABLE and all(_are_same(table, first, c) for c in others):
            _keep_only(table, field, first)


def keep_if_understood(table: Table, field: str, parse: Callable[[Value], object]) -> None:
    """A header such as "Status" can mean other things. Then its column gets a warning."""
    if understood := [c for c in table.columns.pop(field, ()) if understands(table, c, parse)]:
        table.columns[field] = understood[:1]


def understands(table: Table, column: Column, parse: Callable[[Value], object]) -> bool:
    with suppress(InputError):
        return all(parse(cell) is not None for cell in table.values(column))
    return False


def _keep_only(table: Table, field: str, column: Column) -> None:
    table.dismiss(field)
    table.columns[field] = [column]


def _are_same(table: Table, one: Column, other: Column) -> bool:
    is_filled = bool(table.values(one)) and one.unit == other.unit
    return is_filled and all(row.at(one.position) == row.at(other.position) for row in table.rows)


def _choose_listing(table: Table, chosen: Mapping[str, str]) -> None:
    """Exports often have several such columns, and "Added" may hold a name or a tick."""
    if "listed" in table.columns and "listed" not in chosen:
        dated = [
            column
            for column in table.columns.pop("listed")
            if words(column.header)[1:] or any(map(is_date, table.values(column)))
        ]
        if dated:  # A referral comes before the listing, so it stands in only for a missing one.
            table.columns["listed"] = dated
            _keep_only(table, "listed", min(dated, key=lambda c: "refer" in c.header.lower()))
    if "days waiting" in chosen and "listed" not in chosen and "days waiting" in table.columns:
        table.dismiss("listed")
    if "listed" in table.columns:
        table.dismiss("days waiting")
    elif waits := table.columns.get("days waiting"):
        _keep_only(table, "days waiting", min(waits, key=lambda column: column.unit or 0))


def _choose_category(table: Table, chosen: Mapping[str, str]) -> None:
    """The header "Category" could mean anything, unless its cells are like `Cat 2`."""
    for column in table.unused() if "priority" not in chosen else ():
        cells = table.values(column) if column.header.lower() in ("cat", "category") else ()
        if cells and all(CATEGORY.match(str(cell)) for cell in cells):
            table.columns.setdefault("priority", [column])


def _pair_hours_and_minutes(table: Table) -> None:
    """Two such columns are either one duration twice, or its two parts."""
    durations = table.columns.get("duration", [])
    is_bare = len(durations) == 1 and not words(durations[0].header)[1:]
    for column in table.unused() if is_bare else ():
        if (found := match(column.header, CASES)) and found.field == "duration":
            durations = [*durations, column._replace(unit=found.unit)]
    hours, minutes = ([c for c in durations if c.unit == unit] for unit in (60, 1))
    if len(hours) != 1 or len(minutes) != 1 or (durations[2:] and not is_bare):
        return
    with suppress(InputError):  # Reported when the cell is read.
        pairs = [
            [as_number(row.at(c.position), small=True) or 0 for c in (*hours, *minutes)]
            for row in table.rows
        ]
        if all(abs(60 * whole - rest) <= 3 for whole, rest in pairs if whole):
            table.dismissed.add(hours[0].position)
            table.columns["duration"] = minutes
        elif is_bare or all(
            whole % 1 == 0 and rest < 60 for whole, rest in pairs if whole and rest
        ):
            table.columns |= {"duration": minutes, "whole hours": hours}
