"""Decides which tables of the input are used and as what, and says so."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import PurePath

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
    match,
    same_header,
    words,
)
from orsched.formats.readers.planner.findings import READ, UNUSED, Findings, some
from orsched.formats.readers.planner.further_columns import add_further_columns
from orsched.formats.readers.planner.header_rows import only_words
from orsched.formats.readers.planner.headers import are_brief, rivals
from orsched.formats.readers.planner.joined_columns import join_columns
from orsched.formats.readers.planner.layout import MAX_TITLE_ROWS, split
from orsched.formats.readers.planner.list_order import drop_positions
from orsched.formats.readers.planner.log_headers import log_columns
from orsched.formats.readers.planner.marks import read_marks
from orsched.formats.readers.planner.options import TABLE_KINDS, Options
from orsched.formats.readers.planner.queue import choose_category_column, choose_listing_column
from orsched.formats.readers.planner.rota import as_hours
from orsched.formats.readers.planner.status import drop_dead_rows
from orsched.formats.readers.planner.table import Table
from orsched.formats.readers.planner.totals import drop_side_notes, drop_totals
from orsched.formats.readers.planner.unused_columns import ADD_BAYS, ADD_WARDS, account_for_columns
from orsched.wording import counted

_NAME_DURATION = 'head it "Duration", or use --column "duration=HEADER"'
_NEEDED: dict[str, dict[str, str | None]] = {
    WARDS: {"beds": "Beds", "weekday beds": None},
    INPATIENTS: {
        "discharge": "Discharge date",
        "nights left": "Nights left",
        "occupied": "Occupied",
    },
}
_ALL_NEEDED = {BAYS: {"bay": "Bay", "beds": "Beds"}, NURSES: {"name": "Nurse", "duty": "Shift"}}
_OF_A_SHORT_DAY = {"duration", "surgeon", "rooms", "specialty"}
_DEAD_LIST = re.compile(
    r"\b(cancell?(ed|ations)|completed|done|removed|removals|suspended|treated|archived?)\b"
)


def find_tables(
    grids: Sequence[Grid], options: Options, findings: Findings, *, has_log: bool
) -> list[Table]:
    """The tables that are used, without their totals, remarks and dead rows."""
    tables = _with_cases(_picked(_recognised(grids, options, findings), options, findings), options)
    add_further_columns(tables, options.columns)
    in_use = [c.header for table in tables for found in table.columns.values() for c in found]
    for header in filter(None, dict.fromkeys(options.columns.values())):
        if not any(same_header(header, other) for other in in_use):
            findings.errors.append(_no_such_header(header, tables))
    for table in tables if has_log and not any(map(_has_durations, tables)) else ():
        table.learns_durations = table.kind == CASES and "procedure" in table.columns
    has_cases = any(_has_durations(table) for table in tables)
    tables = [table for table in tables if _is_complete(table, has_cases)]
    tables = [table for table in tables if not _is_lookup(table, tables, options)]
    tables = _without_stray_nurses(_without_stray_inpatients(_without_dead_lists(tables, options)))
    if not has_cases and not findings.errors:
        read_as = some(f"{table.grid.place()} was read as {table.kind}" for table in tables)
        findings.errors.append(
            f"{', '.join(dict.fromkeys(grid.source for grid in grids))}: there is no table of "
            f"cases ({read_as or 'no table was found'}): for the column of durations, "
            f'{_NAME_DURATION}; to overrule a table, give --table "NAME=cases"'
        )
    _ask_about_logs([table for table in tables if table.kind == CASES], options)
    cleaned = [_cleaned(table, options) for table in tables]
    _ask_about_minutes(cleaned)
    for source, pairs in groupby(zip(tables, cleaned, strict=True), lambda p: p[0].grid.source):
        read_as = ", ".join(_read_as(table, used) for table, used in pairs)
        findings.note(READ, source + ("," if read_as.startswith("sheet") else "") + f" {read_as}")
    return cleaned


def is_named(grid: Grid, name: str) -> bool:
    """Whether `name` is that of the sheet, or of the file with or without its folder and ending."""
    path = PurePath(grid.source)
    names = (grid.sheet or "", grid.source, path.name, path.stem)
    return name.strip().casefold() in {each.strip().casefold() for each in names}


def _recognised(grids: Sequence[Grid], options: Options, findings: Findings) -> list[Table]:
    known = some(dict.fromkeys(f'"{grid.sheet or grid.source}"' for grid in grids))
    for flag, names in (("--table", options.tables), ("--sheet", options.sheets)):
        for name in (name for name in names if not any(is_named(grid, name) for grid in grids)):
            findings.errors.append(
                f'{flag}: no sheet or file is called "{name}"; there are {known}'
            )
    findings.raise_errors()
    tables, unknown = [], []
    for grid in grids:
        said = [kind for name, kind in options.tables.items() if is_named(grid, name)]
        if said and said[-1] is None:
            findings.note(UNUSED, f"{grid.place()} (--table)")
        elif found := split(grid, options.columns, findings, said[-1] if said else None):
            tables += found
        elif said or grid.sheet is None:
            what = (
                f"table of {said[-1]}"
                if said
                else "table of cases, rooms, equipment, hours or wards"
            )
            findings.errors.append(_unrecognised(grid, what))
        elif grid.rows and grid.sheet != "About":  # The example has one.
            unknown.append(grid)
    for grid in unknown:
        if any(table.kind == CASES for table in tables):
            findings.warn("these sheets were not used, as their headers are unknown", grid.place())
        else:
            findings.errors.append(_unrecognised(grid, "table of cases"))
    return tables


def _unrecognised(grid: Grid, what: str) -> str:
    widest = max(grid.rows[:MAX_TITLE_ROWS], key=lambda row: row.filled, default=Row(1, ()))
    remedy = f"For the column of durations, {_NAME_DURATION}"
    if any(isinstance(cell, str) and {"ward", "beds"} & {*words(cell)} for cell in widest.cells):
        remedy = f'For wards, head two columns "Ward" and "Beds". {remedy}'
    if any(isinstance(cell, str) and {"bay", "nurse"} & {*words(cell)} for cell in widest.cells):
        remedy = (
            'Bays need the headers "Ward", "Bay" and "Beds", patients who are in "Ward", "Bay" and '
            '"Discharge date", and nurses "Nurse", "Ward", "Date" and "Shift"'
        )
    return (
        f"{grid.place()}: no {what} was recognised; {headers_in(widest)}. {remedy}; to leave the "
        'table out, give --table "NAME=none"'
    )


def headers_in(row: Row) -> str:
    """A row of data may hold patients' names, and is not shown."""
    texts = [f'"{as_text(cell)[:40]}"' for cell in row.cells if isinstance(cell, str)]
    if not only_words(row) or len(set(texts)) <= len(texts) / 2:
        return f"row {row.number} does not look like a row of headers"
    return f"the headers in row {row.number} are {some(texts, 30)}"


def _no_such_header(header: str, tables: Sequence[Table]) -> str:
    for table in tables:
        if any(isinstance(cell, str) and same_header(cell, header) for cell in table.header.cells):
            return (
                f'--column: "{header}" is in {table.grid.place()}, which was read as {table.kind} '
                f'and has no use for that field: to overrule it, give --table "NAME=cases"'
            )
    found = "; ".join(f"in {t.grid.place()}, {headers_in(t.header)}" for t in tables[:5])
    return f'--column: no table has the header "{header}"' + (f": {found}" if found else "")


def _picked(tables: list[Table], options: Options, findings: Findings) -> list[Table]:
    """A sheet that is picked takes the place of the other sheets of its kind."""
    picked = [t for t in tables if any(is_named(t.grid, name) for name in options.sheets)]
    kinds = {(table.grid.source, table.kind) for table in picked}
    others = [t for t in tables if t not in picked and (t.grid.source, t.kind) in kinds]
    for table in others:
        findings.note(UNUSED, f"{table.grid.place()} (--sheet)")
    return [table for table in tables if table not in others]


def _with_cases(tables: list[Table], options: Options) -> list[Table]:
    """With no other cases, rows that have ids and times are a list of them, and not hours."""
    if any(table.kind == CASES for table in tables):
        return tables
    for index, table in enumerate(tables):
        if table.kind == HOURS and not any(is_named(table.grid, name) for name in options.tables):
            again = split(table.grid, options.columns, table.findings, CASES)
            likely = "duration" in options.columns or _may_list_operations(table)
            likely |= "open minutes" in table.columns
            if (
                len(again) == 1
                and _has_durations(again[0])
                and (likely or "id" in again[0].columns)
            ):
                return [*tables[:index], *again, *tables[index + 1 :]]
    return tables


def _has_durations(table: Table) -> bool:
    has_column = bool({"duration", "start"} & table.columns.keys())
    return table.kind == CASES and (has_column or table.learns_durations)


def _is_complete(table: Table, has_cases: bool) -> bool:
    """Says what an incomplete table lacks. A workbook may hold sheets that are not for us."""
    fields = table.columns.keys()
    if table.kind == CASES and not _has_durations(table):
        lacks = f"no column is the duration; {headers_in(table.header)}: {_NAME_DURATION}"
        lacks += ", or give a case log with --history" * ("procedure" in fields)
    elif table.kind == HOURS and ("start" in fields) != bool({"end", "duration"} & fields):
        lacks = 'hours need a start and an end: head them "Start" and "End", or use --column'
    elif table.kind in (WARDS, INPATIENTS) and not fields & _NEEDED[table.kind].keys():
        headers = " or ".join(f'"{header}"' for header in _NEEDED[table.kind].values() if header)
        lacks = f"{headers_in(table.header)}: head a column {headers}, or use --column"
    elif missing := _missing_headers(table):
        lacks = f"{headers_in(table.header)}: head a column {missing}, or use --column"
    elif table.kind == WARDS and "ward" not in fields:
        lacks = 'no column names the ward: head it "Ward", or use --column "ward=HEADER"'
    else:
        return True
    if table.kind == CASES and has_cases and table.grid.sheet is not None:
        table.warn("the sheet was not used, as it has no duration column")
    else:
        table.findings.errors.append(f"{table.grid.place(table.header.number)}: {lacks}")
    return False


def _missing_headers(table: Table) -> str:
    fields = {"duty" if field == "duties by day" else field for field in table.columns}
    needed = _ALL_NEEDED.get(table.kind, {})
    return " and one ".join(
        f'"{header}"' for field, header in needed.items() if field not in fields
    )


def _is_lookup(table: Table, tables: Sequence[Table], options: Options) -> bool:
    """A sheet of standard durations beside the waiting list is not more cases."""
    if table.kind != CASES or table.grid.sheet is None or "id" in table.columns:
        return False
    beside = (t for t in tables if t.kind == CASES and t.grid.source == table.grid.source)
    if all(len(other.columns) <= len(table.columns) for other in beside) or any(
        is_named(table.grid, name) for name in (*options.tables, *options.sheets)
    ):
        return False
    table.warn(
        f"the table at row {table.header.number} was not used; if it lists more cases, "
        f'give it a column headed "ID", or give --table "{table.grid.sheet}=cases"'
    )
    return True


def _without_dead_lists(tables: list[Table], options: Options) -> list[Table]:
    """A workbook often keeps those who no longer wait on sheets of their own."""
    lists = [table for table in tables if table.kind == CASES]
    named = (*options.tables, *options.sheets)
    dead = [t for t in lists if _DEAD_LIST.search(" ".join(words(t.grid.sheet or "")))]
    dead = [table for table in dead if not any(is_named(table.grid, name) for name in named)]
    for table in dead if len(dead) < len(lists) else ():
        flag = f'--table "{table.grid.sheet}=cases"'
        table.warn(f"the sheet was left out for its name; to plan its cases, give {flag}")
        tables.remove(table)
    return tables


def _without_stray_inpatients(tables: list[Table]) -> list[Table]:
    if any(table.kind in (WARDS, BAYS) for table in tables):
        return tables
    for table in (table for table in tables if table.kind == INPATIENTS):
        table.warn(f"the patients who are in already were not counted; {ADD_WARDS}")
    return [table for table in tables if table.kind != INPATIENTS]


def _without_stray_nurses(tables: list[Table]) -> list[Table]:
    if any(table.kind == BAYS for table in tables):
        return tables
    for table in (table for table in tables if table.kind == NURSES):
        table.warn(f"the nurses were not used, as they look after bays; {ADD_BAYS}")
    return [table for table in tables if table.kind != NURSES]


def _ask_about_logs(lists: Sequence[Table], options: Options) -> None:
    """Beside a waiting list, operations that have their times are likely past ones."""
    timed = [table for table in lists if _is_timed(table)]
    for table in timed if len(timed) < len(lists) else ():
        if not any(is_named(table.grid, name) for name in options.tables):
            table.warn(
                "the rows were read as more cases to plan; if this is a case log, give "
                f'--table "{table.grid.sheet or table.grid.source}=history"'
            )


def _ask_about_minutes(tables: Sequence[Table]) -> None:
    """A few short days of surgeons look like operations."""
    lists = [table for table in tables if table.kind == CASES]
    if len(lists) > 1 and any("open minutes" in table.columns for table in tables):
        for table in (table for table in lists if table.columns.keys() <= _OF_A_SHORT_DAY):
            table.warn(
                "the rows were read as more cases to plan; if they are minutes per day, head "
                'their column "Minutes available"'
            )


def _is_timed(table: Table) -> bool:
    columns = log_columns(table.header, {})
    return "duration" in columns or {"start", "end"} <= columns.keys()


def _cleaned(table: Table, options: Options) -> Table:
    if table.kind != ROTA:
        choose_listing_column(table, options.columns)
        choose_category_column(table, options.columns)
        drop_positions(table)
        table.findings.errors += (f"{table.grid.place()}: {w}" for w in rivals(table.columns))
        join_columns(table)
        account_for_columns(table, drop_side_notes(table))
    if table.kind not in (ROTA, SETTINGS):
        drop_totals(table)
    read_marks(table)
    drop_dead_rows(table)
    if table.kind == HOURS and _may_list_operations(table):
        table.warn(
            "the table was read as hours; if its rows are operations, give "
            f'--table "{table.grid.sheet or table.grid.source}=cases"'
        )
    return as_hours(table) if table.kind == ROTA else table


def _may_list_operations(table: Table) -> bool:
    if {"who", "reserved", "closed", "available"} & table.columns.keys():
        return False
    if any(are_brief(column, table.rows) for column in table.columns.get("duration", ())):
        return True
    found = (match(cell, CASES) for cell in table.header.cells if isinstance(cell, str))
    return any(each and each.field in ("id", "patient", "procedure") for each in found)


def _read_as(table: Table, used: Table) -> str:
    sheet = "" if table.grid.sheet is None else f'sheet "{table.grid.sheet}" '
    size = counted(len(used.rows), "session" if table.kind == ROTA else "row")
    kind = "minutes per day" if "open minutes" in used.columns else TABLE_KINDS[table.kind.lower()]
    return f"{sheet}as {kind} ({size})"
