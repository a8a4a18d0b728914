"""What the board keeps of a planner's files: the cells that are used, and nothing else."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from orsched.formats.readers.grid import Area, DayNumber, Grid, Row, Unreadable, Value
from orsched.formats.readers.planner.guess_hours import names_a_week
from orsched.formats.readers.planner.patients import read_patient
from orsched.formats.readers.planner.priorities import is_about_priorities
from orsched.formats.readers.planner.reading import Reading
from orsched.formats.readers.planner.rota import RotaHours
from orsched.formats.readers.planner.table import Record, Table
from orsched.model.durations import PastCase

_LOG_HEADERS = ("Procedure", "Actual duration (min)", "Specialty", "Surgeon", "Booked time (min)")
_ISO: dict[str, type[date | time]] = {"datetime": datetime, "date": date, "time": time}


def used_cells(grids: Sequence[Grid], findings: Reading) -> list[Grid]:
    """Patients' identifiers become numbers. A sheet that is not used keeps only its name."""
    patients: dict[str, int] = {}
    kept = []
    for grid in grids:
        if logs := [own for table, own in findings.logs.items() if table.grid is grid]:
            kept.append(_log(grid, [case for own in logs for case in own]))
            continue
        rows: dict[int, Row] = {}
        for table in (table for table in findings.tables if table.grid is grid):
            rows |= {row.number: row for row in _used_rows(table, patients)}
        in_order = [rows[number] for number in sorted(rows)]
        kept.append(
            Grid(grid.source, grid.sheet, in_order, grid.delimiter, grid.merged * bool(rows))
        )
    return kept


def _log(grid: Grid, cases: Sequence[PastCase]) -> Grid:
    """Lengths take the place of the times in and out, which could identify a patient."""
    columns = zip(_LOG_HEADERS, zip(*cases, strict=True), strict=False)
    rows = zip(*((header, *cells) for header, cells in columns if any(cells)), strict=True)
    return Grid(grid.source, grid.sheet, [Row(n, cells) for n, cells in enumerate(rows, 1)])


def _used_rows(table: Table, patients: dict[str, int]) -> Iterable[Row]:
    as_typed = {row.number: row for row in table.grid.rows}
    yield from (row for row in table.remarks if names_a_week(row))
    if isinstance(table, RotaHours):
        last = max((row.number for row in table.rows), default=0)
        yield from (row for n, row in as_typed.items() if table.header.number <= n <= last)
        return
    used = table.used
    yield from filter(is_about_priorities, table.remarks)
    yield _only(table.header, used)
    for number in (row.number for row in (*table.rows, *table.dead)):
        row = as_typed[number]
        cells = list(_only(row, used).cells)
        for column in table.columns.get("patient", ()):
            if column.position < len(cells):
                cells[column.position] = _pseudonym(table, number, patients)
        yield row._replace(cells=tuple(cells), struck=row.struck & used)


def _pseudonym(table: Table, number: int, patients: dict[str, int]) -> Value:
    """A row that no longer waits needs none."""
    index = bisect_left(table.rows, number, key=lambda row: row.number)
    if index == len(table.rows) or table.rows[index].number != number:
        return None
    patient = read_patient(Record(table, table.rows[index]))
    return patient and f"P{patients.setdefault(patient, len(patients) + 1)}"


def _only(row: Row, used: set[int]) -> Row:
    cells = [cell if n in used else None for n, cell in enumerate(row.cells)]
    while cells and cells[-1] is None:
        cells.pop()
    return row._replace(cells=tuple(cells))


def as_stored(grid: Grid) -> dict[str, Any]:
    return {
        "source": grid.source,
        "sheet": grid.sheet,
        "delimiter": grid.delimiter,
        "merged": grid.merged,
        "rows": [[row.number, [*map(_stored, row.cells)], sorted(row.struck)] for row in grid.rows],
    }


def from_stored(stored: dict[str, Any]) -> Grid:
    rows = [
        Row(n, tuple(map(_value, cells)), frozenset(struck)) for n, cells, struck in stored["rows"]
    ]
    merged = [Area(*area) for area in stored["merged"]]
    return Grid(stored["source"], stored["sheet"], rows, stored["delimiter"], merged)


def _stored(value: Value) -> object:
    if isinstance(value, date | time):
        return {next(n for n, kind in _ISO.items() if isinstance(value, kind)): value.isoformat()}
    if isinstance(value, timedelta):
        return {"seconds": value.total_seconds()}
    if isinstance(value, Unreadable):
        return {"unreadable": value.why}
    if isinstance(value, DayNumber):
        return {"day number": [float(value), value.day_0.isoformat()]}
    return value


def _value(stored: Any) -> Value:
    if not isinstance(stored, dict):
        return stored  # type: ignore[no-any-return]
    [(kind, value)] = stored.items()
    if kind in _ISO:
        return _ISO[kind].fromisoformat(value)
    if kind == "seconds":
        return timedelta(seconds=value)
    if kind == "day number":
        return DayNumber(value[0], datetime.fromisoformat(value[1]))
    return Unreadable(value) if kind == "unreadable" else DayNumber(value)  # "days1904"
