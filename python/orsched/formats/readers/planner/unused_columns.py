"""Says which columns are not used, and warns of those that look as if they should be."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date

from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import column_letters
from orsched.formats.readers.planner.columns import (
    BAYS,
    CASES,
    FURTHER,
    HOURS,
    INPATIENTS,
    NURSES,
    ROOMS,
    STAFF,
    WARDS,
    match,
    translated,
    words,
)
from orsched.formats.readers.planner.findings import UNUSED
from orsched.formats.readers.planner.kind_words import is_usual_kind
from orsched.formats.readers.planner.list_order import mentions_a_place
from orsched.formats.readers.planner.table import Column, Table
from orsched.formats.readers.planner.ward_headers import weekdays_of

ADD_WARDS = (
    'to count beds by the night, add a table headed "Ward" and "Beds", or mark one with '
    '--table "NAME=wards"'
)
ADD_BAYS = 'add a table headed "Ward", "Bay" and "Beds", or mark one with --table "NAME=bays"'
CLOSE_A_WARD = 'to close one, give it a row with a "Date" and 0 "Beds" in the Wards table'

# What a header, or most of the cells under it, may be meant as.
_HEADERS = {
    "priority": "priori|urgen|triage|acuity|cepod|emergenc",
    "surgeon": "surgeon|consultant|cirujan|cirurgiao|chirurg\\b|operat(eur|ore)",
    "due": r"\bdue\b|deadline|breach",
    "earliest": r"\b(suspen\w+|unavailable|hold) (until|to)\b",
    "status": r"cancel|\boutcome|\bstate of",
    "list order": r"\b(first|last) on\b",
}
_CELLS = {
    "priority": re.compile(r"p[1-6][ab]?|urgent|routine|soon|emergency|elective|expedited|2ww"),
    "status": re.compile(r"cancell?ed|waiting|removed|suspended|completed"),
    "list order": re.compile(r"first|last"),
}
_ABOUT_BEDS = re.compile(r"\b(beds|free|empty|closed|reserved|emergenc\w+|occup\w+|\d{4})\b")
_ABOUT_STAFF = re.compile(r"\b(max|limit|days?|tag|status|leave|away|hours|start|end)\b")


def account_for_columns(table: Table, width: int) -> None:
    """What stands beyond `width` is no part of the table."""
    used = {column.position for columns in table.columns.values() for column in columns}
    headers = table.header.cells
    filled = {n for row in table.rows for n, cell in enumerate(row.cells) if cell is not None}
    filled |= {n for n, cell in enumerate(headers) if cell is not None}
    unused = []
    for position in sorted(filled - used):
        if isinstance(header := table.header.at(position), str):
            unused.append(f'"{as_text(header)}"')
            for advice in _advice(table, Column(position, as_text(header), None)):
                table.warn(f"{unused[-1]} was not used; {advice}")
        else:
            unused.append(f"column {column_letters(position)}")
            if table.kind in (WARDS, INPATIENTS) and isinstance(header, date):
                table.warn(
                    'columns headed by dates were not used; give each date a row, under "Date"'
                )
    if unused:
        table.findings.note(UNUSED, f"{', '.join(unused)} in {table.grid.place()}")
    if table.kind == ROOMS and len(table.columns) == 1 and len(unused) > 2:
        table.warn("only the rooms' names were used; if this is a rota, head it Mon, Tue and so on")
    for record in table if table.grid.delimiter else ():
        if any(cell is not None for cell in record.row.cells[len(headers) : width]):
            record.fail(
                None,
                "there are more cells than headers: give each column a header, and put quotes "
                f"around a cell that holds {table.grid.delimiter!r}",
            )


def _advice_on_stays(table: Table, column: Column, header: str) -> str | None:
    found = match(column.header, FURTHER)
    field = found and found.field
    if table.columns.keys() & {"ward", "nights"}:
        if "nights" in table.columns or not re.search(r"night|\bstay|\blos\b", header):
            return None
        return f'if it gives each case\'s nights, add --column "nights={column.header}"'
    has_stay = field in ("nights", "icu nights") or (field == "ward" and "bed" in table.columns)
    return ADD_WARDS if has_stay and table.values(column) else None


def _advice(table: Table, column: Column) -> Iterator[str]:
    header = " ".join(words(translated(column.header) or column.header))
    if table.kind == STAFF and _ABOUT_STAFF.search(header):
        yield "limits are Cases, Hours or Rooms per day, and working days and leave go in Hours"
    found = match(column.header, STAFF) if table.kind == HOURS else None
    if found and found.field not in ("name", "specialties"):
        yield "breaks, roles and daily limits go in a Staff table of their own"
    if table.kind in (WARDS, INPATIENTS) and _ABOUT_BEDS.search(header):
        yield 'beds go under "Beds", "Weekend beds" or a weekday, and patients under "Occupied"'
    if table.kind == BAYS and (match(column.header, WARDS) or weekdays_of(column.header)):
        yield 'that goes in a Wards table, and patients in a table with "Bay" and "Discharge date"'
    if table.kind == NURSES and re.search(r"\b(max|limit|ratio)", header):
        yield f'if it limits the workload, add --column "max workload={column.header}"'
    if table.kind == ROOMS and header == "ward" and "kind" not in table.columns:
        yield 'if these rooms are the bays of wards, head their column "Bay"'
    if table.kind == ROOMS and re.fullmatch("(minutes|hours) per day", header):
        yield 'minutes per day go in a table of their own, with "Theatre", "Day" and "Minutes"'
    if (
        table.kind == HOURS
        and header == "ward"
        and table.columns.keys().isdisjoint(("who", "room"))
    ):
        yield f"the rows were read as the hours of the theatres, not of a ward; {CLOSE_A_WARD}"
    if table.kind == HOURS and any(is_usual_kind(str(c)) for c in table.values(column)[:100]):
        yield f'if it gives the kind of session, add --column "session type={column.header}"'
    if table.kind != CASES:
        return
    if advice := _advice_on_stays(table, column, header):
        yield advice
        return
    fields = [field for field, pattern in _HEADERS.items() if re.search(pattern, header)]
    cells = [str(cell).lower() for cell in table.values(column)[:100]]
    fields += (
        f
        for f, said in _CELLS.items()
        if sum(map(bool, map(said.fullmatch, cells))) * 2 > len(cells)
    )
    fields += ["gap"] if "after" in table.columns and re.search("day|week|month", header) else []
    for field in fields:
        if field not in table.columns or field == "earliest":
            also = (
                ", and --priority-order high-first if high is urgent" if "score" in header else ""
            )
            yield f'if it gives each case\'s {field}, add --column "{field}={column.header}"{also}'
            return
    if "list order" not in table.columns and any(map(mentions_a_place, table.values(column))):
        yield 'it speaks of latex, diabetes or the like: give such cases a column "List order"'
