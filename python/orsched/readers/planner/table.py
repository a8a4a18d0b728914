"""A recognised table, whose cells are read by field and whose errors carry their place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from orsched.errors import InputError
from orsched.readers.cells import as_text
from orsched.readers.grid import Grid, Row, Value
from orsched.readers.planner.findings import Findings

T = TypeVar("T")

_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "na", "none", "nil", "null", "nan", "nat"}
_SHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_UNDECIDED = {"?", "tba", "tbc", "tbd", "unknown", "unassigned"}


class Column(NamedTuple):
    position: int
    header: str
    unit: float | None


@dataclass(eq=False)
class Table:
    kind: str
    grid: Grid
    header: Row
    columns: dict[str, list[Column]]
    findings: Findings
    rows: list[Row] = field(default_factory=list)
    date_order: str | None = None

    def __iter__(self) -> Iterator[Record]:
        return (Record(self, row) for row in self.rows)

    def header_of(self, field: str) -> str:
        return self.columns[field][0].header if field in self.columns else ""

    def place(self, row: Row | None, column: Column | None) -> str:
        number = None if row is None else row.number
        if column is None:
            return self.grid.place(number)
        return f'{self.grid.place(number, column.position)} ("{column.header}")'


class Record(NamedTuple):
    table: Table
    row: Row

    def raw(self, field: str) -> Value:
        """The cell as it stands; None also if the table has no such column."""
        columns = self.table.columns.get(field)
        return self.row.at(columns[0].position) if columns else None

    def has(self, field: str) -> bool:
        return not _is_blank(self.raw(field))

    def get(self, field: str, parse: Callable[[Value], T]) -> T | None:
        """None if the cell is blank, or wrong. Then the error is kept for the list."""
        return next(iter(self.each(field, parse)), None)

    def text(self, field: str) -> str | None:
        return self.get(field, as_text)

    def each(self, field: str, parse: Callable[[Value], T]) -> list[T]:
        """The values of a field that may take several columns."""
        values = []
        for column in self.table.columns.get(field, ()):
            value = self.row.at(column.position)
            if not _is_blank(value):
                try:
                    if value in _SHEET_ERRORS and field != "procedure":
                        raise InputError(f"the cell shows the error {value}: mend its formula")
                    values.append(parse(value))
                except InputError as error:
                    self.table.findings.errors.append(
                        f"{self.table.place(self.row, column)}: {error}"
                    )
            elif isinstance(value, str) and value.lower() in _UNDECIDED:
                place = self.table.place(None, column)
                self.table.findings.tally(
                    f'{place}: "{value}" was read as blank in rows', self.row.number
                )
        return values

    def place(self, field: str | None = None) -> str:
        columns = self.table.columns.get(field or "")
        return self.table.place(self.row, columns[0] if columns else None)

    def fail(self, field: str | None, message: str) -> None:
        self.table.findings.errors.append(f"{self.place(field)}: {message}")

    def tally(self, note: str) -> None:
        """Add this row to the rows of its table for which `note` holds."""
        self.table.findings.tally(f"{self.table.grid.place()}: {note}", f"row {self.row.number}")


def _is_blank(value: Value) -> bool:
    if not isinstance(value, str):
        return value is None
    return value.lower() in _NOTHING or value.lower() in _UNDECIDED
