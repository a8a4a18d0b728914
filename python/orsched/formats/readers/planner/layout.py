"""Finds the tables in one sheet, below their titles and above one another."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Grid, Row
from orsched.formats.readers.planner.columns import (
    BAYS,
    CASES,
    HOURS,
    INPATIENTS,
    NURSES,
    ROTA,
    SETTINGS,
    WARDS,
)
from orsched.formats.readers.planner.findings import UNUSED, Findings, some
from orsched.formats.readers.planner.header_rows import only_words, stacked
from orsched.formats.readers.planner.headers import recognise
from orsched.formats.readers.planner.nurse_headers import roster_columns
from orsched.formats.readers.planner.rota import rota_columns
from orsched.formats.readers.planner.table import Record, Table

MAX_TITLE_ROWS = 30
ROWS_TO_LOOK_AT = 20


def split(
    grid: Grid, chosen: Mapping[str, str], findings: Findings, kind: str | None = None
) -> list[Table]:
    """`chosen` gives the header that the user named for a field, and `kind` what the sheet is."""

    def headed_by(row: Row, index: int) -> Table | None:
        below = grid.rows[index + 1 : index + 1 + ROWS_TO_LOOK_AT]
        if kind in (None, NURSES):
            roster = roster_columns(grid, row, below, chosen, certain=kind == NURSES)
            if roster or kind:
                return Table(NURSES, grid, row, roster, findings) if roster else None
        if kind in (None, ROTA) and (days := rota_columns(row, below, certain=kind == ROTA)):
            return Table(ROTA, grid, row, days, findings)
        found = None if kind == ROTA else recognise(grid, row, below, chosen, kind)
        return found and Table(found[0], grid, row, found[1], findings)

    def opened_at(index: int) -> Table | None:
        row, *lower = grid.rows[index : index + 2]
        alone = headed_by(row, index)
        both = stacked(row, lower[0]) if lower and not (alone and alone.kind == ROTA) else None
        if both is None or not (table := headed_by(both, index + 1)) or table.kind == SETTINGS:
            return alone
        under = headed_by(lower[0], index + 1)
        if under is not None and _worth(under) >= _worth(table):
            # The upper row is a title, unless it is the better header of the two.
            return alone if alone and _worth(alone) >= _worth(under) else None
        return table if alone is None or _continues(alone, table, lower[0]) else alone

    # A title such as "Theatres" can pass for a header, but the true one names more fields.
    # One known word in the middle of a sheet of instructions is no header at all.
    top = grid.rows[:MAX_TITLE_ROWS]
    widest = widest_row(grid)
    candidates = {
        table: index
        for index, row in enumerate(top)
        if (table := opened_at(index))
        and (len(table.columns) > 1 or row in (top[0], widest) or widest.filled == 1)
    }
    if not candidates:
        return []
    first = next(filter(_is_plain_header, candidates), None) or max(
        candidates, key=lambda t: (len(t.columns), t.header.filled, "duration" in t.columns)
    )

    def opened_below(index: int) -> Table | None:
        table, least = opened_at(index), max(2, grid.rows[index].filled / 2)
        return table if table and (table.kind == ROTA or len(table.columns) >= least) else None

    return with_rows(first, candidates[first], opened_below)


def with_rows(first: Table, start: int, opened_at: Callable[[int], Table | None]) -> list[Table]:
    """`first`, whose header has the index `start` in its sheet, and the tables below it."""
    tables, grid = [first], first.grid
    for row in grid.rows[:start]:
        first.remarks.append(row)
        Record(first, row).note(UNUSED, "what is above the headers")
    headers = _header_cells(grid, start, first)
    for index in range(start + 1, len(grid.rows)):
        row, above, table = grid.rows[index], grid.rows[index - 1], tables[-1]
        if row.number <= table.header.number or row.cells in headers:
            continue  # Repeated at the top of each printed page.
        titled = above.filled == 1 and above.number > grid.rows[index - 2].number + 1
        apart = titled or row.number > above.number + 1
        below = opened_at(index) if apart and only_words(row) else None
        if below is None:
            table.rows.append(row)
            continue
        if titled and table.rows:
            below.remarks.append(table.rows.pop())
            Record(table, below.remarks[-1]).note(UNUSED, "titles")
        tables.append(below)
        headers = _header_cells(grid, index, below)
    return tables


def widest_row(grid: Grid) -> Row:
    """The likeliest to be the headers, where none is known."""
    return max(grid.rows[:MAX_TITLE_ROWS], key=lambda row: row.filled, default=Row(1, ()))


def headers_in(row: Row) -> str:
    """A row of data may hold patients' names, and is not shown."""
    if not may_be_headers(row):
        return f"row {row.number} does not look like a row of headers"
    texts = [f'"{as_text(cell)[:40]}"' for cell in row.cells if isinstance(cell, str)]
    return f"the headers in row {row.number} are {some(texts, 30)}"


def may_be_headers(row: Row) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str)]
    return only_words(row) and len(set(texts)) > len(texts) / 2


def _header_cells(grid: Grid, index: int, table: Table) -> list[tuple[object, ...]]:
    return [row.cells for row in grid.rows[index : index + 2] if row.number <= table.header.number]


def _worth(table: Table) -> tuple[int, int]:
    units = sum(column.unit is not None for found in table.columns.values() for column in found)
    return sum(map(len, table.columns.values())), units


def _continues(upper: Table, both: Table, lower: Row) -> bool:
    """Whether `lower` is more of the headers, and not the first row under them."""
    if upper.kind == CASES and (duration := upper.columns.get("duration")):
        cell = lower.at(duration[0].position)
        if isinstance(cell, str) and any(map(str.isdigit, cell)) and "(" not in cell:
            return False
        return both.kind == CASES and "duration" in both.columns and _worth(both) >= _worth(upper)
    return _worth(both) > _worth(upper)


def _is_plain_header(table: Table) -> bool:
    """Unlike a title such as `Surgeon: | Dr A | Specialty: | Eyes`."""
    if table.kind in (ROTA, SETTINGS):
        return True
    essential = {
        CASES: {"duration", "start"},
        HOURS: {"start", "times", "closed", "session", "open minutes"},
        BAYS: {"beds"},
        WARDS: {"beds", "weekday beds"},
        INPATIENTS: {"discharge", "nights left", "occupied"},
    }
    named = len(table.columns)
    mostly_known = table.kind in (CASES, HOURS, INPATIENTS) or named >= table.header.filled / 2
    return (
        named > 1
        and mostly_known
        and bool(essential.get(table.kind, {"name"}) & table.columns.keys())
        and only_words(table.header)
    )
