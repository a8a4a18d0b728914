"""What each sheet and each of its columns was read as, for the planner to see and correct."""

from __future__ import annotations

from collections.abc import Sequence

from orsched.formats.readers.cells import as_text
from orsched.formats.readers.grid import Grid, Row, Unreadable, column_letters
from orsched.formats.readers.planner.columns import (
    CASES,
    FURTHER,
    HISTORY,
    IN_BAYS,
    INPATIENTS,
    ROTA,
    SYNONYMS,
)
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.header_rows import only_words
from orsched.formats.readers.planner.layout import MAX_TITLE_ROWS, split
from orsched.formats.readers.planner.log_headers import LOG_FIELDS
from orsched.formats.readers.planner.options import OF_LOG, Options
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.selection import is_named
from orsched.formats.readers.planner.table import Table

Data = dict[str, object]


def describe_sheet(grid: Grid, findings: Reading, options: Options, *, is_log: bool) -> Data:
    said = [kind for name, kind in options.tables.items() if is_named(grid, name)][-1:]
    said = [HISTORY] if is_log else said
    chosen = options.log_columns if is_log else options.columns
    found = [] if said == [None] else split(grid, chosen, Findings(), *said)
    used = {t.header.number: t for t in (*findings.tables, *findings.logs) if t.grid is grid}
    tables = [_table(table, used.get(table.header.number)) for table in found]
    if not tables and said != [None]:
        widest = max(grid.rows[:MAX_TITLE_ROWS], key=lambda row: row.filled)
        guess = Table((said or [CASES])[0] or "", grid, widest, {}, Findings())
        tables = [_table(guess, None) | {"kind": None}] if only_words(widest) else []
    return {"name": grid.sheet or grid.source, "source": grid.source, "tables": tables}


def _table(table: Table, used: Table | None) -> Data:
    columns = (table if used is None or table.kind == ROTA else used).columns
    prefix, known = (
        (OF_LOG, LOG_FIELDS) if table.kind == HISTORY else ("", SYNONYMS.get(table.kind))
    )
    if table.kind == CASES:
        known = SYNONYMS[CASES] | SYNONYMS[FURTHER] | SYNONYMS[IN_BAYS]
    elif table.kind == INPATIENTS:
        known = SYNONYMS[INPATIENTS] | SYNONYMS[IN_BAYS]
    fields = {c.position: prefix + field for field, found in columns.items() for c in found}
    return {
        "kind": table.kind.lower(),
        "rows": None if used is None else len(used.rows),
        "fields": [prefix + field for field in known or ()],
        "columns": [
            {
                "letter": column_letters(position),
                "header": as_text(header),
                "field": fields.get(position),
                # A column that is not used may hold patients' names.
                "example": ""
                if fields.get(position) in (None, "patient", "age", "age group", "sex")
                else _first(table.rows, position),
            }
            for position, header in enumerate(table.header.cells)
            if isinstance(header, str) and table.kind != ROTA
        ],
    }


def _first(rows: Sequence[Row], position: int) -> str:
    cells = (row.at(position) for row in rows[:200])
    return next((as_text(c)[:60] for c in cells if not isinstance(c, Unreadable | None)), "")
