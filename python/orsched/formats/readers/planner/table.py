"""A recognised table, whose cells are read by field and whose errors carry their place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Grid, Row, Value
from orsched.formats.readers.planner import languages
from orsched.formats.readers.planner.columns import unaccented
from orsched.formats.readers.planner.findings import Findings

T = TypeVar("T")

_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "na", "none", "nil", "null", "nan", "nat"}
_SHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_UNDECIDED = {
    "tba",
    "tbc",
    "tbd",
    "unknown",
    "unassigned",
    "not known",
    "not sure",
    "n.n.",
    "t.b.a.",
    "t.b.c.",
}
_NO_VALUE = _NOTHING | _UNDECIDED
_ALSO_NAMES = ("Na", "Nan", "Nat")
_NAMING_PEOPLE = ("surgeon", "staff", "name", "who")
_YES = re.compile(rf"y|yes|x|true|1|[\u2713\u2714]|{languages.YES}")
_NO = re.compile(rf"n|no|false|0|{languages.NO}")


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
    remarks: list[Row] = field(default_factory=list)
    """Titles and footnotes."""
    dead: list[Row] = field(default_factory=list)
    """The rows that no longer count, such as cancelled cases."""
    date_order: str | None = None
    learns_durations: bool = False
    """Whether it has no column for them, and takes them all from a case log."""

    def __iter__(self) -> Iterator[Record]:
        return (Record(self, row) for row in self.rows)

    def header_of(self, field: str) -> str:
        return self.columns[field][0].header if field in self.columns else ""

    def values(self, column: Column) -> list[Value]:
        """The different cells of a column that are not blank."""
        cells = dict.fromkeys(row.at(column.position) for row in self.rows)
        return [cell for cell in cells if not is_blank(cell)]

    def warn(self, text: str, item: object = None) -> None:
        self.findings.warn(f"{self.grid.place()}: {text}", item)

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
        return field in self.table.columns and not is_blank(self.raw(field), field)

    def get(self, field: str, parse: Callable[[Value], T]) -> T | None:
        """None if the cell is blank, or wrong. Then the error is kept for the list."""
        columns = self.table.columns.get(field)
        return self.in_column(field, columns[0], parse) if columns else None

    def text(self, field: str) -> str | None:
        return self.get(field, as_text)

    def each(self, field: str, parse: Callable[[Value], T]) -> list[T]:
        """The values of a field that may take several columns."""
        if field not in self.table.columns:
            return []
        found = (self.in_column(field, c, parse) for c in self.table.columns[field])
        return [value for value in found if value is not None]

    def in_column(self, field: str, column: Column, parse: Callable[[Value], T]) -> T | None:
        value, table = self.row.at(column.position), self.table
        if is_blank(value, field):
            if isinstance(value, str) and _is_undecided(value):
                text = f'{table.place(None, column)}: "{value}" was read as blank'
                table.findings.warn(text, f"row {self.row.number}")
            return None
        if value in _ALSO_NAMES:
            self.warn(f'"{value}" was read as a name; if there is none, clear the cell')
        try:
            if value in _SHEET_ERRORS and field != "procedure":
                raise InputError(f"the cell shows the error {value}: mend its formula")
            return parse(value)
        except InputError as error:
            table.findings.errors.append(f"{table.place(self.row, column)}: {error}")
            return None

    def place(self, field: str | None = None) -> str:
        columns = self.table.columns.get(field or "")
        return self.table.place(self.row, columns[0] if columns else None)

    def fail(self, field: str | None, message: str) -> None:
        self.table.findings.errors.append(f"{self.place(field)}: {message}")

    def warn(self, text: str) -> None:
        """Adds this row to the rows of its table for which `text` holds."""
        self.table.warn(text, f"row {self.row.number}")

    def note(self, topic: str, text: str) -> None:
        place = self.table.grid.place()
        self.table.findings.note(topic, f"{text} in {place}", f"row {self.row.number}")


def is_blank(value: Value, field: str | None = None) -> bool:
    if not isinstance(value, str):
        return value is None
    if value in _ALSO_NAMES and field in _NAMING_PEOPLE:
        return False
    return value.lower() in _NO_VALUE or not value.strip("?")


def as_yes(value: Value) -> bool | None:
    """None if the cell says neither yes nor no."""
    text = unaccented(as_text(value)[:20]).lower()
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def required_yes(value: Value) -> bool:
    said = {"mandatory": True, "optional": False}.get(as_text(value).lower(), as_yes(value))
    if said is None:
        raise InputError(f"{quoted(value)} is neither yes nor no: write one, or clear the cell")
    return said


def _is_undecided(text: str) -> bool:
    return text.lower() in _UNDECIDED or not text.strip("?")
