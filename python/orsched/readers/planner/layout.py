"""Finds the tables in a sheet, among its titles, totals and footnotes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from orsched.errors import InputError
from orsched.readers.cells import as_minutes
from orsched.readers.grid import Grid, Row, column_letters
from orsched.readers.planner.columns import CASES, HOURS
from orsched.readers.planner.findings import Findings
from orsched.readers.planner.headers import recognise, rivals, same_header
from orsched.readers.planner.queue import choose_listing_column
from orsched.readers.planner.table import Record, Table

MAX_TITLE_ROWS = 30

_TOTAL = re.compile(r"((grand |sub ?-?)?totals?|sum|summe|gesamt|average)\b", re.IGNORECASE)
_OF_WHAT = re.compile(r"[ :(]*(minutes|mins?|hours|time|duration|cases)?[ :)]*", re.IGNORECASE)


def find_tables(
    grids: Sequence[Grid], chosen: Mapping[str, str], findings: Findings
) -> list[Table]:
    """Every table in `grids`. `chosen` gives the header that the user named for a field."""
    found = [(grid, _split(grid, chosen, findings)) for grid in grids]
    tables = [table for _, in_grid in found for table in in_grid]
    has_cases = any(t.kind == CASES and "duration" in t.columns for t in tables)
    for grid, in_grid in found:
        if not in_grid and grid.sheet is None:
            findings.errors.append(
                f"{grid.place()}: no table of cases, rooms, equipment or hours was recognised: "
                'give it a row of headers such as "Duration", or use --column "duration=HEADER"'
            )
        elif not in_grid and grid.rows and grid.sheet != "About":  # The example has one.
            findings.notes.append(f"{grid.place()} was not used: its headers were not recognised")
    for field, header in chosen.items():
        used = (c.header for table in tables for c in table.columns.get(field, ()))
        if header and not any(same_header(header, other) for other in used):
            findings.errors.append(f'--column: no table with a {field} has the header "{header}"')
    tables = [table for table in tables if _is_complete(table, has_cases)]
    tables = [table for table in tables if not _is_lookup(table, tables)]
    if not has_cases and not findings.errors:
        findings.errors.append(
            f"{', '.join(dict.fromkeys(grid.source for grid in grids))}: there is no table of "
            'cases: head its column of durations "Duration", or use --column "duration=HEADER"'
        )
    for table in tables:
        choose_listing_column(table, chosen)
        findings.errors += (f"{table.grid.place()}: {what}" for what in rivals(table.columns))
        _drop_totals(table)
        _account_for_columns(table)
    return tables


def _split(grid: Grid, chosen: Mapping[str, str], findings: Findings) -> list[Table]:
    def opened_by(row: Row) -> Table | None:
        found = recognise(grid, row, chosen)
        return found and Table(found[0], grid, row, found[1], findings)

    # A title such as "Theatres" can pass for a header, but the true one names more fields.
    # One known word in the middle of a sheet of instructions is no header at all.
    top = grid.rows[:MAX_TITLE_ROWS]
    widest = max(top, key=_filled, default=None)
    candidates = [
        table
        for row in top
        if (table := opened_by(row))
        and (len(table.columns) > 1 or row in (top[0], widest) or _filled(widest or row) == 1)
    ]
    if not candidates:
        return []
    first = next(filter(_is_plain_header, candidates), None) or max(
        candidates, key=lambda t: (len(t.columns), _filled(t.header), "duration" in t.columns)
    )
    tables, start = [first], grid.rows.index(first.header)
    for row in grid.rows[:start]:
        Record(first, row).tally("skipped above the headers")
    for index in range(start + 1, len(grid.rows)):
        row, above, table = grid.rows[index], grid.rows[index - 1], tables[-1]
        if row.cells == table.header.cells:
            continue  # Repeated at the top of each printed page.
        titled = _filled(above) == 1 and above.number > grid.rows[index - 2].number + 1
        apart = titled or row.number > above.number + 1
        below = opened_by(row) if apart and _only_words(row) else None
        if below is None or len(below.columns) < max(2, _filled(row) / 2):
            table.rows.append(row)
            continue
        if titled and table.rows:
            Record(table, table.rows.pop()).tally("skipped as a title")
        tables.append(below)
    return tables


def _is_plain_header(table: Table) -> bool:
    """Unlike a title such as `Surgeon: | Dr A | Specialty: | Eyes`."""
    essential = {CASES: {"duration"}, HOURS: {"start", "times", "closed"}}.get(table.kind, {"name"})
    named = len(table.columns)
    mostly_known = table.kind in (CASES, HOURS) or named >= _filled(table.header) / 2
    return (
        named > 1
        and mostly_known
        and bool(essential & table.columns.keys())
        and _only_words(table.header)
    )


def _is_complete(table: Table, has_cases: bool) -> bool:
    """Says what an incomplete table lacks. A workbook may hold sheets that are not for us."""
    fields, place = table.columns.keys(), table.grid.place(table.header.number)
    if table.kind == CASES and "duration" not in fields:
        lacks = 'no column is the duration: head it "Duration", or use --column "duration=HEADER"'
    elif table.kind == HOURS and ("start" in fields) != bool({"end", "duration"} & fields):
        lacks = 'hours need a start and an end: head them "Start" and "End", or use --column'
    else:
        return True
    if table.kind == CASES and has_cases and table.grid.sheet is not None:
        table.findings.notes.append(f"{table.grid.place()} was not used: it has no duration column")
    else:
        table.findings.errors.append(f"{place}: {lacks}")
    return False


def _is_lookup(table: Table, tables: Sequence[Table]) -> bool:
    """A sheet of standard durations beside the waiting list is not more cases."""
    if table.kind != CASES or table.grid.sheet is None or "id" in table.columns:
        return False
    beside = (t for t in tables if t.kind == CASES and t.grid.source == table.grid.source)
    if all(len(other.columns) <= len(table.columns) for other in beside):
        return False
    table.findings.notes.append(
        f"{table.grid.place(table.header.number)}: this table was not used; "
        'if it lists more cases, give it a column headed "ID"'
    )
    return True


def _drop_totals(table: Table) -> None:
    kept: list[Row] = []
    last_full = max((row.number for row in table.rows if _filled(row) > 1), default=None)
    for record in table:
        row = record.row
        if _is_labelled_total(record) or (row is table.rows[-1] and _is_sum(record, kept)):
            record.tally("skipped as a total")
        elif last_full is not None and _is_remark(record, kept, row.number > last_full):
            record.tally("skipped as a remark")
        else:
            kept.append(row)
    table.rows = kept


def _is_labelled_total(record: Record) -> bool:
    texts = [c for c in record.row.cells if isinstance(c, str) and not c[0].isdigit()]
    if len(texts) != 1:
        return False
    total = _TOTAL.match(texts[0])
    if total and _OF_WHAT.fullmatch(texts[0], total.end()):
        return True
    # "Urology Total" is Excel's subtotal, but "Total hip replacement" is a case.
    columns, parts = record.table.columns, texts[0].lower().split()
    if "total" not in parts or record.raw("id") not in (None, texts[0]):
        return False
    if record.has("procedure"):
        return "id" in columns and parts[-1] == "total"
    return "procedure" in columns or parts[-1] == "total"


def _is_sum(record: Record, above: Sequence[Row]) -> bool:
    """A last row that has no label, but only the sum of the durations above it."""
    if len(above) < 2 or record.has("id") or _filled(record.row) >= min(map(_filled, above)):
        return False
    with suppress(InputError):
        total = sum(as_minutes(Record(record.table, row).raw("duration")) for row in above)
        return (
            not record.has("procedure") and abs(as_minutes(record.raw("duration")) - total) < 0.01
        )
    return False


def _is_remark(record: Record, above: Sequence[Row], at_foot: bool) -> bool:
    text, *others = record.row.cells
    if others or not isinstance(text, str):
        return False
    apart = bool(above) and record.row.number > above[-1].number + 1
    in_ids = record.raw("id") is not None
    sentence = len(text.split()) > 2
    return text.startswith(("# ", "* ")) or (at_foot and sentence and (apart or in_ids))


def _account_for_columns(table: Table) -> None:
    used = {column.position for columns in table.columns.values() for column in columns}
    headers = table.header.cells
    filled = {n for row in table.rows for n, cell in enumerate(row.cells) if cell is not None}
    unused = [
        f'"{" ".join(header.split())}"'
        if isinstance(header := table.header.at(position), str)
        else f"column {column_letters(position)}"
        for position in sorted(filled | {n for n, cell in enumerate(headers) if cell is not None})
        if position not in used
    ]
    if unused:
        table.findings.notes.append(f"{table.grid.place()}: columns not used: {', '.join(unused)}")
    for record in table if table.grid.delimiter else ():
        if len(record.row.cells) > len(headers):
            record.fail(
                None,
                "there are more cells than headers: give each column a header, and put quotes "
                f"around a cell that holds {table.grid.delimiter!r}",
            )


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _only_words(row: Row) -> bool:
    return all(
        cell is None or (isinstance(cell, str) and not cell[0].isdigit()) for cell in row.cells
    )
