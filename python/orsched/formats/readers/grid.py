"""Cells in rows, with the words that tell a user where one is."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, Self

from orsched.errors import InputError

# A plan has a row for each step, and the longest list must be read back.
MAX_ROWS = 300_000
MAX_COLUMNS = 500
MAX_CELLS = 20_000_000

_NONE: frozenset[int] = frozenset()
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell without a usable value. That is an error only in a column that is used."""

    why: str


class DayNumber(float):
    """A number in a workbook that counts its dates from another day than Excel for Windows."""

    day_0: datetime

    def __new__(cls, number: float, day_0: datetime = datetime(1904, 1, 1)) -> Self:
        made = super().__new__(cls, number)
        made.day_0 = day_0
        return made


Value = str | int | float | bool | datetime | date | time | timedelta | Unreadable | None


class Row(NamedTuple):
    number: int
    cells: tuple[Value, ...]
    struck: frozenset[int] = _NONE
    """The columns whose cells are struck through."""

    def at(self, column: int) -> Value:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count(None)


class Area(NamedTuple):
    """Merged cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The rows of a sheet, CSV file or data frame that are not blank. A blank cell is None."""

    source: str
    sheet: str | None = None
    rows: list[Row] = field(default_factory=list)
    delimiter: str | None = None
    merged: list[Area] = field(default_factory=list)
    _cell_count: int = 0

    @property
    def name(self) -> str:
        """As `--table` and `--sheet` take it."""
        return self.sheet or self.source

    def add(self, number: int, cells: Iterable[Value], struck: frozenset[int] = _NONE) -> None:
        tidied = [tidy(cell) or None if isinstance(cell, str) else cell for cell in cells]
        while tidied and tidied[-1] is None:
            tidied.pop()
        if tidied:
            self._cell_count += len(tidied)
            self.require_size(number, len(self.rows) + 1, len(tidied), self._cell_count)
            self.rows.append(Row(number, tuple(tidied), struck or _NONE))

    def require_size(self, row: int, rows: int, columns: int, cells: int) -> None:
        if columns > MAX_COLUMNS:
            raise InputError(f"{self.place(row)} has more than {MAX_COLUMNS} columns, the limit")
        if rows > MAX_ROWS:
            raise InputError(f"{self.place()} has more than {MAX_ROWS:,} rows, the limit")
        if cells > MAX_CELLS:
            raise InputError(f"{self.place()} has more than {MAX_CELLS:,} cells, the limit")

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Like `list.xlsx, sheet "Cases", row 7, column C`. Columns are counted from 0."""
        parts = [self.source]
        if self.sheet is not None:
            parts.append(f'sheet "{self.sheet}"')
        if row is not None:
            parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {column_letters(column)}")
        return ", ".join(parts)


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """Without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()
